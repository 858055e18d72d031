/**
 * Turns a predictor's definition into a mechanism of one kind. What any predictor may be put behind,
 * such as an oracle's sieve or a narrower scope, is added here, with its parameters.
 */
import { bound } from '../../base/compilable.js';
import {
  choice,
  type Mechanism,
  type Settings,
  type SettingValue,
  type ValuesOf,
  withDefaults,
} from '../../base/setting.js';
import type { Idleness } from '../../base/unused-parameters.js';
import {
  type GuessKind,
  type GuessOracleContext,
  type GuessPredictor,
  Scope,
  Tally,
} from '../data-contract.js';
import { oracleSieve } from '../oracle/perfect-confidence.js';
import { CONFIDENCE_PROVISOS } from './confidence/schemes.js';
import { banks } from './filters/banks.js';
import { conservative } from './filters/conservative.js';
import type { Filter } from './filters/filter.js';
import { timing } from './filters/timing.js';
import { relay } from './relay.js';

type Values = Record<string, SettingValue>;

/** The provisos of the confidence schemes and the filters are added to its own. */
export interface GuessDefinition<S extends Settings = Settings> extends Idleness {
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
  /** Declare `context` as a `GuessContext`, unless it is an oracle. */
  create(parameters: ValuesOf<S>, context: GuessOracleContext, kind: GuessKind): GuessPredictor;
}

/** Gives the definition's callbacks their parameters with types. */
export function guessPredictor<S extends Settings>(definition: GuessDefinition<S>): GuessDefinition {
  return definition;
}

/** From the innermost out. */
const FILTERS: readonly Filter[] = [banks, timing, oracleSieve, conservative];

const SCOPE_PARAMETERS: Record<GuessKind, Settings> = {
  address: { scope: choice(['loads', 'stores', 'both'], 'Whose addresses are guessed, in the one table') },
  value: { scope: choice(['loads', 'all'], "Loads' values alone, or every result that goes to a register") },
  renaming: {},
};

const SCOPES: Record<string, Scope> = {
  loads: Scope.Loads,
  stores: Scope.Stores,
  both: Scope.Loads | Scope.Stores,
  all: Scope.Loads | Scope.Results,
};

export type GuessHost = Omit<GuessOracleContext, 'tally'>;

/** The predictor behind the filters of its kind, with their parameters among its own. */
export function withFilters(kind: GuessKind, definition: GuessDefinition): GuessDefinition {
  const { without = [], filterDefaults = {} } = definition;
  const filters = [...(definition.with ?? []), ...FILTERS].filter(
    (filter) => filter.kinds.includes(kind) && !without.includes(filter),
  );
  const ofFilters: Settings = Object.assign({}, ...filters.map(({ parameters }) => parameters));
  const ownDefaults = Object.entries(filterDefaults).filter(([parameter]) => parameter in ofFilters);
  return {
    ...definition,
    parameters: { ...definition.parameters, ...withDefaults(ofFilters, Object.fromEntries(ownDefaults)) },
    provisos: [...CONFIDENCE_PROVISOS, ...[definition, ...filters].flatMap(({ provisos = [] }) => provisos)],
    conflict: (values, reissues) =>
      definition.conflict?.(values, reissues) ??
      filters.map((filter) => filter.conflict?.(values)).find(Boolean),
    create(values, host) {
      const context = filters.reduce((given, filter) => filter.equip?.(given, values) ?? given, host);
      return filters.reduce(
        (inner, filter) => filter.wrap(inner, values, context, kind),
        definition.create(values, context, kind),
      );
    },
  };
}

export function guessMechanism(
  kind: GuessKind,
  definition: GuessDefinition,
): Mechanism<GuessPredictor, GuessHost> {
  const {
    name,
    description,
    paper,
    isForLoadsOnly,
    parameters,
    provisos,
    idlerOf,
    idleWithin,
    conflict,
    create,
  } = withFilters(kind, definition);
  return {
    name,
    description,
    paper,
    parameters: { ...parameters, ...(isForLoadsOnly ? {} : SCOPE_PARAMETERS[kind]) },
    provisos,
    idlerOf,
    idleWithin,
    conflict,
    create(values, host) {
      const context = { ...host, tally: new Tally() };
      const predictor = create(values, context, kind);
      return {
        ...relay([predictor]),
        predict: bound(predictor.predict, predictor),
        storageBits: predictor.storageBits,
        scope: SCOPES[String(values.scope ?? 'loads')],
        tally: context.tally,
      };
    },
  };
}
