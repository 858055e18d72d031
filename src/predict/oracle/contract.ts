import type { Word } from '../../base/word.js';
import type { BranchOp } from '../branch/contracts.js';
import type { Gate, MemoryOp } from '../contracts.js';
import type { DataOp, Prediction } from '../data-contract.js';

/** The emulator's future. On a wrong path it knows nothing and returns false, except for `producers`. */
export interface Oracle {
  address(op: DataOp, out: Word): boolean;
  value(op: DataOp, out: Word): boolean;
  /** Whether a candidate, which may be a link, is the true value. */
  isValue(op: DataOp, prediction: Prediction): boolean;
  /** Whether the L1D holds a load's true address now. */
  hitsL1(op: DataOp): boolean;
  /** Names each store in flight that is the last to write one of the load's bytes. */
  producers(load: MemoryOp, gate: Pick<Gate, 'waitForStore'>): void;
  /** Sets a branch's true direction and target. */
  outcome(branch: BranchOp): boolean;
}
