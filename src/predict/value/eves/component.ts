/** What EVES asks of E-Stride and of E-VTAGE. */

import type { DataOp, Prediction, PredictorStats } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import type { UpdateProbabilities } from './probabilities.js';
import type { EvesRandom } from './random.js';

export interface Component {
  readonly storageBits: number;
  readonly scheme: Confidence | undefined;
  /** Offers any candidate, at the scheme's level or its own. Returns whether its own counter is confident. */
  predict(op: DataOp, out: Prediction): boolean;
  /** `wasRight`: EVES's own rule gave the right value. `didPredict`: this was confident and unthrottled. */
  commit(op: DataOp, lo: number, hi: number, wasRight: boolean, didPredict: boolean): void;
  squash?(op: DataOp): void;
}

export interface ComponentContext {
  readonly instructionSlots: number;
  readonly stats: PredictorStats;
  readonly random: EvesRandom;
  /** Has classified the instruction that is committing. */
  readonly probabilities: UpdateProbabilities;
  /** Another confidence scheme, if one is chosen. It is trained beside the component's own counters. */
  createScheme(entries: number): Confidence | undefined;
}

/** No tag is negative. */
export const NO_TAG = -1;
export const MAX_USEFUL = 3;
export const USEFUL_BITS = 2;
