/**
 * Context prediction: a load's last few numbers index a pattern table, shared by all loads, that
 * holds what followed them last time.
 * Sazeides and Smith, "The Predictability of Data Values", MICRO 1997, in the form of Calder and
 * Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 5.1.3.
 * The paper does not give the direction of its shifts: here the newest number is position 0 and
 * older ones shift left. Histories are kept folded, but `storageBits` counts whole numbers, as the
 * paper's table holds them. See also `SequencePredictor`.
 * `hashBits = 8`, `hashShift = 1` and `patternEntries = 2048` make the finite context method of Burtscher and
 * Zorn, "Hybrid Load-Value Predictors", 2002, section 2.5, whose table does hold the folded numbers.
 */
import { count, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import type { DataContext, Prediction } from '../data-contract.js';
import { oracleCounters } from '../oracle/counters.js';
import { dataPredictor } from '../parts/definition.js';
import {
  SEQUENCE_PARAMETERS,
  type Sequence,
  SequencePredictor,
  sequenceConflict,
} from '../parts/sequence-predictor.js';

export const CONTEXT_PARAMETERS = {
  ...SEQUENCE_PARAMETERS,
  patternEntries: powerOfTwo(16384, 2, 1 << 22, 'Entries in the pattern table that all loads share'),
  order: count(4, 1, 8, 'Past numbers in a context'),
  hashBits: count(
    0,
    0,
    22,
    "Bits to which a past number is folded and kept; 0 keeps it whole, and folds it to the index's width",
  ),
  hashShift: count(2, 0, 4, 'Bits by which a folded number is shifted for each step of its age'),
};
type Parameters = ValuesOf<typeof CONTEXT_PARAMETERS>;

function contextConflict(parameters: Parameters): string | undefined {
  const { hashBits, patternEntries } = parameters;
  if (hashBits <= log2(patternEntries)) return sequenceConflict(parameters);
  return `hashBits (${hashBits}) is wider than the index of ${patternEntries} patterns. Lower it, or raise patternEntries`;
}

class ContextSequence implements Sequence {
  readonly storageBits: number;
  readonly tables = 2;
  private readonly order: number;
  private readonly hashBits: number;
  private readonly hashShift: number;
  /** `order` folded numbers for each entry, newest first: the committed ones, and the speculative. */
  private readonly committed: Int32Array;
  private readonly speculative: Int32Array;
  private readonly needsRepair: Uint8Array;
  private readonly patternLo: Int32Array;
  private readonly patternHi: Int32Array;
  private readonly patternFolded: Int32Array;

  constructor({ entries, patternEntries, order, hashBits, hashShift }: Parameters) {
    this.storageBits = entries * order * (hashBits || 64) + 64 * patternEntries;
    this.order = order;
    this.hashBits = hashBits || log2(patternEntries);
    this.hashShift = hashShift;
    this.committed = new Int32Array(entries * order);
    this.speculative = new Int32Array(entries * order);
    this.needsRepair = new Uint8Array(entries);
    this.patternLo = new Int32Array(patternEntries);
    this.patternHi = new Int32Array(patternEntries);
    this.patternFolded = new Int32Array(patternEntries);
  }

  allocate(entry: number, lo: number, hi: number): void {
    this.committed.fill(0, entry * this.order, (entry + 1) * this.order);
    this.push(this.committed, entry, this.fold(lo, hi));
  }

  train(entry: number, lo: number, hi: number): void {
    const pattern = this.patternOf(this.committed, entry);
    const folded = this.fold(lo, hi);
    this.patternLo[pattern] = lo;
    this.patternHi[pattern] = hi;
    this.patternFolded[pattern] = folded;
    this.push(this.committed, entry, folded);
  }

  predict(entry: number, ahead: number, out: Prediction): void {
    if (this.needsRepair[entry] === 1) {
      this.needsRepair[entry] = 0;
      for (let at = entry * this.order, end = at + this.order; at < end; at++)
        this.speculative[at] = this.committed[at];
      for (let instance = 0; instance < ahead; instance++) this.advance(entry);
    }
    const pattern = this.advance(entry);
    out.offer(this.patternLo[pattern], this.patternHi[pattern]);
  }

  repair(entry: number): void {
    this.needsRepair[entry] = 1;
  }

  /** Takes the speculative history one prediction further, and returns that prediction's pattern. */
  private advance(entry: number): number {
    const pattern = this.patternOf(this.speculative, entry);
    this.push(this.speculative, entry, this.patternFolded[pattern]);
    return pattern;
  }

  private patternOf(histories: Int32Array, entry: number): number {
    let hash = 0;
    for (let age = 0; age < this.order; age++)
      hash ^= histories[entry * this.order + age] << (this.hashShift * age);
    return hash & (this.patternLo.length - 1);
  }

  private push(histories: Int32Array, entry: number, folded: number): void {
    const newest = entry * this.order;
    for (let at = newest + this.order - 1; at > newest; at--) histories[at] = histories[at - 1];
    histories[newest] = folded;
  }

  /** The XOR of a number's pieces. */
  private fold(lo: number, hi: number): number {
    const bits = this.hashBits;
    let folded = 0;
    for (let low = lo, high = hi; (low | high) !== 0; high >>>= bits) {
      folded ^= low;
      low = (low >>> bits) | (high << (32 - bits));
    }
    return folded & ((1 << bits) - 1);
  }
}

export const context = dataPredictor({
  name: 'context',
  description: 'Whatever followed the last four, in any load',
  paper: 'Sazeides and Smith, MICRO 1997; Calder and Reinman 2000, section 5.1.3',
  parameters: CONTEXT_PARAMETERS,
  with: [oracleCounters],
  conflict: contextConflict,
  create: (parameters, host: DataContext) =>
    new SequencePredictor(new ContextSequence(parameters), parameters, host),
});
