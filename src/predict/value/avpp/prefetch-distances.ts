/** AVPP's adaptive prefetch distance. Orosa, Azevedo and Mutlu, "AVPP", TACO 2018, section 4.2. */
import { SeededRandom } from '../../../base/scramble.js';
import { bitsFor } from '../../parts/confidence/contract.js';

/** The paper's `pdis` and `d` for each entry. Its 3 bits reach a distance of 8, so `pdis` 0 is distance 1. */
export class PrefetchDistances {
  readonly storageBits: number;
  private readonly steps: Uint8Array;
  private readonly isRising: Uint8Array;
  private readonly random = new SeededRandom();

  /** A step is taken once in `odds` times. */
  constructor(
    entries: number,
    private readonly longest: number,
    private readonly odds: number,
  ) {
    this.storageBits = entries * (bitsFor(longest - 1) + 1);
    this.steps = new Uint8Array(entries);
    this.isRising = new Uint8Array(entries);
  }

  /** How many instances ahead to prefetch for. */
  of(entry: number): number {
    return this.steps[entry] + 1;
  }

  /** After a miss in the value table, whose prefetch was late, or else is taken to have been too early. */
  adapt(entry: number, wasLate: boolean): void {
    if ((this.isRising[entry] === 1) !== wasLate) this.isRising[entry] ^= 1;
    else if (this.random.below(this.odds) === 0)
      this.steps[entry] = Math.max(0, Math.min(this.longest - 1, this.steps[entry] + (wasLate ? 1 : -1)));
  }

  reset(entry: number): void {
    this.steps[entry] = this.isRising[entry] = 0;
  }
}
