/**
 * Indirect targets in a set that is chosen by the PC, the latest branch outcomes and the latest
 * indirect targets, as in gem5's SimpleIndirectPredictor. The tag is the PC alone, so paths that
 * meet in a set share an entry. It learns at each misprediction, on wrong paths too, and replaces at random.
 */
import { log2, ringCapacity } from '../../base/word.js';
import type { BranchContext } from './contracts.js';
import { Target } from './targets.js';

export class PathTargets {
  private readonly sets: number;
  private readonly ways: number;
  private readonly tags: Int32Array;
  private readonly targets: Int32Array;
  private readonly outcomeMask: number;
  private readonly pathLength: number;
  /** Each older target is shifted right by this much more. */
  private readonly shift: number;
  private outcomes = 0;
  /** A ring of the targets of indirect jumps, long enough that those in flight can be taken back. */
  private readonly path: Int32Array;
  private newest = 0;
  /** By slot: both histories before the branch. */
  private readonly outcomesBefore: Int32Array;
  private readonly newestBefore: Int32Array;
  private random = 1;

  constructor({ targets, slots }: BranchContext) {
    const { indirectEntries, indirectPathLength } = targets;
    this.ways = Math.min(targets.indirectWays, indirectEntries);
    this.sets = (indirectEntries / this.ways) | 0;
    this.tags = new Int32Array(indirectEntries).fill(Target.Unknown);
    this.targets = new Int32Array(indirectEntries);
    this.outcomeMask = (1 << targets.indirectHistoryBits) - 1;
    this.pathLength = indirectPathLength;
    this.shift = (log2(this.sets) / indirectPathLength) | 0;
    this.path = new Int32Array(ringCapacity(slots + indirectPathLength));
    this.outcomesBefore = new Int32Array(slots);
    this.newestBefore = new Int32Array(slots);
  }

  find(pc: number): number {
    const entry = this.search(this.firstEntry(pc), pc);
    return entry < 0 ? Target.Unknown : this.targets[entry];
  }

  /** The histories must be as they were before the jump. */
  learn(pc: number, target: number): void {
    const first = this.firstEntry(pc);
    let entry = this.search(first, pc);
    if (entry < 0) {
      this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
      entry = first + ((this.random >>> 24) & (this.ways - 1));
    }
    this.tags[entry] = pc;
    this.targets[entry] = target;
  }

  /** Every branch and jump gives an outcome. `target` is an indirect jump's, and otherwise unknown. */
  extend(slot: number, isTaken: boolean, target: number): void {
    this.outcomesBefore[slot] = this.outcomes;
    this.newestBefore[slot] = this.newest;
    this.outcomes = ((this.outcomes << 1) | (isTaken ? 1 : 0)) & this.outcomeMask;
    if (target === Target.Unknown) return;
    this.newest = (this.newest + 1) & (this.path.length - 1);
    this.path[this.newest] = target;
  }

  rewind(slot: number): void {
    this.outcomes = this.outcomesBefore[slot];
    this.newest = this.newestBefore[slot];
  }

  private firstEntry(pc: number): number {
    const { path } = this;
    let hash = (pc >>> 2) ^ this.outcomes;
    for (let age = 0; age < this.pathLength; age++)
      hash ^= path[(this.newest - age) & (path.length - 1)] >>> (2 + age * this.shift);
    return (hash & (this.sets - 1)) * this.ways;
  }

  private search(first: number, pc: number): number {
    for (let entry = first; entry < first + this.ways; entry++) if (this.tags[entry] === pc) return entry;
    return -1;
  }
}
