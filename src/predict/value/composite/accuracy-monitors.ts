/**
 * Monitors that silence a hybrid's inaccurate components, everywhere or for one load.
 * Sheikh and Hower, "Efficient Load Value Prediction using Multiple Predictors and Filters", HPCA 2019, from
 * third parties' notes, which give the two kinds and the epoch. The thresholds, the table's size, index and
 * fields, and its rules of allocation and ageing are recalled, and unverified.
 */
import { pcIndex } from '../../../base/pc-index.js';
import { choice, count, powerOfTwo, type ValuesOf } from '../../../base/setting.js';
import { log2 } from '../../../base/word.js';
import type { DataContext } from '../../data-contract.js';
import { Period } from '../../parts/period.js';
import { fold } from '../../parts/repeat-table.js';

export const MONITOR_PARAMETERS = {
  monitor: choice(
    ['pc', 'epoch', 'none'],
    'Whether an inaccurate component is silenced for one load (PC-AM), or for all through the next epoch (M-AM)',
  ),
  monitorEntries: powerOfTwo(64, 1, 1 << 16, 'With monitor = pc: the loads that are watched, direct-mapped'),
  monitorAccuracy: count(95, 1, 100, 'With monitor = pc: the percentage right below which it is silenced'),
  epochInstructions: count(1_000_000, 1, 1e9, 'With monitor = epoch: the instructions in an epoch'),
  epochErrors: count(3, 0, 1000, 'With monitor = epoch: the errors in 1000 above which it is silenced'),
};

/** A set of components has a bit for each. */
export interface AccuracyMonitor {
  readonly storageBits: number;
  /** The set that may not predict this load. */
  silenced(pc: number): number;
  /** The sets hold confident components, silenced or not. `wasMispredicted`: the load got a wrong value. */
  record(pc: number, right: number, wrong: number, wasMispredicted: boolean): void;
}

const NO_MONITOR: AccuracyMonitor = { storageBits: 0, silenced: () => 0, record() {} };

class EpochMonitor implements AccuracyMonitor {
  readonly storageBits: number;
  private readonly predictions: Float64Array;
  private readonly errors: Float64Array;
  private readonly epoch: Period;
  private silencedSet = 0;

  constructor(
    components: number,
    instructions: number,
    private readonly allowedErrors: number,
    private readonly committed: DataContext['committed'],
  ) {
    this.storageBits = components * (2 * (log2(instructions) + 1) + 1);
    this.predictions = new Float64Array(components);
    this.errors = new Float64Array(components);
    this.epoch = new Period(instructions);
  }

  silenced(): number {
    if (!this.epoch.hasEnded(this.committed.instructions)) return this.silencedSet;
    const { predictions, errors } = this;
    this.silencedSet = 0;
    for (let at = 0; at < predictions.length; at++)
      if (1000 * errors[at] > this.allowedErrors * predictions[at]) this.silencedSet |= 1 << at;
    predictions.fill(0);
    errors.fill(0);
    return this.silencedSet;
  }

  record(_pc: number, right: number, wrong: number): void {
    for (let at = 0; at < this.predictions.length; at++) {
      this.predictions[at] += ((right | wrong) >> at) & 1;
      this.errors[at] += (wrong >> at) & 1;
    }
  }
}

const TAG_BITS = 10;
const COUNTER_BITS = 8;
const HALF_FULL = 1 << (COUNTER_BITS - 1);
const INVALID = -1;

/** A load gets an entry when it is mispredicted. An entry's counts are all halved when one is half full. */
class PcMonitor implements AccuracyMonitor {
  readonly storageBits: number;
  private readonly tags: Int16Array;
  /** By entry, then by component. */
  private readonly rights: Uint8Array;
  private readonly wrongs: Uint8Array;
  /** By entry: the components that those counts silence. */
  private readonly silencedSet: Uint8Array;

  constructor(
    private readonly components: number,
    entries: number,
    private readonly percentage: number,
  ) {
    this.storageBits = entries * (TAG_BITS + 2 * components * COUNTER_BITS);
    this.tags = new Int16Array(entries).fill(INVALID);
    this.rights = new Uint8Array(entries * components);
    this.wrongs = new Uint8Array(entries * components);
    this.silencedSet = new Uint8Array(entries);
  }

  silenced(pc: number): number {
    const entry = this.entryOf(pc);
    return this.tags[entry] === this.tagOf(pc) ? this.silencedSet[entry] : 0;
  }

  record(pc: number, right: number, wrong: number, wasMispredicted: boolean): void {
    const { components, rights, wrongs } = this;
    const entry = this.entryOf(pc);
    const first = entry * components;
    if (this.tags[entry] !== this.tagOf(pc)) {
      if (!wasMispredicted) return;
      this.tags[entry] = this.tagOf(pc);
      rights.fill(0, first, first + components);
      wrongs.fill(0, first, first + components);
    }
    let ageing = 0;
    for (let at = 0; at < components; at++) {
      rights[first + at] += (right >> at) & 1;
      wrongs[first + at] += (wrong >> at) & 1;
      if ((rights[first + at] | wrongs[first + at]) >= HALF_FULL) ageing = 1;
    }
    this.silencedSet[entry] = 0;
    for (let at = 0; at < components; at++) {
      rights[first + at] >>= ageing;
      wrongs[first + at] >>= ageing;
      if (100 * rights[first + at] < this.percentage * (rights[first + at] + wrongs[first + at]))
        this.silencedSet[entry] |= 1 << at;
    }
  }

  /** Higher bits are folded in, since so small a table would otherwise span only a few lines of code. */
  private entryOf(pc: number): number {
    const entries = this.tags.length;
    return pcIndex(pc, entries) ^ ((pc >>> (log2(entries) + 2)) & (entries - 1));
  }

  private tagOf(pc: number): number {
    return fold(pc >>> 1, TAG_BITS);
  }
}

export function createMonitor(
  parameters: ValuesOf<typeof MONITOR_PARAMETERS>,
  components: number,
  { committed }: DataContext,
): AccuracyMonitor {
  switch (parameters.monitor) {
    case 'pc':
      return new PcMonitor(components, parameters.monitorEntries, parameters.monitorAccuracy);
    case 'epoch':
      return new EpochMonitor(components, parameters.epochInstructions, parameters.epochErrors, committed);
    case 'none':
      return NO_MONITOR;
  }
}
