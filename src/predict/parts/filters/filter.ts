import type { Settings, SettingValue, ValuesOf } from '../../../base/setting.js';
import type { Condition } from '../../../base/unused-parameters.js';
import type { DataContext, DataKind, DataPredictor } from '../../data-contract.js';
import type { Oracle } from '../../oracle/contract.js';

/** Its own parameters, and the predictor's. */
type Values<S extends Settings> = ValuesOf<S> & Record<string, SettingValue>;

/** Something that stands between the core and any predictor. */
interface FilterBase<S extends Settings> {
  readonly kinds: readonly DataKind[];
  readonly parameters: S;
  readonly conditions?: readonly Condition[];
  conflict?(parameters: Values<S>): string | undefined;
  /** Adds to the context that the predictor, and then `wrap`, are given. */
  extendContext?(context: DataContext, parameters: Values<S>): DataContext;
}

interface OrdinaryFilter<S extends Settings> extends FilterBase<S> {
  /** Returns `inner` itself if the parameters ask for nothing. */
  readonly wrap: (
    inner: DataPredictor,
    parameters: Values<S>,
    context: DataContext,
    kind: DataKind,
  ) => DataPredictor;
}

interface OracleFilter<S extends Settings> extends FilterBase<S> {
  seesFuture(parameters: Values<S>): boolean;
  /** Called only if `seesFuture`. */
  wrapWithOracle(inner: DataPredictor, oracle: Oracle, kind: DataKind): DataPredictor;
}

export type Filter<S extends Settings = Settings> = OrdinaryFilter<S> | OracleFilter<S>;

/** Gives the filter's callbacks their parameters with types. */
export function filter<S extends Settings>(definition: Filter<S>): Filter {
  return definition as Filter;
}
