/**
 * "Perfect" of Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 4.1.4.
 * Unlike the paper's, it does not wait for a store whose bytes a later store replaces. It is right on wrong
 * paths too.
 */
import type { DependencePredictor } from '../contracts.js';
import { oracleMechanism } from './declaration.js';

export const dependenceOracle = oracleMechanism({
  name: 'oracle',
  description: 'A load waits for exactly the stores that it reads: perfect prediction, not hardware',
  paper: 'Calder and Reinman 2000, section 4.1.4',
  parameters: {},
  create: (oracle): DependencePredictor => ({
    storageBits: 0,
    predictLoad: (load, gate) => oracle.producers(load, gate),
  }),
});
