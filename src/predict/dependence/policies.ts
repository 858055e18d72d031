/**
 * The three policies that keep no state: the baseline, "Blind" and "Perfect" of Calder and Reinman,
 * "A Comparative Survey of Load Speculation Architectures", 2000, sections 2.2, 4.1.1 and 4.1.4.
 * Under each, a load still waits for the data of an overlapping store whose address is known.
 * Unlike the paper, stores do not wait for one another, and the oracle does not wait for a store
 * whose bytes a later store replaces. The oracle is right on wrong paths too.
 */
import { mechanism } from '../../base/setting.js';
import type { DependencePredictor, OracleContext } from '../contracts.js';

export const never = mechanism({
  name: 'never',
  description: 'No speculation: a load waits for every older store address',
  paper: 'Calder and Reinman 2000, section 2.2',
  parameters: {},
  create: (): DependencePredictor => ({
    storageBits: 0,
    predictLoad: (_load, gate) => gate.waitForAllAddresses(),
  }),
});

export const blind = mechanism({
  name: 'blind',
  description: 'A load goes as soon as it has its own address',
  paper: 'Calder and Reinman 2000, section 4.1.1',
  parameters: {},
  create: (): DependencePredictor => ({ storageBits: 0 }),
});

export const oracle = mechanism({
  name: 'oracle',
  description: 'A load waits for exactly the stores that it reads: perfect prediction, not hardware',
  paper: 'Calder and Reinman 2000, section 4.1.4',
  parameters: {},
  create: (_parameters, { oracle }: OracleContext): DependencePredictor => ({
    storageBits: 0,
    predictLoad: (load, gate) => oracle.producers(load, gate),
  }),
});
