import { ringCapacity } from '../../base/word.js';
import type { MemoryOp, PathStep, PredictorContext } from '../contracts.js';

export const enum Step {
  /** What `select` returns for a branch that the history leaves out. */
  Ignored = -1,
}

/** Odd, so that no old branch is ever shifted out of the hash. */
const MULTIPLIER = 0x9e37_79b1 | 0;

/**
 * The branches that led to any load or store in flight, and to a committing load's producer. It is
 * looked up by the operation's own number, so a squash needs no repair. A history of any length is
 * hashed in constant time, from two running polynomial hashes, where hardware would fold it with XOR.
 */
export class PathHistory {
  /** By branch number: how many steps the history held before that branch. */
  private readonly depths: Int32Array;
  /** By depth: the step that was taken there, where it went, and the hash of all before it. */
  private readonly steps: Int32Array;
  private readonly destinations: Int32Array;
  private readonly hashes: Int32Array;
  private readonly powers: Int32Array;
  private readonly mask: number;

  /** `select` gives the bits that a branch adds to the history. */
  constructor(
    longest: number,
    { instructionSlots }: Pick<PredictorContext, 'instructionSlots'>,
    private readonly select: (step: PathStep) => number,
  ) {
    const length = ringCapacity(longest + 2 * instructionSlots + 2);
    this.mask = length - 1;
    this.depths = new Int32Array(length);
    this.steps = new Int32Array(length);
    this.destinations = new Int32Array(length);
    this.hashes = new Int32Array(length);
    this.powers = new Int32Array(longest + 1).fill(1);
    for (let at = 1; at <= longest; at++) this.powers[at] = Math.imul(this.powers[at - 1], MULTIPLIER);
  }

  follow(step: PathStep): void {
    const { mask } = this;
    const depth = this.depths[step.branchNumber & mask];
    const bits = this.select(step);
    this.depths[(step.branchNumber + 1) & mask] = bits === Step.Ignored ? depth : depth + 1;
    if (bits === Step.Ignored) return;
    this.steps[depth & mask] = bits;
    this.destinations[depth & mask] = step.nextPc;
    this.hashes[(depth + 1) & mask] = Math.imul(this.hashes[depth & mask], MULTIPLIER) + bits;
  }

  /** The steps before an operation. It wraps, so only differences mean anything. */
  depthOf(op: MemoryOp): number {
    return this.depths[op.branchNumber & this.mask];
  }

  /** A 32-bit hash of the `length` steps before `depth`; 0 for none. It is not mixed: see `scramble`. */
  hash(depth: number, length: number): number {
    const { hashes, mask } = this;
    return (hashes[depth & mask] - Math.imul(hashes[(depth - length) & mask], this.powers[length])) | 0;
  }

  /** The bits of the step `back` before `depth`, where 1 is the latest, and where that branch went. */
  stepAt(depth: number, back: number): number {
    return this.steps[(depth - back) & this.mask];
  }

  destinationAt(depth: number, back: number): number {
    return this.destinations[(depth - back) & this.mask];
  }
}
