import type { Mechanism } from '../../base/setting.js';
import { continuous } from './continuous.js';
import type { WindowHost, WindowOrganisation } from './contract.js';
import { distributed } from './distributed.js';
import { split } from './split.js';

/** The first is the default. */
export const WINDOW_ORGANISATIONS: readonly Mechanism<WindowOrganisation, WindowHost>[] = [
  continuous,
  split,
  distributed,
];
