import type { Mechanism } from '../../base/setting.js';
import type { DependencePredictor, PredictorContext } from '../contracts.js';
import { loadWait } from './load-wait.js';

export const WAITING: Mechanism<DependencePredictor, PredictorContext>[] = [loadWait];
