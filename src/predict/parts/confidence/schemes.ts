/** The confidence schemes, and the parameters that choose one. */

import { itemsOf, numberList } from '../../../base/list-setting.js';
import { choice, count, type ValuesOf } from '../../../base/setting.js';
import { onlyIf } from '../../../base/unused-parameters.js';
import type { PredictorStats } from '../../data-contract.js';
import type { Confidence } from './contract.js';
import { NoConfidence, ProbabilisticCounters, SaturatingCounters } from './counters.js';
import { AdaptiveHistories, ProfiledHistories, StaticHistories } from './histories.js';
import { MAX_HISTORY_BITS, MIN_HISTORY_BITS, PATTERNS, readPatterns } from './patterns.js';

export const SCHEMES = [
  'counter',
  'probabilistic',
  'none',
  'tag',
  'sag',
  'sag-reset',
  'ssg',
  'profile',
  'perfect',
] as const;

export const CONFIDENCE_PARAMETERS = {
  confidence: choice(
    SCHEMES,
    'What decides whether a candidate is used; see the page on address and value prediction',
  ),
  confidenceMax: { ...count(31, 1, 255, 'Where the confidence counter saturates'), reissueDefault: 3 },
  confidenceThreshold: { ...count(30, 0, 255, 'A prediction is used at or above this'), reissueDefault: 2 },
  confidencePenalty: {
    ...count(15, 0, 255, 'Taken off for a wrong candidate, used or not; sag-reset takes all'),
    reissueDefault: 1,
  },
  confidenceIncrement: count(1, 1, 255, 'Added for a right candidate, used or not'),
  confidenceOdds: numberList(
    '1/16/16/16/16/32/32',
    1,
    4096,
    'Probabilistic: each step up is taken once in so many right candidates, and a prediction is used at the top',
  ),
  confidenceHistory: count(
    10,
    MIN_HISTORY_BITS,
    MAX_HISTORY_BITS,
    'Outcomes that an entry keeps under sag, sag-reset and profile',
  ),
  confidencePatterns: PATTERNS,
};
export type ConfidenceParameters = ValuesOf<typeof CONFIDENCE_PARAMETERS>;

const WITH_THRESHOLD = ['counter', 'sag', 'sag-reset'];
const UNDER_COUNTERS = ['counter', 'sag', 'perfect'];

export const CONFIDENCE_CONDITIONS = [
  onlyIf('confidence', [...UNDER_COUNTERS, 'sag-reset'], 'confidenceMax', 'confidenceIncrement'),
  onlyIf('confidence', UNDER_COUNTERS, 'confidencePenalty'),
  onlyIf('confidence', WITH_THRESHOLD, 'confidenceThreshold'),
  onlyIf('confidence', ['probabilistic'], 'confidenceOdds', 'capOdds', 'lvpOdds', 'cvpOdds', 'sapOdds'),
  onlyIf('confidence', ['sag', 'sag-reset', 'profile'], 'confidenceHistory'),
  onlyIf('confidence', ['ssg'], 'confidencePatterns'),
];

export function confidenceConflict({
  confidence,
  confidenceThreshold,
  confidenceMax,
}: ConfidenceParameters): string | undefined {
  if (confidenceThreshold <= confidenceMax || !WITH_THRESHOLD.includes(confidence)) return undefined;
  return `confidenceThreshold (${confidenceThreshold}) must be at most confidenceMax (${confidenceMax}), or it never predicts`;
}

/** `profile` counts in `stats`. */
export function createConfidence(
  parameters: ConfidenceParameters,
  entries: number,
  stats: PredictorStats,
): Confidence {
  const { confidenceMax, confidenceThreshold, confidencePenalty, confidenceIncrement, confidenceHistory } =
    parameters;
  const counters = (count: number, threshold: number, penalty = confidencePenalty): Confidence =>
    new SaturatingCounters(count, confidenceMax, threshold, penalty, confidenceIncrement);
  const sag = (penalty: number): Confidence =>
    new AdaptiveHistories(
      entries,
      confidenceHistory,
      counters(1 << confidenceHistory, confidenceThreshold, penalty),
    );
  switch (parameters.confidence) {
    case 'counter':
      return counters(entries, confidenceThreshold);
    case 'probabilistic': {
      const odds = itemsOf(parameters.confidenceOdds);
      return new ProbabilisticCounters(entries, odds, odds.length);
    }
    case 'none':
    case 'tag':
      return new NoConfidence();
    case 'sag':
      return sag(confidencePenalty);
    case 'sag-reset':
      return sag(confidenceMax);
    case 'ssg':
      return new StaticHistories(entries, readPatterns(parameters.confidencePatterns));
    case 'profile':
      return new ProfiledHistories(entries, confidenceHistory, stats);
    // An oracle in front filters the candidates. The counters still steer replacement and hybrids.
    case 'perfect':
      return counters(entries, 0);
  }
}
