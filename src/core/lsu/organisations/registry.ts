import type { Mechanism } from '../../../base/setting.js';
import { arb } from './arb/arb.js';
import { dependenceMatrix, storeQueue } from './baselines.js';
import type { LoadStoreOrganisation, QueueHost } from './contract.js';
import { queues } from './queues.js';

/** The first is the default. */
export const LOAD_STORE_ORGANISATIONS: readonly Mechanism<LoadStoreOrganisation, QueueHost>[] = [
  queues,
  arb,
  storeQueue,
  dependenceMatrix,
];
