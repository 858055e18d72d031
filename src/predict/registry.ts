/** Every load predictor, by kind. The first of each kind is the default. */
import { build, type Mechanism, mechanism, type Selection } from '../base/setting.js';
import type { LoadPredictors } from './chooser.js';
import type { DependencePredictor, GuessPredictor, OracleContext } from './contracts.js';
import { BY_DISTANCE } from './dependence/list-by-distance.js';
import { SYNCHRONISING } from './dependence/list-synchronising.js';
import { WAITING } from './dependence/list-waiting.js';
import { blind, never, oracle } from './dependence/policies.js';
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
  dependence: [...SYNCHRONISING, never, blind, ...WAITING, ...BY_DISTANCE, oracle],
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
