/** What EVES asks of E-Stride and of E-VTAGE. */

import type { DataOp, Prediction, Tally } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import type { Dice } from './dice.js';
import type { Odds } from './odds.js';

export interface Component {
  readonly storageBits: number;
  readonly scheme: Confidence | undefined;
  /** Offers any candidate, at the scheme's level or else its own. Returns whether its own counter is sure of it. */
  predict(op: DataOp, out: Prediction): boolean;
  /** `wasRight`: EVES's own rule gave the right value. `spoke`: it was sure, and its throttle did not hold it. */
  commit(op: DataOp, lo: number, hi: number, wasRight: boolean, spoke: boolean): void;
  squash?(op: DataOp): void;
}

export interface ComponentContext {
  readonly instructionSlots: number;
  readonly tally: Tally;
  readonly dice: Dice;
  /** Has weighed the instruction that is committing. */
  readonly odds: Odds;
  /** Another confidence scheme, if one is chosen. It is trained beside the component's own counters. */
  createScheme(entries: number): Confidence | undefined;
}

/** No tag is negative. */
export const NO_TAG = -1;
export const MAX_USEFUL = 3;
export const USEFUL_BITS = 2;
