/** The table of Moshovos and Sohi's selective and store-barrier policies: violations, counted by PC. */
import { PC_BITS, pcKey } from '../../../base/pc-index.js';
import { count, powerOfTwo, type ValuesOf } from '../../../base/setting.js';
import { log2 } from '../../../base/word.js';
import { Lookup, LruTable } from '../../../mem/lru-table.js';
import { type PredictorContext, TableTraffic } from '../../contracts.js';
import { Period } from '../../parts/period.js';

export const counterParameters = (subject: 'load' | 'store') => ({
  entries: powerOfTwo(4096, 1, 1 << 20, `Violation counters, tagged by ${subject} PC`),
  ways: powerOfTwo(2, 1, 1 << 10, 'Associativity; the least recently used entry is replaced'),
  threshold: count(3, 1, 255, `Violations after which a ${subject} is predicted to have a dependence`),
  clearInterval: count(1_000_000, 0, 1e9, 'Cycles between clearings; 0 for never'),
});
type CounterParameters = ValuesOf<ReturnType<typeof counterParameters>>;

export class ViolationCounters {
  readonly storageBits: number;
  readonly traffic = new TableTraffic();
  private readonly tags: LruTable;
  /** An entry whose count is 0 is empty. */
  private readonly counts: Uint8Array;
  private readonly sets: number;
  private readonly threshold: number;
  private readonly period: Period;

  constructor(
    { entries, ways, threshold, clearInterval }: CounterParameters,
    private readonly clock: PredictorContext['clock'],
  ) {
    this.sets = entries / ways;
    this.storageBits = entries * (PC_BITS - log2(this.sets) + Math.ceil(Math.log2(threshold + 1)));
    this.tags = new LruTable(this.sets, ways);
    this.counts = new Uint8Array(entries);
    this.threshold = threshold;
    this.period = new Period(clearInterval);
  }

  isSaturated(pc: number): boolean {
    this.clearIfDue();
    this.traffic.reads++;
    const key = pcKey(pc, this.sets);
    const entry = this.tags.peek(key);
    // An empty entry is left to age, so that it is replaced before any that holds a count.
    if (entry === Lookup.Miss || this.counts[entry] === 0) return false;
    this.tags.find(key);
    return this.counts[entry] === this.threshold;
  }

  increment(pc: number): void {
    this.clearIfDue();
    this.traffic.writes++;
    const key = pcKey(pc, this.sets);
    const entry = this.tags.find(key);
    if (entry === Lookup.Miss) this.counts[this.tags.claim(key)] = 1;
    else if (this.counts[entry] < this.threshold) this.counts[entry]++;
  }

  private clearIfDue(): void {
    if (this.period.hasEnded(this.clock.now)) this.counts.fill(0);
  }
}
