/**
 * Last value, or last address: a load repeats itself.
 * Lipasti, Wilkerson and Shen, "Value Locality and Load Value Prediction", ASPLOS 1996, in the form
 * of Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section
 * 5.1.1. It departs from that form only where `SequencePredictor` says.
 */

import type { DataContext, Prediction } from '../data-contract.js';
import { oracleCounters } from '../oracle/counters.js';
import { dataPredictor } from '../parts/definition.js';
import {
  SEQUENCE_PARAMETERS,
  type Sequence,
  SequencePredictor,
  sequenceConflict,
} from '../parts/sequence-predictor.js';

class LastSequence implements Sequence {
  readonly storageBits: number;
  private readonly lastLo: Int32Array;
  private readonly lastHi: Int32Array;

  constructor(entries: number) {
    this.storageBits = entries * 64;
    this.lastLo = new Int32Array(entries);
    this.lastHi = new Int32Array(entries);
  }

  allocate(entry: number, lo: number, hi: number): void {
    this.train(entry, lo, hi);
  }

  train(entry: number, lo: number, hi: number): void {
    this.lastLo[entry] = lo;
    this.lastHi[entry] = hi;
  }

  predict(entry: number, _ahead: number, out: Prediction): void {
    out.offer(this.lastLo[entry], this.lastHi[entry]);
  }
}

export const last = dataPredictor({
  name: 'last',
  description: 'The same as last time',
  paper: 'Lipasti, Wilkerson and Shen, ASPLOS 1996; Calder and Reinman 2000, section 5.1.1',
  parameters: SEQUENCE_PARAMETERS,
  with: [oracleCounters],
  conflict: sequenceConflict,
  create: (parameters, context: DataContext) =>
    new SequencePredictor(new LastSequence(parameters.entries), parameters, context),
});
