import { PC_BITS, pcIndex } from '../../base/pc-index.js';
import { choice, count, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { type DataOp, type DataPredictor, Prediction, type Tally } from '../data-contract.js';
import type { Confidence } from './confidence/contract.js';
import { SaturatingCounters } from './confidence/counters.js';
import { CONFIDENCE_PARAMETERS, confidenceConflict, createConfidence } from './confidence/schemes.js';
import { UndoableCounters } from './confidence/undoable.js';
import type { BankedContext, Banks, UpdateQueues } from './filters/bank-ports.js';
import { Entry, InstanceTable } from './instance-table.js';

const UPDATE = choice(
  ['predict', 'confident', 'write-back', 'commit'],
  'When an entry moves on: with each candidate, or each confident one, until commit repairs it; or only with the true number',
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

/** A rule for the next number in each table entry's series, be they addresses or values. Entries start as zeros. */
export interface Sequence {
  readonly storageBits: number;
  /** The tables that a candidate reads and a number writes, if not 1. */
  readonly tables?: number;
  /** The entry has a new owner, and this is its first number. */
  start(entry: number, lo: number, hi: number): void;
  /** A later one. */
  learn(entry: number, lo: number, hi: number): void;
  /** Offers the number after those learnt and `ahead` more, which are taken to be as predicted. */
  next(entry: number, ahead: number, out: Prediction, op: DataOp): void;
  /** The next call of `next` cannot take it that `ahead` has just grown by the last one's prediction. */
  repair?(entry: number): void;
}

const enum Note {
  /** Its candidate has moved the entry on. */
  IsAhead = 1,
  HasTrained = 2,
}

/** All that training needs of an instruction, so that it can wait in a queue. */
class Lesson {
  pc = 0;
  lo = 0;
  hi = 0;
  /** Its candidate came from the entry's present owner, and is yet to count for or against it. */
  movesConfidence = false;
  wasRight = false;
  wasAhead = false;
}

/**
 * A sequence rule with a table by PC, a confidence scheme and a time of update.
 *
 * `predict` is that of Calder and Reinman, "A Comparative Survey of Load Speculation Architectures",
 * 2000, sections 3.2 and 5.1: each candidate advances the entry, and commit repairs it. The paper
 * leaves allocation open; here an instruction that missed takes the entry when it commits, so a wrong
 * path evicts nothing. Plain counters move at write-back and are undone by a squash; other schemes cannot be
 * undone, and move at commit. `write-back` trains out of order and on wrong paths, and undoes nothing:
 * Burtscher and Zorn, "Hybrid Load-Value Predictors", 2002, section 3. Behind banks, training waits its turn or is
 * dropped, except that of counters that can be undone.
 */
export class SequencePredictor implements DataPredictor {
  readonly storageBits: number;
  readonly tally: Tally;
  readonly table: InstanceTable;
  private readonly confidence: Confidence;
  private readonly early: UndoableCounters | undefined = undefined;
  private readonly update: SequenceParameters['update'];
  /** By entry: the instances in flight whose candidates have moved it on. */
  private readonly ahead: Int32Array;
  /** Likewise those that have committed, and whose lessons are still queued. */
  private readonly queuedAhead: Int32Array;
  private readonly banks: Banks | undefined;
  private readonly queues: UpdateQueues<Lesson> | undefined;
  private readonly lesson = new Lesson();
  private readonly tables: number;
  /** By slot. The candidate is kept whether or not it was used. */
  private readonly candidates: Prediction[];
  private readonly notes: Uint8Array;

  constructor(
    private readonly sequence: Sequence,
    parameters: SequenceParameters,
    { instructionSlots, tally, tableBanks }: BankedContext,
  ) {
    const { entries, update } = parameters;
    const tagBits = parameters.confidence === 'none' ? 0 : parameters.tagBits;
    this.tally = tally;
    this.update = update;
    this.table = new InstanceTable(entries, instructionSlots, tagBits);
    this.confidence = createConfidence(parameters, entries, tally);
    if ((update === 'predict' || update === 'confident') && this.confidence instanceof SaturatingCounters)
      this.early = new UndoableCounters(this.confidence, this.table, instructionSlots);
    this.ahead = new Int32Array(entries);
    this.queuedAhead = new Int32Array(entries);
    this.banks = tableBanks;
    this.queues = tableBanks?.queuesOf(
      () => new Lesson(),
      (lesson) => this.learnQueued(lesson),
    );
    this.tables = sequence.tables ?? 1;
    this.candidates = Array.from({ length: instructionSlots }, () => new Prediction());
    this.notes = new Uint8Array(instructionSlots);
    this.storageBits = entries * this.table.tagBits + this.confidence.storageBits + sequence.storageBits;
  }

  predict(op: DataOp, out: Prediction): boolean {
    const { table, confidence, sequence, update } = this;
    const { slot } = op;
    this.banks?.catchUp();
    const entry = table.find(op);
    this.tally.reads += entry === Entry.None ? 1 : this.tables;
    this.notes[slot] = 0;
    if (entry === Entry.None) {
      this.candidates[slot].clear();
      table.exclude(op);
      return false;
    }
    out.confidence = this.early === undefined ? confidence.level(entry) : this.early.read(entry, slot);
    sequence.next(entry, this.ahead[entry] + this.queuedAhead[entry], out, op);
    table.join(entry, op);
    this.candidates[slot].copy(out);
    const isConfident = out.hasCandidate && out.confidence >= confidence.threshold;
    if (update === 'predict' || (update === 'confident' && isConfident)) {
      this.notes[slot] = Note.IsAhead;
      this.ahead[entry]++;
    } else sequence.repair?.(entry);
    return isConfident;
  }

  verify(op: DataOp, lo: number, hi: number): void {
    const { slot } = op;
    if (this.update === 'write-back') {
      if (this.notes[slot] !== Note.HasTrained) this.train(op, lo, hi);
      this.notes[slot] = Note.HasTrained;
    } else if (this.early !== undefined && this.candidates[slot].hasCandidate) {
      const entry = this.table.entryOf(op);
      if (entry !== Entry.None) this.early.verify(entry, slot, this.candidates[slot].is(lo, hi));
    }
  }

  commit(op: DataOp, lo: number, hi: number): void {
    const entry = this.table.entryOf(op);
    if (entry !== Entry.None) {
      this.table.leaveOldest(entry);
      if (this.notes[op.slot] === Note.IsAhead) this.ahead[entry]--;
    }
    if (this.update !== 'write-back') this.train(op, lo, hi);
  }

  squash(op: DataOp): void {
    const entry = this.table.entryOf(op);
    if (entry === Entry.None) return;
    this.table.leaveYoungest(entry);
    if (this.notes[op.slot] === Note.IsAhead) this.ahead[entry]--;
    this.early?.squash(entry, op.slot);
    this.sequence.repair?.(entry);
  }

  private train(op: DataOp, lo: number, hi: number): void {
    const { queues } = this;
    // This comes first, since the lessons that it lets through may change the entry's owner.
    const queued = queues?.add(op.pc);
    const lesson = queued ?? this.lesson;
    const candidate = this.candidates[op.slot];
    const entry = this.table.entryOf(op);
    lesson.pc = op.pc;
    lesson.lo = lo;
    lesson.hi = hi;
    lesson.movesConfidence = entry !== Entry.None && candidate.hasCandidate;
    lesson.wasRight = candidate.is(lo, hi);
    lesson.wasAhead = entry !== Entry.None && this.notes[op.slot] === Note.IsAhead;
    if (queues === undefined) this.learn(lesson);
    else if (entry !== Entry.None) this.postpone(entry, lesson, queued === undefined);
  }

  private postpone(entry: number, lesson: Lesson, isDropped: boolean): void {
    if (this.early !== undefined && lesson.movesConfidence) {
      this.confidence.train(entry, lesson.wasRight);
      lesson.movesConfidence = false;
    }
    if (isDropped) this.sequence.repair?.(entry);
    else if (lesson.wasAhead) this.queuedAhead[entry]++;
  }

  private learnQueued(lesson: Lesson): void {
    if (lesson.wasAhead) this.queuedAhead[pcIndex(lesson.pc, this.table.entries)]--;
    this.learn(lesson);
  }

  private learn(lesson: Lesson): void {
    const { table, confidence, sequence } = this;
    let entry = table.find(lesson);
    if (entry === Entry.None) {
      this.tally.writes++;
      entry = table.claim(lesson);
      this.ahead[entry] = 0;
      confidence.reset(entry);
      sequence.start(entry, lesson.lo, lesson.hi);
      sequence.repair?.(entry);
      return;
    }
    this.tally.writes += this.tables;
    if (lesson.movesConfidence) confidence.train(entry, lesson.wasRight);
    sequence.learn(entry, lesson.lo, lesson.hi);
    if (!lesson.wasAhead || !lesson.wasRight) sequence.repair?.(entry);
  }
}
