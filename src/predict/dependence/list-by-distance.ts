import type { Mechanism } from '../../base/setting.js';
import type { DependencePredictor, PredictorContext } from '../contracts.js';

export const BY_DISTANCE: Mechanism<DependencePredictor, PredictorContext>[] = [];
