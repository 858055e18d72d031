import { PC_BITS, pcIndex } from '../../base/pc-index.js';
import { log2 } from '../../base/word.js';
import type { MemoryOp } from '../contracts.js';

export const enum Entry {
  /** Of a load that missed, or whose entry has since gone to another PC. */
  None = -1,
}

type Located = Pick<MemoryOp, 'pc'>;

/** No tag is negative. */
const NO_OWNER = -1;

/**
 * A direct-mapped table by PC that knows each entry's instances in flight, which
 * speculative update needs. Callers keep the data.
 */
export class InstanceTable {
  /** At most those of a 64-bit PC, less bit 0 and the index. With none, every look-up hits. */
  readonly tagBits: number;
  /** How many instances each entry has in flight. */
  readonly inFlight: Int32Array;
  private readonly tagShift: number;
  private readonly tagMask: number;
  private readonly owner: Int32Array;
  /** Changes with the owner, so that a former owner's instances are told apart. */
  private readonly generation: Int32Array;
  private readonly youngest: Int32Array;
  /** By slot: the generation that it joined, and the slot of the next older instance. */
  private readonly joined: Int32Array;
  private readonly older: Int32Array;

  constructor(
    readonly entries: number,
    slots: number,
    tagBits = PC_BITS,
  ) {
    this.tagBits = Math.min(tagBits, PC_BITS - log2(entries));
    this.tagShift = log2(entries) + 2;
    this.tagMask = 2 ** Math.min(this.tagBits, 31) - 1;
    this.inFlight = new Int32Array(entries);
    this.owner = new Int32Array(entries).fill(tagBits === 0 ? 0 : NO_OWNER);
    this.generation = new Int32Array(entries);
    this.youngest = new Int32Array(entries);
    this.joined = new Int32Array(slots);
    this.older = new Int32Array(slots);
  }

  find(load: Located): number {
    const entry = pcIndex(load.pc, this.entries);
    return this.owner[entry] === this.tagOf(load) ? entry : Entry.None;
  }

  /** Takes an entry for a PC that has none. Instances that are already in flight do not join it. */
  claim(load: Located): number {
    const entry = pcIndex(load.pc, this.entries);
    this.owner[entry] = this.tagOf(load);
    this.generation[entry] = (this.generation[entry] + 1) & 0x7fffffff;
    this.inFlight[entry] = 0;
    return entry;
  }

  /** A load that missed. */
  exclude(load: MemoryOp): void {
    this.joined[load.slot] = Entry.None;
  }

  join(entry: number, load: MemoryOp): void {
    this.joined[load.slot] = this.generation[entry];
    this.older[load.slot] = this.youngest[entry];
    this.youngest[entry] = load.slot;
    this.inFlight[entry]++;
  }

  /** The entry that the load joined, if it still has it. */
  entryOf(load: MemoryOp): number {
    const entry = pcIndex(load.pc, this.entries);
    return this.joined[load.slot] === this.generation[entry] ? entry : Entry.None;
  }

  leaveOldest(entry: number): void {
    this.inFlight[entry]--;
  }

  leaveYoungest(entry: number): void {
    this.youngest[entry] = this.older[this.youngest[entry]];
    this.inFlight[entry]--;
  }

  /** Writes the slots of an entry's instances, oldest first, and returns how many there are. */
  list(entry: number, slots: Int32Array): number {
    const count = this.inFlight[entry];
    for (let at = count - 1, slot = this.youngest[entry]; at >= 0; at--, slot = this.older[slot])
      slots[at] = slot;
    return count;
  }

  /** The PC's bits above the index, and last its bit 1, which `pcIndex` folds away. */
  private tagOf({ pc }: Located): number {
    return ((pc >>> this.tagShift) ^ (pc & 2 ? (this.tagMask >> 1) + 1 : 0)) & this.tagMask;
  }
}
