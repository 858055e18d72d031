import type { Mechanism } from '../../base/setting.js';
import type { DependencePredictor, PredictorContext } from '../contracts.js';
import { cdp } from './cdp.js';
import { ecp } from './ecp.js';
import { loadWait } from './load-wait.js';
import { selective } from './selective.js';
import { storeBarrier } from './store-barrier.js';

export const WAITING: Mechanism<DependencePredictor, PredictorContext>[] = [
  loadWait,
  selective,
  storeBarrier,
  ecp,
  cdp,
];
