import { PC_BITS, pcIndex } from '../../base/pc-index.js';
import { choice, count, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { type DataOp, type DataPredictor, Prediction, type PredictorStats } from '../data-contract.js';
import type { Confidence } from './confidence/contract.js';
import { SaturatingCounters } from './confidence/counters.js';
import { CONFIDENCE_PARAMETERS, confidenceConflict, createConfidence } from './confidence/schemes.js';
import { UndoableCounters } from './confidence/undoable.js';
import type { BankedContext, Banks, UpdateQueues } from './filters/bank-ports.js';
import { Entry, InstanceTable } from './instance-table.js';

const UPDATE = choice(
  ['predict', 'confident', 'write-back', 'commit'],
  'When an entry is updated: speculatively with each candidate, or each confident one, and repaired at commit; or only with the true number, at write-back or commit',
);

export const SEQUENCE_PARAMETERS = {
  entries: powerOfTwo(4096, 1, 1 << 20, 'Instructions tracked, direct-mapped by PC'),
  tagBits: count(
    PC_BITS,
    0,
    PC_BITS,
    'Bits of the PC above the index that an entry keeps, as far as there are any',
  ),
  update: UPDATE,
  ...CONFIDENCE_PARAMETERS,
};
export type SequenceParameters = ValuesOf<typeof SEQUENCE_PARAMETERS>;

export function sequenceConflict(parameters: SequenceParameters): string | undefined {
  if (parameters.confidence === 'tag' && parameters.tagBits === 0)
    return 'confidence = tag needs a tag. Raise tagBits, or use confidence = none';
  return confidenceConflict(parameters);
}

/** How an entry predicts its instruction's next address or value from earlier ones. Entries start as 0. */
export interface Sequence {
  readonly storageBits: number;
  /** How many tables a prediction reads and an update writes, if not 1. */
  readonly tables?: number;
  /** Gives the entry to another instruction, whose first address or value this is. */
  allocate(entry: number, lo: number, hi: number): void;
  /** Updates the entry with that instruction's next address or value. */
  train(entry: number, lo: number, hi: number): void;
  /** Offers a candidate. `ahead` older instances have not trained yet, and are taken to be as predicted. */
  predict(entry: number, ahead: number, out: Prediction, op: DataOp): void;
  /** The entry's speculative state is stale, so the next `predict` must rebuild it from `ahead`. */
  repair?(entry: number): void;
}

const enum Status {
  /** Its candidate has updated the entry speculatively. */
  IsAhead = 1,
  HasTrained = 2,
}

/** All that training needs of an instruction, so that it can wait in a queue. */
class TrainingRecord {
  pc = 0;
  lo = 0;
  hi = 0;
  /** Its candidate is still to train the confidence, and the entry has not been replaced since. */
  movesConfidence = false;
  wasRight = false;
  wasAhead = false;
}

/**
 * Makes a predictor of a `Sequence`, with a table indexed by PC, a confidence scheme and an update policy.
 *
 * `update = predict` is that of Calder and Reinman, "A Comparative Survey of Load Speculation Architectures",
 * 2000, sections 3.2 and 5.1: each candidate advances the entry, and commit repairs it. The paper
 * leaves allocation open; here an instruction that missed takes the entry when it commits, so a wrong
 * path evicts nothing. Plain counters move at write-back and are undone by a squash; other schemes cannot be
 * undone, and move at commit. `write-back` trains out of order and on wrong paths, and undoes nothing:
 * Burtscher and Zorn, "Hybrid Load-Value Predictors", 2002, section 3. Behind banks, training waits its turn
 * or is dropped, except that of counters that can be undone.
 */
export class SequencePredictor implements DataPredictor {
  readonly storageBits: number;
  readonly stats: PredictorStats;
  readonly table: InstanceTable;
  private readonly confidence: Confidence;
  private readonly undoable: UndoableCounters | undefined = undefined;
  private readonly update: SequenceParameters['update'];
  /** By entry: the instances in flight whose candidates have updated it speculatively. */
  private readonly ahead: Int32Array;
  /** Likewise those that have committed, and whose updates are still queued. */
  private readonly queuedAhead: Int32Array;
  private readonly banks: Banks | undefined;
  private readonly queues: UpdateQueues<TrainingRecord> | undefined;
  private readonly record = new TrainingRecord();
  private readonly tables: number;
  /** By slot. The candidate is kept whether or not it was used. */
  private readonly candidates: Prediction[];
  private readonly statuses: Uint8Array;

  constructor(
    private readonly sequence: Sequence,
    parameters: SequenceParameters,
    { instructionSlots, stats, tableBanks }: BankedContext,
  ) {
    const { entries, update } = parameters;
    const tagBits = parameters.confidence === 'none' ? 0 : parameters.tagBits;
    this.stats = stats;
    this.update = update;
    this.table = new InstanceTable(entries, instructionSlots, tagBits);
    this.confidence = createConfidence(parameters, entries, stats);
    if ((update === 'predict' || update === 'confident') && this.confidence instanceof SaturatingCounters)
      this.undoable = new UndoableCounters(this.confidence, this.table, instructionSlots);
    this.ahead = new Int32Array(entries);
    this.queuedAhead = new Int32Array(entries);
    this.banks = tableBanks;
    this.queues = tableBanks?.queuesOf(
      () => new TrainingRecord(),
      (record) => this.applyQueued(record),
    );
    this.tables = sequence.tables ?? 1;
    this.candidates = Array.from({ length: instructionSlots }, () => new Prediction());
    this.statuses = new Uint8Array(instructionSlots);
    this.storageBits = entries * this.table.tagBits + this.confidence.storageBits + sequence.storageBits;
  }

  predict(op: DataOp, out: Prediction): boolean {
    const { table, confidence, sequence, update } = this;
    const { slot } = op;
    this.banks?.catchUp();
    const entry = table.find(op);
    this.stats.reads += entry === Entry.None ? 1 : this.tables;
    this.statuses[slot] = 0;
    if (entry === Entry.None) {
      this.candidates[slot].clear();
      table.exclude(op);
      return false;
    }
    out.confidence = this.undoable === undefined ? confidence.level(entry) : this.undoable.read(entry, slot);
    sequence.predict(entry, this.ahead[entry] + this.queuedAhead[entry], out, op);
    table.join(entry, op);
    this.candidates[slot].copy(out);
    const isConfident = out.hasCandidate && out.confidence >= confidence.threshold;
    if (update === 'predict' || (update === 'confident' && isConfident)) {
      this.statuses[slot] = Status.IsAhead;
      this.ahead[entry]++;
    } else sequence.repair?.(entry);
    return isConfident;
  }

  verify(op: DataOp, lo: number, hi: number): void {
    const { slot } = op;
    if (this.update === 'write-back') {
      if (this.statuses[slot] !== Status.HasTrained) this.train(op, lo, hi);
      this.statuses[slot] = Status.HasTrained;
    } else if (this.undoable !== undefined && this.candidates[slot].hasCandidate) {
      const entry = this.table.entryOf(op);
      if (entry !== Entry.None) this.undoable.verify(entry, slot, this.candidates[slot].is(lo, hi));
    }
  }

  commit(op: DataOp, lo: number, hi: number): void {
    const entry = this.table.entryOf(op);
    if (entry !== Entry.None) {
      this.table.leaveOldest(entry);
      if (this.statuses[op.slot] === Status.IsAhead) this.ahead[entry]--;
    }
    if (this.update !== 'write-back') this.train(op, lo, hi);
  }

  squash(op: DataOp): void {
    const entry = this.table.entryOf(op);
    if (entry === Entry.None) return;
    this.table.leaveYoungest(entry);
    if (this.statuses[op.slot] === Status.IsAhead) this.ahead[entry]--;
    this.undoable?.squash(entry, op.slot);
    this.sequence.repair?.(entry);
  }

  private train(op: DataOp, lo: number, hi: number): void {
    const { queues } = this;
    // This comes first, since the queued updates that it lets through may change the entry's owner.
    const queued = queues?.add(op.pc);
    const record = queued ?? this.record;
    const candidate = this.candidates[op.slot];
    const entry = this.table.entryOf(op);
    record.pc = op.pc;
    record.lo = lo;
    record.hi = hi;
    record.movesConfidence = entry !== Entry.None && candidate.hasCandidate;
    record.wasRight = candidate.is(lo, hi);
    record.wasAhead = entry !== Entry.None && this.statuses[op.slot] === Status.IsAhead;
    if (queues === undefined) this.apply(record);
    else if (entry !== Entry.None) this.postpone(entry, record, queued === undefined);
  }

  private postpone(entry: number, record: TrainingRecord, isDropped: boolean): void {
    if (this.undoable !== undefined && record.movesConfidence) {
      this.confidence.train(entry, record.wasRight);
      record.movesConfidence = false;
    }
    if (isDropped) this.sequence.repair?.(entry);
    else if (record.wasAhead) this.queuedAhead[entry]++;
  }

  private applyQueued(record: TrainingRecord): void {
    if (record.wasAhead) this.queuedAhead[pcIndex(record.pc, this.table.entries)]--;
    this.apply(record);
  }

  private apply(record: TrainingRecord): void {
    const { table, confidence, sequence } = this;
    let entry = table.find(record);
    if (entry === Entry.None) {
      this.stats.writes++;
      entry = table.claim(record);
      this.ahead[entry] = 0;
      confidence.reset(entry);
      sequence.allocate(entry, record.lo, record.hi);
      sequence.repair?.(entry);
      return;
    }
    this.stats.writes += this.tables;
    if (record.movesConfidence) confidence.train(entry, record.wasRight);
    sequence.train(entry, record.lo, record.hi);
    if (!record.wasAhead || !record.wasRight) sequence.repair?.(entry);
  }
}
