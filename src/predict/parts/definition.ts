/**
 * Turns a predictor's definition into a mechanism of one kind. What any predictor may be put behind,
 * such as perfect confidence or a narrower scope, is added here, with its parameters.
 */
import { bound } from '../../base/compilable.js';
import { choice, type Settings, type SettingValue, type ValuesOf, withDefaults } from '../../base/setting.js';
import type { UnusedParameters } from '../../base/unused-parameters.js';
import {
  type DataContext,
  type DataKind,
  type DataPredictor,
  PredictorStats,
  Scope,
} from '../data-contract.js';
import type { Oracle } from '../oracle/contract.js';
import { granted, type MaySeeFuture, oracleFor, type PredictorMechanism } from '../oracle/declaration.js';
import { perfectConfidence } from '../oracle/perfect-confidence.js';
import { CONFIDENCE_CONDITIONS } from './confidence/schemes.js';
import { banks } from './filters/banks.js';
import { conservative } from './filters/conservative.js';
import type { Filter } from './filters/filter.js';
import { timing } from './filters/timing.js';
import { forwardEvents } from './forward-events.js';

type Values = Record<string, SettingValue>;

/** The conditions of the confidence schemes and the filters are added to its own. */
interface Description<S extends Settings> extends UnusedParameters {
  readonly name: string;
  readonly description: string;
  readonly paper?: string;
  readonly parameters: S;
  /** It makes sense for no other instruction, and so has no `scope`. */
  readonly isForLoadsOnly?: boolean;
  /** Filters that only some predictors can take. They go innermost. */
  readonly with?: readonly Filter[];
  /** The filters that make no sense in front of it. */
  readonly without?: readonly Filter[];
  /** Its paper's values for the parameters of filters. */
  readonly filterDefaults?: Values;
  conflict?(parameters: NoInfer<ValuesOf<S>>, reissues: boolean): string | undefined;
}

export interface DataDefinition<S extends Settings = Settings> extends Description<S>, MaySeeFuture {
  /** `oracle` is given only if it `seesFuture`. */
  create(parameters: ValuesOf<S>, context: DataContext, kind: DataKind, oracle?: Oracle): DataPredictor;
}

/** Defines a predictor that hardware could be. It has no way to the oracle. */
export function dataPredictor<S extends Settings>(
  definition: Description<S> & {
    readonly create: (parameters: ValuesOf<S>, context: DataContext, kind: DataKind) => DataPredictor;
  },
): DataDefinition {
  return definition as DataDefinition;
}

/** Defines one that always sees the future. */
export function dataOracle<S extends Settings>(
  definition: Description<S> & { create(oracle: Oracle, parameters: ValuesOf<S>): DataPredictor },
): DataDefinition {
  return {
    ...definition,
    seesFuture: () => true,
    create: (parameters, _context, _kind, oracle) =>
      definition.create(granted(oracle), parameters as ValuesOf<S>),
  };
}

/** From the innermost out. */
const FILTERS: readonly Filter[] = [banks, timing, perfectConfidence, conservative];

const SCOPE_PARAMETERS: Record<DataKind, Settings> = {
  address: { scope: choice(['loads', 'stores', 'both'], 'Whose addresses are predicted, in the one table') },
  value: { scope: choice(['loads', 'all'], "Loads' values alone, or every result that goes to a register") },
  renaming: {},
};

const SCOPES: Record<string, Scope> = {
  loads: Scope.Loads,
  stores: Scope.Stores,
  both: Scope.Loads | Scope.Stores,
  all: Scope.Loads | Scope.Results,
};

export type DataHost = Omit<DataContext, 'stats'>;

/** The predictor behind the filters of its kind, with their parameters among its own. */
export function withFilters(kind: DataKind, definition: DataDefinition): DataDefinition {
  const { without = [], filterDefaults = {} } = definition;
  const filters = [...(definition.with ?? []), ...FILTERS].filter(
    (filter) => filter.kinds.includes(kind) && !without.includes(filter),
  );
  const ofFilters: Settings = Object.assign({}, ...filters.map(({ parameters }) => parameters));
  const ownDefaults = Object.entries(filterDefaults).filter(([parameter]) => parameter in ofFilters);
  return {
    ...definition,
    parameters: { ...definition.parameters, ...withDefaults(ofFilters, Object.fromEntries(ownDefaults)) },
    conditions: [
      ...CONFIDENCE_CONDITIONS,
      ...[definition, ...filters].flatMap(({ conditions = [] }) => conditions),
    ],
    conflict: (values, reissues) =>
      definition.conflict?.(values, reissues) ??
      filters.map((filter) => filter.conflict?.(values)).find(Boolean),
    seesFuture: (values, reissues) =>
      definition.seesFuture?.(values, reissues) ||
      filters.some((filter) => 'seesFuture' in filter && filter.seesFuture(values)),
    create(values, host, _kind, oracle) {
      const context = filters.reduce((given, filter) => filter.extendContext?.(given, values) ?? given, host);
      const wrap = (inner: DataPredictor, filter: Filter): DataPredictor => {
        if ('wrap' in filter) return filter.wrap(inner, values, context, kind);
        return filter.seesFuture(values) ? filter.wrapWithOracle(inner, granted(oracle), kind) : inner;
      };
      const ownOracle = oracleFor(definition, values, context.reissues, oracle);
      return filters.reduce(wrap, definition.create(values, context, kind, ownOracle));
    },
  };
}

export function dataMechanism(
  kind: DataKind,
  definition: DataDefinition,
): PredictorMechanism<DataPredictor, DataHost> {
  const {
    name,
    description,
    paper,
    isForLoadsOnly,
    parameters,
    conditions,
    disabledBy,
    unusedWithin,
    conflict,
    seesFuture,
    create,
  } = withFilters(kind, definition);
  return {
    name,
    description,
    paper,
    parameters: { ...parameters, ...(isForLoadsOnly ? {} : SCOPE_PARAMETERS[kind]) },
    conditions,
    disabledBy,
    unusedWithin,
    conflict,
    seesFuture,
    create(values, host, oracle) {
      const context = { ...host, stats: new PredictorStats() };
      const predictor = create(values, context, kind, oracle);
      return {
        ...forwardEvents([predictor]),
        predict: bound(predictor.predict, predictor),
        storageBits: predictor.storageBits,
        scope: SCOPES[String(values.scope ?? 'loads')],
        stats: context.stats,
      };
    },
  };
}

/** The filters of a kind around a predictor that has no definition here: a plug-in. */
export function filtersAround(
  kind: DataKind,
  create: (context: DataContext) => DataPredictor,
): PredictorMechanism<DataPredictor, DataHost> {
  return dataMechanism(kind, {
    name: '',
    description: '',
    parameters: {},
    create: (_, context) => create(context),
  });
}
