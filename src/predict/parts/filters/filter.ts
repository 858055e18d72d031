import type { Settings, SettingValue, ValuesOf } from '../../../base/setting.js';
import type { Condition } from '../../../base/unused-parameters.js';
import type { DataKind, DataOracleContext, DataPredictor } from '../../data-contract.js';

/** Its own parameters, and the predictor's. */
type Values<S extends Settings> = ValuesOf<S> & Record<string, SettingValue>;

/** Something that stands between the core and any predictor. */
export interface Filter<S extends Settings = Settings> {
  readonly kinds: readonly DataKind[];
  readonly parameters: S;
  readonly conditions?: readonly Condition[];
  conflict?(parameters: Values<S>): string | undefined;
  /** Adds to the context that the predictor, and then `wrap`, are given. */
  equip?(context: DataOracleContext, parameters: Values<S>): DataOracleContext;
  /** Returns `inner` itself if the parameters ask for nothing. */
  wrap(
    inner: DataPredictor,
    parameters: Values<S>,
    context: DataOracleContext,
    kind: DataKind,
  ): DataPredictor;
}

/** Gives the filter's callbacks their parameters with types. */
export function filter<S extends Settings>(definition: Filter<S>): Filter {
  return definition;
}
