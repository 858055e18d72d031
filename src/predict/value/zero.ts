/**
 * Zero value: the candidate is always 0, so an entry is a counter and nothing else.
 * Sato and Arita, "Low-Cost Value Predictors Using Frequent Value Locality", sections 4.2 and 5.1.
 * The paper predicts every result, which is `scope = all`. It does not say when the table is trained or
 * how it starts: here at commit, and as zeros.
 */
import { withDefaults } from '../../base/setting.js';
import type { DataContext } from '../data-contract.js';
import { dataPredictor } from '../parts/definition.js';
import {
  SEQUENCE_PARAMETERS,
  type Sequence,
  SequencePredictor,
  sequenceConflict,
} from '../parts/sequence-predictor.js';

export const FREQUENT_VALUE_PARAMETERS = withDefaults(SEQUENCE_PARAMETERS, {
  entries: 8192,
  tagBits: 0,
  update: 'commit',
  confidenceMax: 3,
  confidenceThreshold: 2,
  confidencePenalty: 1,
});

const ZEROS: Sequence = {
  storageBits: 0,
  allocate() {},
  train() {},
  predict: (_entry, _ahead, out) => out.offer(0, 0),
};

export const zero = dataPredictor({
  name: 'zero',
  description: 'Always 0, for the instructions that have lately given it',
  paper: 'Sato and Arita, "Low-Cost Value Predictors Using Frequent Value Locality", section 4.2',
  parameters: FREQUENT_VALUE_PARAMETERS,
  conflict: sequenceConflict,
  create: (parameters, context: DataContext) => new SequencePredictor(ZEROS, parameters, context),
});
