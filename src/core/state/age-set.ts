import { isBefore } from '../../base/position.js';
import { lowestBit } from '../../base/word.js';
import type { Uop, Window } from './window.js';

/** A set of instructions in flight, as a bitmap over the window, which gives them oldest first. */
export class AgeSet {
  size = 0;
  private readonly bits: Int32Array;
  private readonly uops: Uop[];
  private readonly mask: number;
  /** No member is older, so a search need not cross the whole window. */
  private floor = 0;

  constructor({ uops, mask }: Window) {
    this.uops = uops;
    this.mask = mask;
    this.bits = new Int32Array(uops.length >> 5);
  }

  add({ slot, position }: Uop): void {
    const word = this.bits[slot >> 5];
    if ((word & (1 << slot)) !== 0) return;
    this.bits[slot >> 5] = word | (1 << slot);
    if (this.size++ === 0 || isBefore(position, this.floor)) this.floor = position;
  }

  remove({ slot }: Uop): void {
    const word = this.bits[slot >> 5];
    if ((word & (1 << slot)) === 0) return;
    this.bits[slot >> 5] = word ^ (1 << slot);
    this.size--;
  }

  /** The set must not be empty. */
  oldest(): Uop {
    const uop = this.from(this.floor);
    this.floor = uop.position;
    return uop;
  }

  /** The oldest member that is younger than `uop`; if there is none, the oldest of all. */
  after(uop: Uop): Uop {
    return this.from(uop.slot + 1);
  }

  private from(position: number): Uop {
    const { bits, mask } = this;
    let slot = position & mask;
    let word = bits[slot >> 5] >> slot;
    while (word === 0) {
      slot = ((slot | 31) + 1) & mask;
      word = bits[slot >> 5];
    }
    return this.uops[(slot + lowestBit(word)) & mask];
  }
}
