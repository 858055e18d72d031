/** Every load predictor, by kind. The first of each kind is the default. */
import { mechanism, type Selection } from '../base/setting.js';
import type { DependencePredictor, PredictorContext } from './contracts.js';
import type { DataKind, DataPredictor, EarlyCache } from './data-contract.js';
import { DATA_PREDICTORS } from './data-registry.js';
import { cdp } from './dependence/cdp.js';
import { mascot } from './dependence/distance/mascot.js';
import { mdpTage } from './dependence/distance/mdp-tage.js';
import { phast } from './dependence/distance/phast.js';
import { storeDistance } from './dependence/distance/store-distance.js';
import { ecp } from './dependence/ecp.js';
import { loadWait } from './dependence/load-wait.js';
import { mdpt } from './dependence/pairs/mdpt.js';
import { storeLoadPair } from './dependence/pairs/store-load-pair.js';
import { blind, never } from './dependence/policies.js';
import { selective } from './dependence/selective.js';
import { storeBarrier } from './dependence/store-barrier.js';
import { storeSets } from './dependence/store-sets/store-sets.js';
import { storeVectors } from './dependence/store-vectors.js';
import { sync } from './dependence/sync.js';
import { parseObservers } from './observers.js';
import type { Oracle } from './oracle/contract.js';
import { buildPredictor, type PredictorMechanism } from './oracle/declaration.js';
import { dependenceOracle } from './oracle/dependence.js';
import { CommonTable } from './parts/common-table.js';
import { type DataHost, dataMechanism } from './parts/definition.js';
import { sharedTableConflict } from './renaming/two-hop.js';

const none = mechanism({
  name: 'none',
  description: 'No prediction',
  parameters: {},
  create: () => undefined,
});

function choicesOf(kind: DataKind): readonly PredictorMechanism<DataPredictor | undefined, DataHost>[] {
  return [none, ...DATA_PREDICTORS[kind].map((definition) => dataMechanism(kind, definition))];
}

const DEPENDENCE_PREDICTORS: readonly PredictorMechanism<DependencePredictor, PredictorContext>[] = [
  storeSets,
  never,
  blind,
  loadWait,
  selective,
  storeBarrier,
  sync,
  mdpt,
  storeLoadPair,
  ecp,
  cdp,
  storeVectors,
  storeDistance,
  mdpTage,
  phast,
  mascot,
  dependenceOracle,
];

export const LOAD_PREDICTORS = {
  dependence: DEPENDENCE_PREDICTORS,
  address: choicesOf('address'),
  value: choicesOf('value'),
  renaming: choicesOf('renaming'),
};

/** The built-in predictors, perhaps with a user's own. */
export type PredictorChoices = typeof LOAD_PREDICTORS;

export type PredictorSelections = Record<keyof PredictorChoices, Selection> & {
  observers: string;
  /** If some observers are plug-ins: the hash of each one's source, with spaces between them. */
  observerSha256?: string;
};

export interface Observer {
  readonly kind: DataKind;
  readonly predictor: DataPredictor;
}

export interface LoadPredictors extends Record<DataKind, DataPredictor | undefined> {
  readonly dependence: DependencePredictor;
  readonly observers: readonly Observer[];
  /** The name of one that is a user's own, if any is. The core cannot then be compiled. */
  readonly plugin?: string;
}

/** All that the core offers to predictors. Each is written against a part of it. */
export type PredictorHost = PredictorContext &
  DataHost & {
    /** For an observer: it gives what the real one would, and takes and changes nothing. */
    observerCache(): EarlyCache;
    /** Address, value and renaming predictors get these counters, which take in what ran in warming. */
    readonly withWarming: Pick<DataHost, 'clock' | 'committed' | 'stores'>;
  };

/** What is wrong between predictors that are each in order, if anything. It throws if an observer is not. */
export function predictorConflict(
  selections: PredictorSelections,
  reissues: boolean,
  observing = LOAD_PREDICTORS,
): string | undefined {
  const observers = parseObservers(selections.observers, observing, reissues);
  if (observers.some(({ selection }) => selection.sharedTable === true))
    return 'an observer shares no table with another predictor. Take sharedTable out of observers';
  return sharedTableConflict(selections.renaming, selections.address);
}

export function createLoadPredictors(
  selections: PredictorSelections,
  host: PredictorHost,
  oracle: Oracle,
  choices = LOAD_PREDICTORS,
  observing = LOAD_PREDICTORS,
): LoadPredictors {
  const observers = parseObservers(selections.observers, observing, host.reissues);
  const forData = { ...host, ...host.withWarming };
  const active = { ...forData, commonTable: new CommonTable() };
  return {
    dependence: buildPredictor(choices.dependence, selections.dependence, host, oracle),
    address: buildPredictor(choices.address, selections.address, active, oracle),
    value: buildPredictor(choices.value, selections.value, active, oracle),
    renaming: buildPredictor(choices.renaming, selections.renaming, active, oracle),
    observers: observers.flatMap(({ kind, selection }) => {
      const context = { ...forData, cache: host.observerCache() };
      const predictor = buildPredictor(observing[kind], selection, context, oracle);
      return predictor ? { kind, predictor } : [];
    }),
  };
}
