/**
 * Two-delta stride: the last number plus a stride, which changes only when a new difference has
 * been seen twice running.
 * Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section
 * 5.1.2. It departs from the paper only where `SequencePredictor` says.
 * `strideBits = 8` is the form of Burtscher and Zorn, "Hybrid Load-Value Predictors", 2002, section 2.3: a
 * difference keeps its low bits, with a sign.
 */
import { count } from '../../base/setting.js';
import { add, multiply, subtract, type Word } from '../../base/word.js';
import type { DataContext, Prediction } from '../data-contract.js';
import { oracleCounters } from '../oracle/counters.js';
import { dataPredictor } from '../parts/definition.js';
import {
  SEQUENCE_PARAMETERS,
  type Sequence,
  SequencePredictor,
  sequenceConflict,
} from '../parts/sequence-predictor.js';

export const STRIDE_PARAMETERS = {
  ...SEQUENCE_PARAMETERS,
  strideBits: count(64, 1, 64, 'Low bits that are kept of a stride, the highest being its sign'),
};

/** An entry's three 64-bit fields, each low half first. */
const enum Field {
  Last = 0,
  Stride = 2,
  LastDelta = 4,
  Count = 6,
}

export class StrideSequence implements Sequence {
  readonly storageBits: number;
  private readonly fields: Int32Array;
  private readonly delta: Word = { lo: 0, hi: 0 };

  constructor(
    entries: number,
    private readonly strideBits = 64,
  ) {
    this.fields = new Int32Array(entries * Field.Count);
    this.storageBits = entries * (64 + 2 * strideBits);
  }

  allocate(entry: number, lo: number, hi: number): void {
    const at = entry * Field.Count;
    this.set(at + Field.Last, lo, hi);
    this.set(at + Field.Stride, 0, 0);
    this.set(at + Field.LastDelta, 0, 0);
  }

  train(entry: number, lo: number, hi: number): void {
    const { fields, delta } = this;
    const at = entry * Field.Count;
    subtract(delta, lo, hi, fields[at + Field.Last], fields[at + Field.Last + 1]);
    this.truncate(delta);
    if (delta.lo === fields[at + Field.LastDelta] && delta.hi === fields[at + Field.LastDelta + 1]) {
      this.set(at + Field.Stride, delta.lo, delta.hi);
    }
    this.set(at + Field.LastDelta, delta.lo, delta.hi);
    this.set(at + Field.Last, lo, hi);
  }

  /** Each prediction in flight has advanced the entry by one stride. */
  predict(entry: number, ahead: number, out: Prediction): void {
    const { fields } = this;
    const at = entry * Field.Count;
    multiply(out, fields[at + Field.Stride], fields[at + Field.Stride + 1], ahead + 1, 0);
    add(out, out.lo, out.hi, fields[at + Field.Last], fields[at + Field.Last + 1]);
    out.hasCandidate = true;
  }

  private truncate(delta: Word): void {
    const spare = -this.strideBits & 31;
    if (this.strideBits > 32) delta.hi = (delta.hi << spare) >> spare;
    else {
      delta.lo = (delta.lo << spare) >> spare;
      delta.hi = delta.lo >> 31;
    }
  }

  private set(at: number, lo: number, hi: number): void {
    this.fields[at] = lo;
    this.fields[at + 1] = hi;
  }
}

export const stride = dataPredictor({
  name: 'stride',
  description: 'The last one plus a stride that has been seen twice running',
  paper: 'Calder and Reinman 2000, section 5.1.2',
  parameters: STRIDE_PARAMETERS,
  with: [oracleCounters],
  conflict: sequenceConflict,
  create: (parameters, context: DataContext) =>
    new SequencePredictor(new StrideSequence(parameters.entries, parameters.strideBits), parameters, context),
});
