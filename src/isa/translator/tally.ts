/**
 * Translated code counts in one 64-bit word: instructions on top, then loads, then stores. The
 * instructions start at minus the budget, so the word's sign says whether any is left.
 */
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';

const FIELD_BITS = 21;
/** No field may overflow into the next. */
export const MOST_COUNTED = 2 ** FIELD_BITS - 1;
const LOAD = 2 ** FIELD_BITS;
const INSTRUCTION = 2 ** (2 * FIELD_BITS);

export interface Counted {
  instructions: number;
  loads: number;
  stores: number;
}

/** What an instruction adds. A region's worth of these is exact in a double. */
export const tallyOf = ({ kind }: Instruction): number =>
  INSTRUCTION + (kind === Kind.Load ? LOAD : kind === Kind.Store ? 1 : 0);

export function addTally(to: Counted, tally: number): void {
  to.instructions += Math.floor(tally / INSTRUCTION);
  to.loads += Math.floor((tally % INSTRUCTION) / LOAD);
  to.stores += tally % LOAD;
}

/** The word in memory, as two halves. */
export class TallyCell {
  private budget = 0;

  constructor(private readonly halves: Int32Array) {}

  start(budget: number): void {
    this.budget = budget;
    this.halves[0] = 0;
    this.halves[1] = -budget << (2 * FIELD_BITS - 32);
  }

  addTo(counted: Counted): void {
    const lo = this.halves[0];
    const hi = this.halves[1];
    counted.instructions += this.budget + (hi >> (2 * FIELD_BITS - 32));
    counted.loads += ((hi << (32 - FIELD_BITS)) | (lo >>> FIELD_BITS)) & MOST_COUNTED;
    counted.stores += lo & MOST_COUNTED;
  }
}
