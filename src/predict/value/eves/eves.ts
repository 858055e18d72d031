/**
 * EVES: a small stride predictor beside a VTAGE, each with a throttle, both trained at commit with
 * probabilities that favour slow instructions. Neither takes an entry for a value that the other got right.
 * Seznec, "Exploring Value Prediction with the EVES Predictor", First Championship Value Prediction, 2018.
 * The paper was not at hand: rules and sizes are those of the entry's source, as the championship's organisers
 * publish it with their simulator. It departs from that as follows.
 * - If both are confident, E-VTAGE wins. The championship entry also lets an unconfident E-VTAGE overwrite a
 *   confident stride's value, against its own comment; this does not.
 * - The hash functions are ours, over the same inputs and to the same widths.
 * - The championship has no wrong paths, and predicts every result: that is `scope = all`, but for a call's link.
 * - See `UpdateProbabilities` for the classes of latency, and `Throttle` for when a misprediction is known.
 *
 * Another confidence scheme replaces the thresholds and the throttles, but only in deciding what is used: the
 * tables still fill by EVES's own rule, and E-VTAGE has a candidate only where that rule has stored a value.
 */

import { itemsOf, risingList } from '../../../base/list-setting.js';
import { choice, type ValuesOf } from '../../../base/setting.js';
import { unless } from '../../../base/unused-parameters.js';
import type { PathStep } from '../../contracts.js';
import { type DataContext, type DataOp, type DataPredictor, Prediction } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import {
  CONFIDENCE_PARAMETERS,
  type ConfidenceParameters,
  confidenceConflict,
  createConfidence,
  SCHEMES,
} from '../../parts/confidence/schemes.js';
import { dataPredictor } from '../../parts/definition.js';
import { BUDGETS } from './budgets.js';
import type { Component, ComponentContext } from './component.js';
import { EStride } from './e-stride.js';
import { EVtage } from './e-vtage.js';
import { UpdateProbabilities } from './probabilities.js';
import { EvesRandom } from './random.js';
import { TakenPath } from './taken-path.js';
import { ThrottledComponent } from './throttled-component.js';
import { StrideThrottle, type Throttle, VtageThrottle } from './throttles.js';

const PARAMETERS = {
  budget: choice(
    ['32KB', '8KB'],
    "The championship's track, which sets E-VTAGE's sizes and update probabilities",
  ),
  parts: choice(
    ['both', 'stride', 'vtage'],
    'E-Stride, E-VTAGE or both; E-Stride is the same in each budget',
  ),
  missLatencies: risingList(
    '12/60/150',
    1,
    100_000,
    'Cycles from which an instruction is taken for a miss in the L1, the L2 and the last cache',
  ),
  ...CONFIDENCE_PARAMETERS,
  confidence: choice(
    ['latency', ...SCHEMES],
    'What decides whether a candidate is used. Its own rule, latency, ignores the other confidence parameters',
  ),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

function schemeOf({ confidence, ...others }: Parameters): ConfidenceParameters | undefined {
  return confidence === 'latency' ? undefined : { ...others, confidence };
}

class Eves implements DataPredictor {
  readonly storageBits: number;
  /** The first has priority. */
  private readonly parts: ThrottledComponent[] = [];
  private readonly path: TakenPath | undefined = undefined;
  private readonly probabilities: UpdateProbabilities;
  private readonly hasOtherScheme: boolean;
  /** By slot: what its own rule predicted, if anything. */
  private readonly predictions: Prediction[];

  constructor(parameters: Parameters, { instructionSlots, stats }: DataContext) {
    const budget = BUDGETS[parameters.budget];
    const scheme = schemeOf(parameters);
    const random = new EvesRandom();
    this.probabilities = new UpdateProbabilities(budget, itemsOf(parameters.missLatencies), random);
    const createScheme = (entries: number): Confidence | undefined =>
      scheme && createConfidence(scheme, entries, stats);
    const context: ComponentContext = {
      instructionSlots,
      stats,
      random,
      probabilities: this.probabilities,
      createScheme,
    };
    const add = (name: string, component: Component, throttle: Throttle): void => {
      // Under another scheme a throttle withholds nothing.
      const throttled = scheme === undefined ? stats.counter(`${name}Braked`) : { count: 0 };
      this.parts.push(
        new ThrottledComponent(
          component,
          throttle,
          instructionSlots,
          throttled,
          stats.counter(`${name}Guesses`),
        ),
      );
    };

    if (parameters.parts !== 'stride') {
      this.path = new TakenPath(budget.historyLengths, instructionSlots);
      add('vtage', new EVtage(budget, this.path, context), new VtageThrottle(instructionSlots));
    }
    if (parameters.parts !== 'vtage')
      add('stride', new EStride(context), new StrideThrottle(instructionSlots));
    this.hasOtherScheme = scheme !== undefined;
    this.predictions = Array.from({ length: instructionSlots }, () => new Prediction());
    this.storageBits = this.parts.reduce((bits, part) => bits + part.storageBits, 0);
  }

  followBranch(step: PathStep): void {
    this.path?.follow(step);
  }

  predict(op: DataOp, out: Prediction): boolean {
    let predicting: ThrottledComponent | undefined;
    let firstWithCandidate: ThrottledComponent | undefined;
    for (const part of this.parts) {
      if (part.predict(op)) predicting ??= part;
      if (part.candidate.hasCandidate) firstWithCandidate ??= part;
    }
    if (predicting === undefined) this.predictions[op.slot].clear();
    else this.predictions[op.slot].copy(predicting.candidate);

    const chosen = this.hasOtherScheme ? this.chosenByScheme(predicting) : predicting;
    if (firstWithCandidate !== undefined) out.copy((chosen ?? firstWithCandidate).candidate);
    if (chosen !== undefined) chosen.predictions.count++;
    return chosen !== undefined;
  }

  verify(op: DataOp, lo: number, hi: number): void {
    const prediction = this.predictions[op.slot];
    if (prediction.hasCandidate) for (const part of this.parts) part.verify(op, prediction.is(lo, hi));
  }

  commit(op: DataOp, lo: number, hi: number): void {
    const wasRight = this.predictions[op.slot].is(lo, hi);
    this.probabilities.classify(op, lo, hi);
    for (const part of this.parts) part.commit(op, lo, hi, wasRight);
  }

  squash(op: DataOp): void {
    for (const part of this.parts) part.squash(op);
  }

  /** EVES's own choice comes first, so that a scheme that passes all loses no right prediction. */
  private chosenByScheme(predicting: ThrottledComponent | undefined): ThrottledComponent | undefined {
    if (predicting?.passesScheme) return predicting;
    for (const part of this.parts) if (part.passesScheme) return part;
    return undefined;
  }
}

export const eves = dataPredictor({
  name: 'eves',
  description: 'A stride predictor and a VTAGE, which gain confidence sooner in slower instructions',
  paper: "Seznec, CVP-1 2018; the rules are from the championship entry's source, not the paper",
  parameters: PARAMETERS,
  conditions: [unless('parts', 'stride', 'budget')],
  conflict(parameters) {
    if (itemsOf(parameters.missLatencies).length !== 3)
      return `missLatencies (${parameters.missLatencies}) needs a number for each of three caches, as in 12/60/150`;
    const scheme = schemeOf(parameters);
    return scheme && confidenceConflict(scheme);
  },
  create: (parameters, context: DataContext) => new Eves(parameters, context),
});
