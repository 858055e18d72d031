import type { ValuesOf } from '../../base/setting.js';
import type { Instruction } from '../../isa/decoder.js';
import type { TARGET_SETTINGS } from './targets.js';

/** A branch or jump between fetch and commit. */
export interface BranchOp {
  /** Different for each instruction in flight: an index for a predictor's own notes. */
  readonly slot: number;
  readonly instruction: Instruction;
  /** As predicted, until the branch has executed. */
  isTaken: boolean;
  nextPc: number;
  /** Fetch does not know the target, and must wait for decode to compute it. */
  needsDecode: boolean;
}

/** Predictions come in program order, and squashes youngest first. */
export interface BranchPredictor {
  /** At fetch. Sets `isTaken`, `nextPc` and `needsDecode`. */
  predict(branch: BranchOp): void;
  /** Decode has found the target of a branch that needed it. */
  learnTarget(branch: BranchOp): void;
  /** The branch went another way, and everything younger has been squashed. */
  correct(branch: BranchOp): void;
  squash(branch: BranchOp): void;
  commit(branch: BranchOp): void;
}

/** Predicts conditional branches. Histories move at fetch; tables learn at commit. */
export interface DirectionPredictor {
  predict(slot: number, pc: number): boolean;
  /** Shifts an outcome into the histories. */
  speculate(slot: number, isTaken: boolean): void;
  /** Undoes the youngest `speculate`. */
  undo(slot: number): void;
  train(slot: number, isTaken: boolean): void;
  /** The same three for a jump, if jumps count as taken branches. */
  speculateJump?(slot: number): void;
  undoJump?(slot: number): void;
  trainJump?(slot: number): void;
}

export interface BranchContext {
  /** One more than the largest `slot`. */
  readonly slots: number;
  readonly targets: ValuesOf<typeof TARGET_SETTINGS>;
}
