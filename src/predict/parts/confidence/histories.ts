/**
 * The schemes that keep each entry's last few outcomes, the newest in the lowest bit and 1 for right.
 * Burtscher and Zorn, "Load Value Prediction Using Prediction Outcome Histories", CU-CS-873-98, section 4.
 * An outcome is that of the candidate which the instruction was offered, as in their "Hybrid Load-Value
 * Predictors", section 2.6, though the entry may have changed since.
 */
import { log2 } from '../../../base/word.js';
import type { PredictorStats } from '../../data-contract.js';
import type { Confidence } from './contract.js';
import { profileEvent } from './patterns.js';

abstract class OutcomeHistories implements Confidence {
  readonly storageBits: number;
  protected readonly histories: Uint16Array;
  private readonly mask: number;

  constructor(
    entries: number,
    bits: number,
    readonly threshold: number,
    sharedBits = 0,
  ) {
    this.storageBits = entries * bits + sharedBits;
    this.histories = new Uint16Array(entries);
    this.mask = (1 << bits) - 1;
  }

  abstract level(entry: number): number;

  isExhausted(entry: number): boolean {
    return this.histories[entry] === 0;
  }

  train(entry: number, isRight: boolean): void {
    this.push(entry, isRight ? 1 : 0);
  }

  /** Records a failure in the entry's history, without training the shared counters. */
  weaken(entry: number): void {
    this.push(entry, 0);
  }

  reset(entry: number): void {
    this.histories[entry] = 0;
  }

  private push(entry: number, outcome: number): void {
    this.histories[entry] = ((this.histories[entry] << 1) | outcome) & this.mask;
  }
}

/** SAg: a history selects one of the counters that all entries share. */
export class AdaptiveHistories extends OutcomeHistories {
  /** `counters` has one for each history. */
  constructor(
    entries: number,
    bits: number,
    private readonly counters: Confidence,
  ) {
    super(entries, bits, counters.threshold, counters.storageBits);
  }

  level(entry: number): number {
    return this.counters.level(this.histories[entry]);
  }

  override train(entry: number, isRight: boolean): void {
    this.counters.train(this.histories[entry], isRight);
    super.train(entry, isRight);
  }
}

/** SSg: a fixed set of histories is trusted. It is logic, and Table 6.1 counts no storage for it. */
export class StaticHistories extends OutcomeHistories {
  constructor(
    entries: number,
    private readonly isAccepted: Uint8Array,
  ) {
    super(entries, log2(isAccepted.length), 1);
  }

  level(entry: number): number {
    return this.isAccepted[this.histories[entry]];
  }
}

/** Never predicts, but counts what follows each history: the profile from which SSg's set is chosen. */
export class ProfiledHistories extends OutcomeHistories {
  private readonly right: { count: number }[];
  private readonly wrong: { count: number }[];

  constructor(entries: number, bits: number, stats: PredictorStats) {
    super(entries, bits, 1);
    const counters = (outcome: 'right' | 'wrong'): { count: number }[] =>
      Array.from({ length: 1 << bits }, (_, history) => stats.counter(profileEvent(outcome, history, bits)));
    this.right = counters('right');
    this.wrong = counters('wrong');
  }

  level(): number {
    return 0;
  }

  override train(entry: number, isRight: boolean): void {
    (isRight ? this.right : this.wrong)[this.histories[entry]].count++;
    super.train(entry, isRight);
  }
}
