/** Every load predictor, by kind. The first of each kind is the default. */
import { build, type Mechanism, mechanism, type Selection } from '../base/setting.js';
import type { LoadPredictors } from './chooser.js';
import type { DependencePredictor, GuessPredictor, OracleContext } from './contracts.js';
import { cdp } from './dependence/cdp.js';
import { ecp } from './dependence/ecp.js';
import { loadWait } from './dependence/load-wait.js';
import { mascot } from './dependence/mascot.js';
import { mdpTage } from './dependence/mdp-tage.js';
import { mdpt } from './dependence/mdpt.js';
import { phast } from './dependence/phast.js';
import { blind, never, oracle } from './dependence/policies.js';
import { selective } from './dependence/selective.js';
import { storeBarrier } from './dependence/store-barrier.js';
import { storeDistance } from './dependence/store-distance.js';
import { storeLoadPair } from './dependence/store-load-pair.js';
import { storeSets } from './dependence/store-sets.js';
import { storeVectors } from './dependence/store-vectors.js';
import { sync } from './dependence/sync.js';
import { context } from './guess/context.js';
import { hybrid } from './guess/hybrid.js';
import { last } from './guess/last.js';
import { oracleOf } from './guess/oracle.js';
import { stride } from './guess/stride.js';

type Kind<Product> = readonly Mechanism<Product, OracleContext>[];

const none = mechanism({
  name: 'none',
  description: 'No prediction',
  parameters: {},
  create: () => undefined,
});

export const LOAD_PREDICTORS: {
  dependence: Kind<DependencePredictor>;
  address: Kind<GuessPredictor | undefined>;
  value: Kind<GuessPredictor | undefined>;
  renaming: Kind<undefined>;
} = {
  dependence: [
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
    oracle,
  ],
  address: [none, last, stride, context, hybrid, oracleOf('address')],
  value: [none, last, stride, context, hybrid, oracleOf('value')],
  renaming: [none],
};

export type PredictorSelections = Record<keyof typeof LOAD_PREDICTORS, Selection>;

export function createLoadPredictors(selections: PredictorSelections, host: OracleContext): LoadPredictors {
  return {
    dependence: build(LOAD_PREDICTORS.dependence, selections.dependence, host),
    address: build(LOAD_PREDICTORS.address, selections.address, host),
    value: build(LOAD_PREDICTORS.value, selections.value, host),
  };
}
