import { itemsOf, risingList } from '../../../base/list-setting.js';
import { count } from '../../../base/setting.js';
import type { MemoryOp, PathStep, PredictorContext } from '../../contracts.js';
import { PathHistory, Step } from '../../parts/path-history.js';

export const historyLengths = (initial: string) =>
  risingList(initial, 0, 4096, 'A table for each length, counted in conditional and indirect branches');

export const targetBits = count(5, 0, 16, 'Bits that a target address adds to the history');

/** A history of divergent branches: a bit for a conditional one, and target bits for an indirect one. */
export class DivergentPath {
  readonly lengths: readonly number[];
  private readonly history: PathHistory;
  private readonly targetMask: number;

  constructor(
    { historyLengths, targetBits }: { historyLengths: string; targetBits: number },
    context: PredictorContext,
  ) {
    this.lengths = itemsOf(historyLengths);
    this.targetMask = (1 << targetBits) - 1;
    this.history = new PathHistory(Math.max(...this.lengths), context, (step) => {
      if (step.isConditional) return step.isTaken ? 1 : 0;
      return step.isIndirect ? 2 + this.bitsOf(step.nextPc) : Step.Ignored;
    });
  }

  follow(step: PathStep): void {
    this.history.follow(step);
  }

  branchesBetween(store: MemoryOp, load: MemoryOp): number {
    return (this.history.depthOf(load) - this.history.depthOf(store)) | 0;
  }

  /** A hash of the outcomes of the branches before the load, as many as the table's length. */
  readonly outcomes = (load: MemoryOp, table: number): number =>
    this.history.hash(this.history.depthOf(load), this.lengths[table]);

  /** Likewise, but the oldest branch gives where it went, which tells the stores that may follow it apart. */
  readonly outcomesFromDestination = (load: MemoryOp, table: number): number => {
    const { history } = this;
    const length = this.lengths[table];
    if (length === 0) return 0;
    const depth = history.depthOf(load);
    const destination = this.bitsOf(history.destinationAt(depth, length));
    return (history.hash(depth, length - 1) + Math.imul(destination, 0x7feb_352d)) | 0;
  };

  private bitsOf(target: number): number {
    return (target >>> 1) & this.targetMask;
  }
}
