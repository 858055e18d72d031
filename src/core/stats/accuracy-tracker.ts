import type { Word } from '../../base/word.js';
import { type Guess, Operation } from '../../predict/data-contract.js';
import { Bypass } from '../lsu/entries.js';
import type { Pipeline } from '../pipeline.js';
import type { Seat } from '../speculation/attached-predictor.js';
import type { Guessers } from '../speculation/data-predictors.js';
import type { GuessRecord } from '../speculation/record.js';
import { countsOf, GuessCounts, type OutcomeCounts, Verdict, VerdictTree } from './prediction-counts.js';

export type Outcomes = Omit<OutcomeCounts, 'add'>;
type ByVerdict<T> = Record<'right' | 'wrong' | 'none', T>;

export interface PredictorStatistics extends Outcomes {
  used: number;
  withheldCorrect: number;
  l1Hits: Outcomes;
  l1Misses: Outcomes;
  tableReads: number;
  tableWrites: number;
  events: Record<string, number>;
}

export interface GuessStatistics {
  address: PredictorStatistics;
  value: PredictorStatistics;
  renaming: PredictorStatistics;
  valueByAddress: ByVerdict<ByVerdict<number>>;
  observers: PredictorStatistics[];
  overlap: Record<string, number>;
}

function statisticsOf(seat: Seat | undefined): PredictorStatistics {
  const { all, used, withheldCorrect, l1Hits, l1Misses } = seat?.counts ?? new GuessCounts();
  const tally = seat?.predictor.tally;
  return {
    ...all,
    used,
    withheldCorrect,
    l1Hits: { ...l1Hits },
    l1Misses: { ...l1Misses },
    tableReads: tally?.reads ?? 0,
    tableWrites: tally?.writes ?? 0,
    events: countsOf(tally?.events),
  };
}

const byVerdict = <T>(of: (verdict: Verdict) => T): ByVerdict<T> => ({
  right: of(Verdict.Right),
  wrong: of(Verdict.Wrong),
  none: of(Verdict.None),
});

/** At commit, judges what each predictor answered. */
export class Scoreboard {
  /** Loads, by the verdict on the value that they were given and then on the address. */
  private readonly given = new VerdictTree();
  private readonly overlap = new VerdictTree();
  private readonly linked: Word = { lo: 0, hi: 0 };

  constructor(
    private readonly pipeline: Pipeline,
    private readonly guessers: Guessers,
  ) {}

  /** `value` is its result. */
  readonly score = (record: GuessRecord, value: Word): void => {
    const { active, observers } = this.guessers;
    let ofValue = Verdict.None;
    let ofAddress = Verdict.None;
    for (const seat of active) {
      const verdict = this.judge(seat, record, value);
      const guess = seat.guesses[record.slot];
      if (guess === record.valueGuess) ofValue = verdict;
      else if (guess === record.addressGuess) ofAddress = verdict;
      else continue;
      seat.counts.used++;
    }
    const isLoad = record.operation === Operation.Load;
    let pattern = this.overlap;
    for (const seat of observers) {
      const verdict = this.judge(seat, record, value);
      if (isLoad) pattern = pattern.after(verdict);
    }
    if (!isLoad) return;
    if (observers.length > 0) pattern.count++;
    if (ofValue !== Verdict.None || ofAddress !== Verdict.None)
      this.given.after(ofValue).after(ofAddress).count++;
  };

  statistics(): GuessStatistics {
    const { address, value, renaming, observers } = this.guessers;
    const valueByAddress = byVerdict((row) =>
      byVerdict((column) => this.given.after(row).after(column).count),
    );
    const givenAny = this.given.entries().reduce((sum, [, count]) => sum + count, 0);
    valueByAddress.none.none = this.pipeline.counts.loads - givenAny;
    return {
      address: statisticsOf(address),
      value: statisticsOf(value),
      renaming: statisticsOf(renaming),
      valueByAddress,
      observers: observers.map(statisticsOf),
      overlap: Object.fromEntries(this.overlap.entries()),
    };
  }

  private judge(seat: Seat, record: GuessRecord, value: Word): Verdict {
    if (!seat.covers(record)) return Verdict.None;
    const { counts } = seat;
    const guess = seat.guesses[record.slot];
    const isRight = seat.isOfAddresses ? guess.is(record.address, 0) : this.isValue(guess, record, value);
    let verdict = isRight ? Verdict.Right : Verdict.Wrong;
    if (seat.isConfident[record.slot] === 0) {
      verdict = Verdict.None;
      if (isRight) counts.withheldCorrect++;
    }
    counts.all.add(verdict);
    if (record.operation === Operation.Load) (record.missedL1 ? counts.l1Misses : counts.l1Hits).add(verdict);
    return verdict;
  }

  /** A link is judged by what it gave the consumers, or else by what its store came to write. */
  private isValue(guess: Guess, record: GuessRecord, { lo, hi }: Word): boolean {
    if (!guess.isLink) return guess.is(lo, hi);
    const { linked } = this;
    const load = this.pipeline.loads.of(record.uop);
    const wasGiven = guess === record.valueGuess && load.bypass === Bypass.Given;
    const store = this.pipeline.stores.at(guess.storeNumber);
    linked.lo = wasGiven ? load.bypassed.lo : store.lo;
    linked.hi = wasGiven ? load.bypassed.hi : store.hi;
    record.extend(linked);
    return linked.lo === lo && linked.hi === hi;
  }
}
