import type { Mechanism } from '../../base/setting.js';
import type { DependencePredictor, PredictorContext } from '../contracts.js';
import { mdpt } from './mdpt.js';
import { storeLoadPair } from './store-load-pair.js';
import { storeSets } from './store-sets.js';
import { sync } from './sync.js';

export const SYNCHRONISING: Mechanism<DependencePredictor, PredictorContext>[] = [
  storeSets,
  sync,
  mdpt,
  storeLoadPair,
];
