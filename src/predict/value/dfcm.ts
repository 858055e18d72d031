/**
 * Differential finite context: an instruction's last few strides index a table, shared by all, that holds
 * the stride that followed them. That is added to its last value.
 * Goeman, Vandierendonck and De Bosschere, "Differential FCM", HPCA 2001, in the form of Orosa, Azevedo and
 * Mutlu, "AVPP", TACO 2018, sections 3 and 7.1. They do not give the hashes, the tag or the width of the
 * counter that guards a stride, so those are ours. See `dVtage` for the default policy, and
 * `SequencePredictor`.
 */
import { count, powerOfTwo, type ValuesOf, withDefaults } from '../../base/setting.js';
import { add, log2, narrowed, subtract, type Word } from '../../base/word.js';
import type { DataContext, Prediction } from '../data-contract.js';
import { dataPredictor } from '../parts/definition.js';
import { waitingLookUp } from '../parts/filters/timing.js';
import {
  SEQUENCE_PARAMETERS,
  type Sequence,
  SequencePredictor,
  sequenceConflict,
} from '../parts/sequence-predictor.js';
import { LAST_TAG_BITS, STRIDE_BITS } from './parts/differential.js';

const PARAMETERS = {
  ...withDefaults(SEQUENCE_PARAMETERS, { entries: 512, tagBits: LAST_TAG_BITS, confidence: 'probabilistic' }),
  patternEntries: powerOfTwo(512, 2, 1 << 22, 'Entries in the table of strides that all instructions share'),
  order: count(4, 1, 8, 'Past strides in a context'),
  strideBits: STRIDE_BITS,
  guardBits: count(2, 0, 7, 'Bits in the counter that must fall to 0 before a stride is replaced'),
};

const CODE_BITS = 16;

/** The XOR of a stride's four pieces, and of its sign, without which -1 would pass for 0. */
function codeOf(lo: number, hi: number): number {
  const folded = lo ^ hi;
  return (folded ^ (folded >>> CODE_BITS) ^ (hi >> 31)) & 0xffff;
}

/** Each entry's last value, and then its strides' codes, newest first. */
class Histories {
  private readonly fields: Int32Array;
  private readonly width: number;

  constructor(entries: number, order: number) {
    this.width = 2 + order;
    this.fields = new Int32Array(entries * this.width);
  }

  readLast(entry: number, out: Word): void {
    out.lo = this.fields[entry * this.width];
    out.hi = this.fields[entry * this.width + 1];
  }

  /** Codes overlap, each older one two bits further left. */
  hash(entry: number): number {
    const { fields, width } = this;
    let hash = 0;
    for (let at = (entry + 1) * width - 1; at >= entry * width + 2; at--) hash = (hash << 2) ^ fields[at];
    return hash;
  }

  push(entry: number, lo: number, hi: number, code: number): void {
    const { fields } = this;
    const first = entry * this.width;
    for (let at = first + this.width - 1; at > first + 2; at--) fields[at] = fields[at - 1];
    fields[first] = lo;
    fields[first + 1] = hi;
    fields[first + 2] = code;
  }

  clear(entry: number): void {
    this.fields.fill(0, entry * this.width, (entry + 1) * this.width);
  }

  copy(entry: number, source: Histories): void {
    for (let at = entry * this.width, end = at + this.width; at < end; at++)
      this.fields[at] = source.fields[at];
  }
}

class DifferentialContext implements Sequence {
  readonly tables = 2;
  readonly storageBits: number;
  private readonly indexBits: number;
  private readonly strideBits: number;
  private readonly guardMax: number;
  /** The speculative histories also hold the predictions in flight. */
  private readonly committed: Histories;
  private readonly speculative: Histories;
  private readonly needsRepair: Uint8Array;
  /** By pattern. */
  private readonly strides: Int32Array;
  private readonly guards: Uint8Array;
  private readonly word: Word = { lo: 0, hi: 0 };

  constructor({ entries, patternEntries, order, strideBits, guardBits }: ValuesOf<typeof PARAMETERS>) {
    this.storageBits = entries * (64 + order * CODE_BITS) + patternEntries * (strideBits + guardBits);
    this.indexBits = log2(patternEntries);
    this.strideBits = strideBits;
    this.guardMax = 2 ** guardBits - 1;
    this.committed = new Histories(entries, order);
    this.speculative = new Histories(entries, order);
    this.needsRepair = new Uint8Array(entries);
    this.strides = new Int32Array(patternEntries);
    this.guards = new Uint8Array(patternEntries);
  }

  allocate(entry: number, lo: number, hi: number): void {
    this.committed.clear(entry);
    this.committed.push(entry, lo, hi, 0);
  }

  train(entry: number, lo: number, hi: number): void {
    const { committed, guards, word } = this;
    const pattern = this.patternOf(committed, entry);
    committed.readLast(entry, word);
    subtract(word, lo, hi, word.lo, word.hi);
    const stride = narrowed(word.lo, this.strideBits);
    if (this.strides[pattern] === stride) guards[pattern] = Math.min(this.guardMax, guards[pattern] + 1);
    else if (guards[pattern] > 0) guards[pattern]--;
    else this.strides[pattern] = stride;
    committed.push(entry, lo, hi, codeOf(word.lo, word.hi));
  }

  predict(entry: number, ahead: number, out: Prediction): void {
    if (this.needsRepair[entry] === 1) {
      this.needsRepair[entry] = 0;
      this.speculative.copy(entry, this.committed);
      for (let instance = 0; instance < ahead; instance++) this.advance(entry, out);
    }
    this.advance(entry, out);
    out.hasCandidate = true;
  }

  repair(entry: number): void {
    this.needsRepair[entry] = 1;
  }

  /** Takes the speculative history one prediction further, and writes that prediction. */
  private advance(entry: number, out: Word): void {
    const { speculative } = this;
    const stride = this.strides[this.patternOf(speculative, entry)];
    speculative.readLast(entry, out);
    add(out, out.lo, out.hi, stride, stride >> 31);
    speculative.push(entry, out.lo, out.hi, codeOf(stride, stride >> 31));
  }

  private patternOf(histories: Histories, entry: number): number {
    let folded = 0;
    for (let hash = histories.hash(entry); hash !== 0; hash >>>= this.indexBits) folded ^= hash;
    return folded & (this.strides.length - 1);
  }
}

export const dfcm = dataPredictor({
  name: 'dfcm',
  description: 'The last value plus whatever stride followed its last four, in any instruction',
  paper: 'Goeman et al., HPCA 2001, as described by Orosa et al., TACO 2018, section 7.1',
  parameters: PARAMETERS,
  filterDefaults: waitingLookUp(3, 2),
  conflict: sequenceConflict,
  create: (parameters, context: DataContext) =>
    new SequencePredictor(new DifferentialContext(parameters), parameters, context),
});
