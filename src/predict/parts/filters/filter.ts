import type { Settings, SettingValue, ValuesOf } from '../../../base/setting.js';
import type { Proviso } from '../../../base/unused-parameters.js';
import type { GuessKind, GuessOracleContext, GuessPredictor } from '../../data-contract.js';

/** Its own parameters, and the predictor's. */
type Values<S extends Settings> = ValuesOf<S> & Record<string, SettingValue>;

/** Something that stands between the core and any predictor. */
export interface Filter<S extends Settings = Settings> {
  readonly kinds: readonly GuessKind[];
  readonly parameters: S;
  readonly provisos?: readonly Proviso[];
  conflict?(parameters: Values<S>): string | undefined;
  /** Adds to the context that the predictor, and then `wrap`, are given. */
  equip?(context: GuessOracleContext, parameters: Values<S>): GuessOracleContext;
  /** Returns `inner` itself if the parameters ask for nothing. */
  wrap(
    inner: GuessPredictor,
    parameters: Values<S>,
    context: GuessOracleContext,
    kind: GuessKind,
  ): GuessPredictor;
}

/** Gives the filter's callbacks their parameters with types. */
export function filter<S extends Settings>(definition: Filter<S>): Filter {
  return definition;
}
