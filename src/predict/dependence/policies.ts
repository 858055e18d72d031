/**
 * The two policies that keep no state: the baseline and "Blind" of Calder and Reinman, "A Comparative Survey of
 * Load Speculation Architectures", 2000, sections 2.2 and 4.1.1. Under each, a load still waits for the data of an
 * overlapping store whose address is known. Unlike in the paper, stores do not wait for one another.
 */
import { mechanism } from '../../base/setting.js';
import type { DependencePredictor } from '../contracts.js';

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
