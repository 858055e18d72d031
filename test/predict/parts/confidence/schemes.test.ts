import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../../../src/config/options.js';
import { PredictorStats } from '../../../../src/predict/data-contract.js';
import { readPatterns, writePatterns } from '../../../../src/predict/parts/confidence/patterns.js';
import { createConfidence } from '../../../../src/predict/parts/confidence/schemes.js';
import { bench, NO_PREDICTION, times } from '../../../support/predictor-bench.js';

/** The last value predictors of Burtscher and Zorn's Table 6.1. */
const lvp = (parameters, recovery?) =>
  bench('last', { entries: 2048, tagBits: 0, update: 'write-back', ...parameters }, recovery);
const BIMODAL = { confidenceMax: 7, confidencePenalty: 1 };
const SAG = { confidence: 'sag', confidenceMax: 15, confidenceThreshold: 11, confidencePenalty: 1 };
/** Last value is wrong and right by turns. */
const PAIRS = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5];

it.each([
  ['Basic', { confidence: 'none' }, 131072],
  ['Tagged', { confidence: 'tag', tagBits: 19 }, 169984],
  ['Bimodal', BIMODAL, 137216],
  ['SSg', { confidence: 'ssg', confidencePatterns: `0x8${'0'.repeat(255)}` }, 151552],
  ['SAg', SAG, 155648],
  ['SAgrz', { ...SAG, confidence: 'sag-reset' }, 155648],
])('%s LVP has the bits of Table 6.1', (_name, parameters, bits) => {
  expect(lvp(parameters).predictor.storageBits).toBe(bits);
});

it("none always predicts, even with another load's value", () => {
  const { feed } = lvp({ confidence: 'none' });
  expect([feed([5, 5, 6]), feed([9], 0x100 + 4 * 2048)].flat()).toEqual([0, 5, 5, 6]);
});

it('tag predicts only for the last load to have used the entry', () => {
  const { feed } = lvp({ confidence: 'tag', tagBits: 19 });
  const alias = 0x100 + 4 * 2048;
  expect([0x100, alias, 0x100, 0x100].flatMap((pc) => feed([5], pc))).toEqual([
    NO_PREDICTION,
    NO_PREDICTION,
    NO_PREDICTION,
    5,
  ]);
});

it('a bimodal counter at 7 of 7 first predicts the ninth, and is back one right candidate after a miss', () => {
  const { feed } = lvp({ ...BIMODAL, confidenceThreshold: 7 });
  expect(feed(times(9, 5)).indexOf(5)).toBe(8);
  expect(feed([6, 6, 6])).toEqual([5, NO_PREDICTION, 6]);
});

describe('sag', () => {
  const SMALL = { confidence: 'sag', confidenceHistory: 2 };

  it('learns that a right candidate follows 10, where a counter never predicts', () => {
    // The fourth and sixth take the counter of 10 to its threshold of 2.
    expect(lvp(SMALL).feed(PAIRS)).toEqual([...times(7, NO_PREDICTION), 4, NO_PREDICTION, 5]);
    expect(lvp({}).feed(PAIRS)).toEqual(times(10, NO_PREDICTION));
  });

  it('shares its counters between loads, and not its histories', () => {
    const { feed } = lvp(SMALL);
    feed([...PAIRS, 6]);
    expect(feed([7, 7, 8, 8], 0x200)).toEqual([NO_PREDICTION, NO_PREDICTION, NO_PREDICTION, 8]);
  });

  it.each([
    // After the miss, the histories are 10, 01 and 11, whose counter is now 14 or 0.
    ['sag', 3],
    ['sag-reset', 3 + 11],
  ])('%s predicts again %i loads after a miss', (confidence, wait) => {
    const { feed } = lvp({ ...SAG, confidence, confidenceHistory: 2 });
    feed(times(30, 5));
    expect(feed(times(20, 6)).indexOf(6)).toBe(wait);
  });

  it('weakens an entry without touching the shared counters', () => {
    const sag = createConfidence(
      resolveConfig({ set: { value: { name: 'last', ...SMALL } } }).value,
      2,
      new PredictorStats(),
    );
    for (const entry of times(4, [0, 1])) sag.train(entry, true);
    const exhausted = [0, 1].map(() => {
      sag.weaken(0);
      return sag.isExhausted(0);
    });
    expect([exhausted, sag.level(1)]).toEqual([[false, true], 4]);
  });
});

describe('ssg', () => {
  const TABLE_4_1 = [
    6.9, 26.9, 19.1, 49.9, 34.3, 33.6, 44.9, 59.4, 24.2, 46.3, 66.8, 66.1, 53.1, 57.2, 52.3, 96.6,
  ];

  it.each([
    ['squash', 86],
    ['reissue', 65],
  ])('under %s trusts by default what Table 4.1 gives %i percent', (recovery, rate) => {
    const { confidencePatterns } = resolveConfig({ set: { value: 'last', recovery } }).value;
    expect([...readPatterns(confidencePatterns)]).toEqual(TABLE_4_1.map((share) => Number(share >= rate)));
  });

  it('predicts after 1010 under reissue from the first time, and under squash only after 1111', () => {
    expect(lvp({ confidence: 'ssg' }).feed(PAIRS).slice(3)).toEqual([
      NO_PREDICTION,
      NO_PREDICTION,
      3,
      NO_PREDICTION,
      4,
      NO_PREDICTION,
      5,
    ]);
    expect(
      lvp({ confidence: 'ssg' }, 'squash')
        .feed([...PAIRS, 5, 5, 5, 5])
        .indexOf(5),
    ).toBe(13);
  });

  it('never adapts', () => {
    // It trusts 01 alone, which here is always followed by a miss.
    const predictions = lvp({ confidence: 'ssg', confidencePatterns: '0x2' }).feed(times(20, PAIRS));
    expect(predictions.slice(-4)).toEqual([3, NO_PREDICTION, 4, NO_PREDICTION]);
  });

  it('writes history 0 in the last digit, and keeps leading zeros', () => {
    expect(writePatterns(Array.from({ length: 16 }, (_, history) => history === 0 || history === 7))).toBe(
      '0x0081',
    );
  });

  it.each(['8000', '0x', '0x800', '0x80g0', 0x8000, `0x${'f'.repeat(8192)}`].map((bad) => [bad]))(
    'refuses bad patterns (%#)',
    (confidencePatterns) => {
      expect(() => lvp({ confidencePatterns })).toThrow(
        /confidencePatterns must be .*specula profile-patterns/,
      );
    },
  );
});

it.each(['stride', 'context', 'hybrid', 'last-four', 'last-distinct', 'vtage'])(
  '%s takes each scheme of histories, and predicts a constant but not noise',
  (name) => {
    const noise = Array.from({ length: 40 }, (_, at) => (at + 2) ** 3);
    for (const confidence of ['sag', 'sag-reset', 'ssg']) {
      const { feed } = bench(name, { confidence });
      expect([confidence, feed(times(40, 5)).at(-1), feed(noise).at(-1)]).toEqual([
        confidence,
        5,
        NO_PREDICTION,
      ]);
    }
  },
);
