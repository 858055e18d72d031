import type { Mechanism } from '../../base/setting.js';
import type { DependencePredictor, PredictorContext } from '../contracts.js';
import { storeSets } from './store-sets.js';

export const SYNCHRONISING: Mechanism<DependencePredictor, PredictorContext>[] = [storeSets];
