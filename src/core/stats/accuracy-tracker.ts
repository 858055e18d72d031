import type { Word } from '../../base/word.js';
import { Operation, type Prediction } from '../../predict/data-contract.js';
import { Bypass } from '../lsu/entries.js';
import type { LoadQueue } from '../lsu/load-queue.js';
import type { StoreQueue } from '../lsu/store-queue.js';
import type { AttachedPredictor } from '../speculation/attached-predictor.js';
import type { DataPredictors } from '../speculation/data-predictors.js';
import type { PredictionRecord } from '../speculation/record.js';
import type { Counts } from './counts.js';
import { countsOf, type OutcomeCounts, PredictionCounts, Verdict, VerdictTree } from './prediction-counts.js';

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

export interface PredictionStatistics {
  address: PredictorStatistics;
  value: PredictorStatistics;
  renaming: PredictorStatistics;
  valueByAddress: ByVerdict<ByVerdict<number>>;
  observers: PredictorStatistics[];
  overlap: Record<string, number>;
}

function statisticsOf(attached: AttachedPredictor | undefined): PredictorStatistics {
  const { all, used, withheldCorrect, l1Hits, l1Misses } = attached?.counts ?? new PredictionCounts();
  const stats = attached?.predictor.stats;
  return {
    ...all,
    used,
    withheldCorrect,
    l1Hits: { ...l1Hits },
    l1Misses: { ...l1Misses },
    tableReads: stats?.reads ?? 0,
    tableWrites: stats?.writes ?? 0,
    events: countsOf(stats?.events),
  };
}

const byVerdict = <T>(of: (verdict: Verdict) => T): ByVerdict<T> => ({
  right: of(Verdict.Right),
  wrong: of(Verdict.Wrong),
  none: of(Verdict.None),
});

/** At commit, counts each predictor's answer as right, wrong or absent. */
export class AccuracyTracker {
  /** Loads, by the verdict on the value that they were given and then on the address. */
  private readonly given = new VerdictTree();
  private readonly overlap = new VerdictTree();
  private readonly linked: Word = { lo: 0, hi: 0 };

  constructor(
    private readonly counts: Counts,
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
    private readonly dataPredictors: DataPredictors,
  ) {}

  /** `value` is its result. */
  readonly score = (record: PredictionRecord, value: Word): void => {
    const { active, observers } = this.dataPredictors;
    let ofValue = Verdict.None;
    let ofAddress = Verdict.None;
    for (const attached of active) {
      const verdict = this.classify(attached, record, value);
      const prediction = attached.predictions[record.slot];
      if (prediction === record.valuePrediction) ofValue = verdict;
      else if (prediction === record.addressPrediction) ofAddress = verdict;
      else continue;
      attached.counts.used++;
    }
    const isLoad = record.operation === Operation.Load;
    let pattern = this.overlap;
    for (const attached of observers) {
      const verdict = this.classify(attached, record, value);
      if (isLoad) pattern = pattern.after(verdict);
    }
    if (!isLoad) return;
    if (observers.length > 0) pattern.count++;
    if (ofValue !== Verdict.None || ofAddress !== Verdict.None)
      this.given.after(ofValue).after(ofAddress).count++;
  };

  statistics(): PredictionStatistics {
    const { address, value, renaming, observers } = this.dataPredictors;
    const valueByAddress = byVerdict((row) =>
      byVerdict((column) => this.given.after(row).after(column).count),
    );
    const givenAny = this.given.entries().reduce((sum, [, count]) => sum + count, 0);
    valueByAddress.none.none = this.counts.loads - givenAny;
    return {
      address: statisticsOf(address),
      value: statisticsOf(value),
      renaming: statisticsOf(renaming),
      valueByAddress,
      observers: observers.map(statisticsOf),
      overlap: Object.fromEntries(this.overlap.entries()),
    };
  }

  private classify(attached: AttachedPredictor, record: PredictionRecord, value: Word): Verdict {
    if (!attached.covers(record)) return Verdict.None;
    const { counts } = attached;
    const prediction = attached.predictions[record.slot];
    const isRight = attached.isOfAddresses
      ? prediction.is(record.address, 0)
      : this.isValue(prediction, record, value);
    let verdict = isRight ? Verdict.Right : Verdict.Wrong;
    if (attached.isConfident[record.slot] === 0) {
      verdict = Verdict.None;
      if (isRight) counts.withheldCorrect++;
    }
    counts.all.add(verdict);
    if (record.operation === Operation.Load) (record.missedL1 ? counts.l1Misses : counts.l1Hits).add(verdict);
    return verdict;
  }

  /** A link's value is what it gave the consumers, or else what its store wrote. */
  private isValue(prediction: Prediction, record: PredictionRecord, { lo, hi }: Word): boolean {
    if (!prediction.isLink) return prediction.is(lo, hi);
    const { linked } = this;
    const load = this.loads.of(record.uop);
    const wasDelivered = prediction === record.valuePrediction && load.bypass === Bypass.Delivered;
    const store = this.stores.at(prediction.storeNumber);
    linked.lo = wasDelivered ? load.bypassed.lo : store.lo;
    linked.hi = wasDelivered ? load.bypassed.hi : store.hi;
    record.extend(linked);
    return linked.lo === lo && linked.hi === hi;
  }
}
