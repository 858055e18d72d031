import type { Mechanism } from '../../base/setting.js';
import type { Pipeline } from '../pipeline.js';
import { continuous } from './continuous.js';
import type { WindowOrganisation } from './contract.js';
import { distributed } from './distributed.js';
import { split } from './split.js';

/** The first is the default. */
export const WINDOW_ORGANISATIONS: readonly Mechanism<WindowOrganisation, Pipeline>[] = [
  continuous,
  split,
  distributed,
];
