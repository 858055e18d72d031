/**
 * Store-load pairs: a pair that has violated is always synchronised, by data address, until random
 * replacement takes it from the prediction table. It is `mdpt` without counters.
 * Wang and Liu, "A Study on Memory Dependence Predictor", a course report, University of
 * Wisconsin-Madison, section 2.4, with the sizes of section 3.1.
 * Their MDST never replaces, and section 4.1 leaves two faults unsolved: a load that no store
 * signals waits for ever, and a signal that no load takes is never freed. Here such a load goes once
 * every older store has issued, and a new entry may take the oldest full one. A waiting load's entry
 * is never taken: when all are such, a load goes unsynchronised and a signal is lost.
 * Other open points are settled as in `mdpt`.
 */
import { capacity, mechanism } from '../../../base/setting.js';
import type { PredictorContext } from '../../contracts.js';
import { PairSynchroniser } from './pair-synchroniser.js';

export const storeLoadPair = mechanism({
  name: 'store-load-pair',
  description: 'A load waits for a signal, tagged by address, from each store that it has ever violated with',
  paper: 'Wang and Liu, A Study on Memory Dependence Predictor, section 2.4',
  parameters: {
    entries: capacity(64, 1, 1 << 16, 'Prediction table (MDPT) of load and store PCs, fully associative'),
    syncEntries: capacity(128, 1, 1 << 16, 'Synchronisation table (MDST), fully associative'),
  },
  create: ({ entries, syncEntries }, context: PredictorContext) =>
    new PairSynchroniser({ entries, syncEntries, replacement: 'random', replacesEmpty: false }, context),
});
