/**
 * Register value: a load brings what its destination register already holds. The table keeps only confidence.
 * Tullsen and Seng, "Storageless Value Prediction Using Prior Register Values", ISCA 1999, in the form of
 * Burtscher and Zorn, "Hybrid Load-Value Predictors", IEEE Transactions on Computers 2002, section 2.2.
 * That paper does not say what happens if the old value is still being computed at dispatch. Here there is
 * no candidate, and the confidence stays as it is.
 */

import type { DataContext } from '../data-contract.js';
import { oracleCounters } from '../oracle/counters.js';
import { dataPredictor } from '../parts/definition.js';
import { timing } from '../parts/filters/timing.js';
import { type Sequence, SequencePredictor, sequenceConflict } from '../parts/sequence-predictor.js';
import { burtscherParameters } from './parts/burtscher-defaults.js';

const OLD_VALUE: Sequence = {
  storageBits: 0,
  allocate() {},
  train() {},
  predict(_entry, _ahead, out, op) {
    out.hasCandidate = op.readDestination(out);
  },
};

export const register = dataPredictor({
  name: 'register',
  description: 'What the destination register already holds',
  paper: 'Tullsen and Seng, ISCA 1999, as in Burtscher and Zorn, IEEE TC 2002, section 2.2',
  parameters: burtscherParameters([15, 4], [7, 1]),
  with: [oracleCounters],
  // The register is known only at dispatch.
  without: [timing],
  conflict: sequenceConflict,
  create: (parameters, context: DataContext) => new SequencePredictor(OLD_VALUE, parameters, context),
});
