import { scramble } from '../../../base/scramble.js';
import { log2 } from '../../../base/word.js';
import type { Prediction } from '../../data-contract.js';
import { type ComponentContext, MAX_USEFUL, USEFUL_BITS } from './component.js';

const WAYS = 3;

/**
 * The 64-bit values that E-VTAGE's entries share, in three skewed ways. An entry holds a reference: a pointer
 * to one of them or, until it has enough confidence, a hash of its value in what would be a fourth way. A
 * value that is replaced leaves its pointers pointing at the new value.
 */
export class ValueTable {
  readonly storageBits: number;
  readonly referenceBits: number;
  private readonly rowBits: number;
  private readonly lo: Int32Array;
  private readonly hi: Int32Array;
  private readonly useful: Uint8Array;

  constructor(
    private readonly rows: number,
    private readonly context: ComponentContext,
  ) {
    this.rowBits = log2(rows);
    this.referenceBits = log2((WAYS + 1) * rows);
    this.lo = new Int32Array(WAYS * rows);
    this.hi = new Int32Array(WAYS * rows);
    this.useful = new Uint8Array(WAYS * rows);
    // A value's lowest bits follow from its row and its other bits.
    this.storageBits = WAYS * rows * (64 - this.rowBits + USEFUL_BITS);
  }

  hashOf(lo: number, hi: number): number {
    return this.placeOf(WAYS, lo, hi);
  }

  isPointer(reference: number): boolean {
    return reference < this.lo.length;
  }

  matches(reference: number, lo: number, hi: number): boolean {
    return this.isPointer(reference)
      ? this.lo[reference] === lo && this.hi[reference] === hi
      : reference === this.hashOf(lo, hi);
  }

  read(pointer: number, out: Prediction): void {
    this.context.stats.reads++;
    out.offer(this.lo[pointer], this.hi[pointer]);
  }

  protect(pointer: number): void {
    if (this.useful[pointer] === MAX_USEFUL) return;
    this.context.stats.writes++;
    this.useful[pointer]++;
  }

  /** A pointer to the value if the table has it or now takes it, and otherwise its hash. */
  referenceTo(lo: number, hi: number): number {
    const { random, probabilities, stats } = this.context;
    stats.reads++;
    for (let way = 0; way < WAYS; way++) {
      const pointer = this.placeOf(way, lo, hi);
      if (this.matches(pointer, lo, hi)) return pointer;
    }
    if (!probabilities.insertsValue()) return this.hashOf(lo, hi);

    const firstWay = random.below(WAYS);
    for (let turn = 0; turn < WAYS; turn++) {
      const pointer = this.placeOf((firstWay + turn) % WAYS, lo, hi);
      if (this.useful[pointer] > 0) continue;
      stats.writes++;
      this.lo[pointer] = lo;
      this.hi[pointer] = hi;
      this.useful[pointer] = 1;
      return pointer;
    }
    if (probabilities.agesValue()) {
      stats.writes++;
      this.useful[this.placeOf(firstWay, lo, hi)]--;
    }
    return this.hashOf(lo, hi);
  }

  private placeOf(way: number, lo: number, hi: number): number {
    const upper = scramble(scramble(hi + way) ^ (lo >>> this.rowBits));
    return (way << this.rowBits) | ((lo ^ upper) & (this.rows - 1));
  }
}
