import type { Mechanism } from '../../base/setting.js';
import type { DependencePredictor, PredictorContext } from '../contracts.js';
import { mascot } from './mascot.js';
import { mdpTage } from './mdp-tage.js';
import { phast } from './phast.js';
import { storeDistance } from './store-distance.js';
import { storeVectors } from './store-vectors.js';

export const BY_DISTANCE: Mechanism<DependencePredictor, PredictorContext>[] = [
  storeVectors,
  storeDistance,
  mdpTage,
  phast,
  mascot,
];
