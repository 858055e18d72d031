/** Where taken branches go: the branch target buffer, the return stack and indirect targets. */
import { pcKey } from '../../base/pc-index.js';
import { capacity, choice, count, powerOfTwo } from '../../base/setting.js';
import { Lookup, LruTable } from '../../mem/lru-table.js';

export const TARGET_SETTINGS = {
  btbEntries: powerOfTwo(8192, 1, 1 << 20, 'Branch target buffer; after a miss, fetch waits for decode'),
  btbWays: powerOfTwo(4, 1, 64, 'Its associativity'),
  btbMiss: choice(
    ['wait', 'fall-through'],
    'A conditional branch that misses the BTB waits for decode as a jump does, or is predicted not taken',
  ),
  returnStackEntries: capacity(32, 0, 4096, 'Return addresses; with 0, returns count as indirect jumps'),
  indirectEntries: powerOfTwo(
    4096,
    0,
    1 << 20,
    'Indirect targets by PC and path; with 0, the BTB gives the last one',
  ),
  indirectWays: powerOfTwo(4, 1, 64, 'Their associativity'),
  indirectHistoryBits: count(16, 0, 30, 'Path history: a bit for each branch, three for each indirect jump'),
  indirectScheme: choice(
    ['target-cache', 'recent-targets'],
    "Entries tagged by PC and path that learn at commit, with the BTB behind them; or gem5's, tagged by PC, indexed by a bit for each branch or jump and by recent targets, that learn at a misprediction",
  ),
  indirectPathLength: count(3, 1, 16, 'The targets in the index of recent-targets'),
};

export const enum Target {
  /** No instruction is at an odd address. */
  Unknown = 1,
}

/** Targets by PC, with full tags. Given a path history too, it is Chang, Hao and Patt's target cache. */
export class TargetBuffer {
  private readonly sets: number;
  private readonly tags: LruTable;
  private readonly targets: Int32Array;

  constructor(entries: number, ways: number) {
    this.sets = Math.max(1, (entries / ways) | 0);
    this.tags = new LruTable(this.sets, Math.min(entries, ways));
    this.targets = new Int32Array(entries);
  }

  find(pc: number, history: number): number {
    const entry = this.tags.find(this.keyOf(pc, history));
    return entry === Lookup.Miss ? Target.Unknown : this.targets[entry];
  }

  learn(pc: number, history: number, target: number): void {
    this.targets[this.tags.findOrClaim(this.keyOf(pc, history))] = target;
  }

  /** The multiply spreads every bit of history over the set index. */
  private keyOf(pc: number, history: number): number {
    const mixed = Math.imul(history, 0x9e3779b1);
    return pcKey(pc, this.sets) ^ ((mixed ^ (mixed >>> 16)) & 0x7fffffff);
  }
}

/** A circular stack: overflow loses the oldest address. Each change can be undone exactly. */
export class ReturnStack {
  private readonly addresses: Int32Array;
  private top = 0;
  /** By slot: the top before the change, and where it pushed and over what. */
  private readonly oldTop: Int32Array;
  private readonly pushedAt: Int32Array;
  private readonly overwritten: Int32Array;

  constructor(entries: number, slots: number) {
    this.addresses = new Int32Array(entries).fill(Target.Unknown);
    this.oldTop = new Int32Array(slots);
    this.pushedAt = new Int32Array(slots);
    this.overwritten = new Int32Array(slots);
  }

  /** Pops if `pops`, and then pushes `address` if `pushes`. Returns what was popped. */
  update(slot: number, pops: boolean, pushes: boolean, address: number): number {
    const { addresses } = this;
    const popped = pops ? addresses[this.top] : Target.Unknown;
    this.oldTop[slot] = this.top;
    this.top = (this.top + addresses.length + Number(pushes) - Number(pops)) % addresses.length;
    this.pushedAt[slot] = this.top;
    this.overwritten[slot] = addresses[this.top];
    if (pushes) addresses[this.top] = address;
    return popped;
  }

  undo(slot: number): void {
    this.addresses[this.pushedAt[slot]] = this.overwritten[slot];
    this.top = this.oldTop[slot];
  }
}
