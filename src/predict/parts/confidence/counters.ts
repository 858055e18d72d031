/** The schemes that keep at most one counter for each entry. */
import { SeededRandom } from '../../../base/scramble.js';
import { bitsFor, type Confidence } from './contract.js';

/** Every candidate is used. */
export class NoConfidence implements Confidence {
  readonly storageBits = 0;
  readonly threshold = 0;

  level(): number {
    return 0;
  }

  isExhausted(): boolean {
    return true;
  }

  train(): void {}

  reset(): void {}
}

abstract class Counters implements Confidence {
  readonly storageBits: number;
  protected readonly counters: Uint8Array;

  constructor(
    entries: number,
    protected readonly max: number,
    readonly threshold: number,
  ) {
    this.storageBits = entries * bitsFor(max);
    this.counters = new Uint8Array(entries);
  }

  level(entry: number): number {
    return this.counters[entry];
  }

  isExhausted(entry: number): boolean {
    return this.counters[entry] === 0;
  }

  abstract train(entry: number, isRight: boolean): void;

  weaken(entry: number): void {
    if (this.counters[entry] > 0) this.counters[entry]--;
  }

  reset(entry: number): void {
    this.counters[entry] = 0;
  }
}

/** Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 3.2. */
export class SaturatingCounters extends Counters {
  constructor(
    entries: number,
    max: number,
    threshold: number,
    private readonly penalty: number,
    private readonly increment: number,
  ) {
    super(entries, max, threshold);
  }

  train(entry: number, isRight: boolean): void {
    this.counters[entry] = this.moved(this.counters[entry], isRight);
  }

  moved(counter: number, isRight: boolean): number {
    return isRight ? Math.min(this.max, counter + this.increment) : Math.max(0, counter - this.penalty);
  }
}

/**
 * Forward probabilistic counters: a right candidate takes the counter from level `n` to the next once in
 * `odds[n]` times, and a wrong one clears it. Perais and Seznec, "Practical Data Value Speculation for
 * Future High-End Processors", HPCA 2014, as described by Orosa et al. and Sheikh et al.
 */
export class ProbabilisticCounters extends Counters {
  private readonly random = new SeededRandom();

  constructor(
    entries: number,
    private readonly odds: readonly number[],
    threshold: number,
  ) {
    super(entries, odds.length, threshold);
  }

  train(entry: number, isRight: boolean): void {
    const level = this.counters[entry];
    if (!isRight) this.counters[entry] = 0;
    else if (level < this.max && this.random.below(this.odds[level]) === 0) this.counters[entry]++;
  }
}
