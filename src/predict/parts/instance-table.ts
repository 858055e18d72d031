import { pcIndex } from '../../base/pc-index.js';
import { log2 } from '../../base/word.js';
import type { MemoryOp } from '../contracts.js';

export const enum Entry {
  /** Of a load whose entry has since gone to another PC. */
  Lost = -1,
}

/** No instruction is at an odd address. */
const NO_OWNER = 1;

/**
 * A direct-mapped table with full PC tags that knows each entry's instances in flight, which
 * speculative update needs. Callers keep the data.
 */
export class InstanceTable {
  /** Of a 64-bit PC, less bit 0 and the index. */
  readonly tagBits: number;
  /** How many instances each entry has in flight. */
  readonly inFlight: Int32Array;
  private readonly owner: Int32Array;
  /** Changes with the owner, so that a former owner's instances are told apart. */
  private readonly tenancy: Int32Array;
  private readonly youngest: Int32Array;
  /** By slot: the tenancy it joined, and the slot of the next older instance. */
  private readonly joined: Int32Array;
  private readonly older: Int32Array;

  constructor(
    readonly entries: number,
    slots: number,
  ) {
    this.tagBits = 63 - log2(entries);
    this.inFlight = new Int32Array(entries);
    this.owner = new Int32Array(entries).fill(NO_OWNER);
    this.tenancy = new Int32Array(entries);
    this.youngest = new Int32Array(entries);
    this.joined = new Int32Array(slots);
    this.older = new Int32Array(slots);
  }

  indexOf(load: MemoryOp): number {
    return pcIndex(load.pc, this.entries);
  }

  /** Takes the entry for this load's PC, and returns whether it was another's. */
  claim(entry: number, load: MemoryOp): boolean {
    if (this.owner[entry] === load.pc) return false;
    this.owner[entry] = load.pc;
    this.tenancy[entry]++;
    this.inFlight[entry] = 0;
    return true;
  }

  join(entry: number, load: MemoryOp): void {
    this.joined[load.slot] = this.tenancy[entry];
    this.older[load.slot] = this.youngest[entry];
    this.youngest[entry] = load.slot;
    this.inFlight[entry]++;
  }

  entryOf(load: MemoryOp): number {
    const entry = this.indexOf(load);
    return this.joined[load.slot] === this.tenancy[entry] ? entry : Entry.Lost;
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
}
