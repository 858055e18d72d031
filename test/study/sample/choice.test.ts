/** The choice of intervals, the statistics and the files, apart from any program. */
import { describe, expect, it } from 'vitest';
import { criticalT, marginOfMean, marginOfRatio } from '../../../src/study/sample/confidence.js';
import { intervalFor } from '../../../src/study/sample/defaults.js';
import { parseChoices, parseVectors } from '../../../src/study/sample/formats.js';
import { pickPeriodically } from '../../../src/study/sample/plan.js';
import { project, sumOfVectors, vectorOf } from '../../../src/study/sample/projection.js';
import { pickSimpoints, scoreOf } from '../../../src/study/sample/simpoint.js';
import { randomFrom } from '../../support/random.js';

const vector = (counts) => vectorOf(new Map(Object.entries(counts).map(([block, count]) => [+block, count])));
const file = (path, text) => ({ path, bytes: Buffer.from(text) });

describe('clustering', () => {
  it.each([0, 1, 2])('gives each of four noisy phases its share, with seed %i', (seed) => {
    const { between } = randomFrom(seed + 1);
    const phaseOf = (index) => [0, 1, 1, 2, 2, 2, 3, 3, 3, 3][index % 10];
    const intervals = Array.from({ length: 400 }, (_, index) => {
      const noise = Array.from({ length: 40 }, (_, block) => [100 + block, between(0, 100)]);
      return project(vector({ [1 + phaseOf(index)]: 100_000, ...Object.fromEntries(noise) }), seed);
    });
    const choices = pickSimpoints(intervals, 20, seed);
    const shares = [0, 0, 0, 0];
    for (const { index, weight } of choices) shares[phaseOf(index)] += weight;
    expect(shares).toEqual([0.1, 0.2, 0.3, 0.4].map((share) => expect.closeTo(share, 9)));
    expect(choices.length).toBeLessThanOrEqual(6);
    expect(pickSimpoints(intervals, 20, seed)).toEqual(choices);
  });

  it('takes the middle one of intervals that are all alike', () => {
    const intervals = Array.from({ length: 101 }, () => project(vector({ 1: 700, 2: 300 }), 0));
    expect(pickSimpoints(intervals, 30, 0)).toEqual([{ index: 50, weight: 1 }]);
    expect(pickSimpoints(intervals.slice(0, 1), 30, 0)).toEqual([{ index: 0, weight: 1 }]);
  });

  it('scores a clustering as on paper', () => {
    // Four points in 15 dimensions with a variance of 1, in two clusters of two, which take 32 parameters.
    const score = scoreOf({ distances: new Float64Array(4).fill(15), sizes: Int32Array.of(2, 2) });
    expect(score).toBeCloseTo(-85.136312 - 2.772589 - 22.18071, 5);
  });

  it('projects two intervals together as the sum of the two', () => {
    const [first, second] = [vector({ 1: 2e9, 9: 5 }), vector({ 1: 2e9, 4: 77 })];
    const sum = project(first, 3).map((value, at) => value + project(second, 3)[at]);
    expect(project(sumOfVectors(first, second), 3)).toEqual(sum);
    expect(project(first, 4)).not.toEqual(project(first, 3));
  });
});

it('keeps from 2000 to 4000 intervals of any long program', () => {
  expect([1e6, 999e6, 1e9, 2.2e9, 600e9].map(intervalFor)).toEqual([250e3, 250e3, 500e3, 1e6, 256e6]);
});

it('spaces periodic intervals evenly, from an offset that the seed moves', () => {
  const offsets = [0, 1, 2, 3, 4, 5].map((seed) => {
    const [{ index: first }, ...rest] = pickPeriodically(1000, 4, seed);
    expect(first).toBeLessThan(250);
    expect(rest).toEqual([250, 500, 750].map((gap) => ({ index: first + gap, weight: 0.25 })));
    return first;
  });
  expect(new Set(offsets).size).toBeGreaterThan(3);
  expect(pickPeriodically(3, 50, 7).map(({ index }) => index)).toEqual([0, 1, 2]);
});

describe('confidence', () => {
  it("has the t of Student's table", () => {
    expect([1, 2, 5, 10, 29, 1000].map((freedom) => criticalT(freedom).toFixed(3))).toEqual(
      '12.706 4.303 2.571 2.228 2.045 1.962'.split(' '),
    );
  });

  it('gives margins as on paper', () => {
    // The variance is 1, and a quarter of the population has been seen: 4.303 * sqrt(1 / 3 * 3 / 4).
    expect(marginOfMean([1, 2, 3], 12)).toBeCloseTo(2.151, 3);
    expect(marginOfMean([1, 2, 3], 3)).toBe(0);
    // The ratio is 2, the residuals are 1, 0 and -1, and the mean below is 2.
    expect(marginOfRatio([3, 4, 5], [1, 2, 3], 12)).toBeCloseTo(2.151 / 2, 3);
    expect(marginOfRatio([2, 4, 6], [1, 2, 3], 12)).toBe(0);
  });
});

describe("SimPoint's files", () => {
  it('reads vectors in any order, among comments', () => {
    const text = '# from another tool\nT:7:4500   :1:120 \r\n\nT:2:1';
    expect([...parseVectors(file('a.bb', text))]).toEqual([vector({ 1: 120, 7: 4500 }), vector({ 2: 1 })]);
  });

  it.each(['X:1:2', 'T:1:2 :3', 'T', 'T:1:0', 'T:1:99999999999'])('refuses the vector %s', (line) => {
    expect(() => [...parseVectors(file('a.bb', `T:1:1\n${line}\n`))]).toThrow(/line 2 of "a.bb" should be/);
  });

  it('pairs intervals and weights by their clusters', () => {
    expect(parseChoices(file('s', '90 0\n4 7\n'), file('w', '2.5e-01 7\n0.75 0\n'))).toEqual([
      { index: 4, weight: 0.25 },
      { index: 90, weight: 0.75 },
    ]);
  });

  it.each([
    ['1 0\n2 1', '1 0', /cluster 1 is in only one/],
    ['1 0\n2 1', '0.5 0\n0.4 1', /sum to 0.9, not to 1/],
    ['', '', /sum to 0, not to 1/],
    ['1 0\n2 0', '1 0', /line 2 of "s"/],
    ['0.5 0', '1 0', /line 1 of "s" should be an interval and a cluster/],
    ['1 0', '-1 0', /line 1 of "w" should be a weight and a cluster/],
  ])('refuses %j with %j', (simpoints, weights, message) => {
    expect(() => parseChoices(file('s', simpoints), file('w', weights))).toThrow(message);
  });
});
