import { withDefaults } from '../../../base/setting.js';
import { SEQUENCE_PARAMETERS } from '../../parts/sequence-predictor.js';

type ByRecovery = readonly [squash: number, reissue: number];

/**
 * The table of Burtscher and Zorn, "Hybrid Load-Value Predictors", 2002, sections 3 and 4: 2048 lines with no
 * tags, updated at write-back, with SAg confidence. Its Table 4 gives each predictor's threshold and penalty.
 */
export function burtscherParameters(
  confidenceThreshold: ByRecovery,
  confidencePenalty: ByRecovery,
): typeof SEQUENCE_PARAMETERS {
  return withDefaults(SEQUENCE_PARAMETERS, {
    entries: 2048,
    tagBits: 0,
    update: 'write-back',
    confidence: 'sag',
    confidenceMax: [15, 7],
    confidenceThreshold,
    confidencePenalty,
  });
}
