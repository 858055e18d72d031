import { powerOfTwo, type ValuesOf } from '../../base/setting.js';
import type { Word } from '../../base/word.js';
import type { GuessPredictor, MemoryOp, PredictorContext } from '../contracts.js';
import { CONFIDENCE_PARAMETERS, ConfidenceCounters, Outcome } from './confidence.js';
import { Entry, InstanceTable } from './instance-table.js';

export const SEQUENCE_PARAMETERS = {
  entries: powerOfTwo(4096, 1, 1 << 20, 'Loads tracked, direct-mapped by PC with full tags'),
  ...CONFIDENCE_PARAMETERS,
};
export type SequenceParameters = ValuesOf<typeof SEQUENCE_PARAMETERS>;

/** A rule for the next number in each table entry's series, be they addresses or values. */
export interface Sequence {
  readonly storageBits: number;
  /** The entry's first number has committed. */
  start(entry: number, lo: number, hi: number): void;
  /** A later one has. */
  learn(entry: number, lo: number, hi: number): void;
  /** The number after those committed and `inFlight` more, which are taken to be as guessed. */
  next(entry: number, inFlight: number, out: Word): void;
  /** What `next` has assumed of the instances in flight no longer holds. */
  repair?(entry: number): void;
}

/**
 * A sequence rule with a tagged table and confidence, updated speculatively as in Calder and
 * Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, sections 3.2 and 5.1:
 * each guess advances the entry, and commit repairs it. The paper leaves allocation open; here a
 * load that missed takes the entry when it commits, with confidence 0, so a wrong path evicts nothing.
 */
export class SequencePredictor implements GuessPredictor {
  readonly storageBits: number;
  /** The counter behind the last confident guess. */
  confidence = 0;
  private readonly table: InstanceTable;
  private readonly counters: ConfidenceCounters;

  /** By slot: the candidate, kept whether or not it was used. */
  private readonly hasCandidate: Uint8Array;
  private readonly candidateLo: Int32Array;
  private readonly candidateHi: Int32Array;

  constructor(
    private readonly sequence: Sequence,
    parameters: SequenceParameters,
    { loadSlots }: PredictorContext,
  ) {
    const { entries } = parameters;
    this.table = new InstanceTable(entries, loadSlots);
    this.counters = new ConfidenceCounters(parameters, this.table, loadSlots);

    this.hasCandidate = new Uint8Array(loadSlots);
    this.candidateLo = new Int32Array(loadSlots);
    this.candidateHi = new Int32Array(loadSlots);
    this.storageBits = entries * (this.table.tagBits + this.counters.bitsPerEntry) + sequence.storageBits;
  }

  predict(load: MemoryOp, out: Word): boolean {
    const { table, counters } = this;
    const { slot } = load;
    const entry = table.find(load);
    this.hasCandidate[slot] = entry === Entry.None ? 0 : 1;
    if (entry === Entry.None) {
      table.exclude(load);
      return false;
    }
    this.confidence = counters.read(entry, slot);
    this.sequence.next(entry, table.inFlight[entry], out);
    table.join(entry, load);
    this.candidateLo[slot] = out.lo;
    this.candidateHi[slot] = out.hi;
    return this.confidence >= counters.threshold;
  }

  verify(load: MemoryOp, lo: number, hi: number): void {
    const entry = this.table.entryOf(load);
    if (entry === Entry.None) return;
    this.counters.verify(entry, load.slot, this.wasRight(load, lo, hi) ? Outcome.Right : Outcome.Wrong);
  }

  commit(load: MemoryOp, lo: number, hi: number): void {
    const { table, counters, sequence } = this;
    let entry = table.find(load);
    const hadJoined = table.entryOf(load) !== Entry.None;
    if (hadJoined) {
      table.leaveOldest(entry);
      counters.commit(entry, load.slot);
    }
    if (entry === Entry.None) {
      entry = table.claim(load);
      counters.reset(entry);
      sequence.start(entry, lo, hi);
    } else sequence.learn(entry, lo, hi);
    if (!hadJoined || !this.wasRight(load, lo, hi)) sequence.repair?.(entry);
  }

  squash(load: MemoryOp): void {
    const entry = this.table.entryOf(load);
    if (entry === Entry.None) return;
    this.table.leaveYoungest(entry);
    this.counters.squash(entry, load.slot);
    this.sequence.repair?.(entry);
  }

  /** Whether this load's candidate, used or not, was that number. */
  wasRight({ slot }: MemoryOp, lo: number, hi: number): boolean {
    return this.hasCandidate[slot] === 1 && this.candidateLo[slot] === lo && this.candidateHi[slot] === hi;
  }
}
