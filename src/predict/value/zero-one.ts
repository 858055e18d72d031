/**
 * 0/1 value: an entry keeps one bit, which is set by a result of 1 and cleared by any other.
 * Sato and Arita, "Low-Cost Value Predictors Using Frequent Value Locality", section 4.3.
 * It departs from the paper as `zero` does.
 */

import type { DataContext, Prediction } from '../data-contract.js';
import { dataPredictor } from '../parts/definition.js';
import { type Sequence, SequencePredictor, sequenceConflict } from '../parts/sequence-predictor.js';
import { FREQUENT_VALUE_PARAMETERS } from './zero.js';

class BitSequence implements Sequence {
  readonly storageBits: number;
  private readonly bits: Uint8Array;

  constructor(entries: number) {
    this.storageBits = entries;
    this.bits = new Uint8Array(entries);
  }

  allocate(entry: number, lo: number, hi: number): void {
    this.train(entry, lo, hi);
  }

  train(entry: number, lo: number, hi: number): void {
    this.bits[entry] = lo === 1 && hi === 0 ? 1 : 0;
  }

  predict(entry: number, _ahead: number, out: Prediction): void {
    out.offer(this.bits[entry], 0);
  }
}

export const zeroOne = dataPredictor({
  name: 'zero-one',
  description: '1 if the last result was 1, and otherwise 0',
  paper: 'Sato and Arita, "Low-Cost Value Predictors Using Frequent Value Locality", section 4.3',
  parameters: FREQUENT_VALUE_PARAMETERS,
  conflict: sequenceConflict,
  create: (parameters, context: DataContext) =>
    new SequencePredictor(new BitSequence(parameters.entries), parameters, context),
});
