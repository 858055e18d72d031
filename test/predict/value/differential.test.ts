/** DFCM and D-VTAGE, which both add a stride to a last value. */
import { describe, expect, test } from 'vitest';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';

const AT_DISPATCH = { lookupLatency: 0, inFlight: 'ignore' };
const quick = (name, parameters) =>
  bench(
    name,
    {
      ...(name === 'stride' ? {} : AT_DISPATCH),
      confidence: 'probabilistic',
      confidenceOdds: '1/1/1',
      ...parameters,
    },
    'squash',
  );

/** The values that these strides lead to. */
function series(strides, start = 1000) {
  let value = start;
  return strides.map((stride) => {
    value += stride;
    return value;
  });
}

/** How many of the last 12 values are predicted right. */
const rightOf = (predictions, values) =>
  values.slice(-12).filter((value, at) => predictions.at(at - 12) === value).length;
const learnt = (name, values, parameters) => rightOf(quick(name, parameters).feed(values), values);

describe.each(['dfcm', 'd-vtage'])('%s', (name) => {
  test.each([-1, 32767, -32768])('follows a stride of %d across 2^32', (stride) => {
    expect(learnt(name, series(times(30, [stride]), 2 ** 32 - 24 * stride))).toBe(12);
  });

  test('has only 16 bits for a stride', () => {
    const values = series(times(30, [32768]));
    expect([learnt(name, values), learnt(name, values, { strideBits: 17 })]).toEqual([0, 12]);
  });

  test('counts the instances in flight, and takes back those that are squashed', () => {
    const { feed, dispatch } = quick(name);
    feed(series(times(20, [-5])));
    const instances = [dispatch(), dispatch(), dispatch()];
    expect(instances.map(({ prediction }) => prediction)).toEqual([895, 890, 885]);
    instances[2].squash();
    instances[1].squash();
    expect(dispatch().prediction).toBe(890);
    instances[0].commit(895);
    expect(dispatch().prediction).toBe(885);
  });

  test('is repaired by a commit while others are still in flight', () => {
    const { feed, dispatch } = quick(name, name === 'dfcm' ? { order: 1 } : {});
    feed(series([...times(9, [5]), 100, ...times(10, [5])]));
    const [first] = [dispatch(), dispatch()];
    first.verify(1295);
    const third = dispatch();
    expect(third.candidate).toBe(1210);
    first.commit(1295);
    expect(dispatch().candidate).toBe(1310);
  });
});

describe('dfcm', () => {
  test('has 512 entries of tag, value, four 16-bit codes and counter, and 512 guarded strides', () => {
    expect(bench('dfcm', AT_DISPATCH).predictor.storageBits).toBe(512 * (14 + 64 + 64 + 3) + 512 * (16 + 2));
  });

  test('learns strides that repeat, which stride, context and d-vtage cannot', () => {
    const values = series(times(20, [1, 2, 3]));
    expect(['dfcm', 'stride', 'd-vtage'].map((name) => learnt(name, values))).toEqual([12, 0, 0]);
    expect(rightOf(bench('context').feed(values), values)).toBe(0);
  });

  test('tells contexts apart by four strides, and no more', () => {
    expect(learnt('dfcm', series(times(12, [1, 1, 1, 1, 9])))).toBe(12);
    expect(learnt('dfcm', series(times(12, [1, 1, 1, 1, 9])), { order: 3 })).toBeLessThan(12);
    expect(learnt('dfcm', series(times(12, [1, 1, 1, 1, 1, 9])))).toBeLessThan(12);
  });

  test('follows a pattern through instances in flight', () => {
    const { feed, dispatch } = quick('dfcm');
    feed(series(times(20, [1, 2, 3])));
    expect(times(4, [0]).map(() => dispatch().prediction)).toEqual([1121, 1123, 1126, 1127]);
  });

  test("shares one load's pattern with another", () => {
    const { feed, dispatch } = quick('dfcm');
    feed(series(times(20, [1, 2, 3])), 0x100);
    feed([0, 1, 3, 6, 7], 0x200);
    expect(dispatch(0x200).candidate).toBe(9);
  });

  test('keeps a stride of -1 apart from a constant', () => {
    const { feed } = quick('dfcm');
    const predictions = series(times(30, [-1])).map((value) => [
      ...feed([7], 0x100),
      ...feed([value], 0x200),
    ]);
    expect(predictions.at(-1)).toEqual([7, 970]);
  });

  test.each([
    [2, 4],
    [0, 1],
  ])('with %d guard bits, replaces a proven stride at rival number %d', (guardBits, rivals) => {
    const { feed, dispatch } = quick('dfcm', { guardBits });
    feed(times(9, [7]), 0x100);
    // A new load's first stride follows the same context of zeros.
    const candidates = [1, 2, 3, 4].map((rival) => {
      feed([0, 50], 0x100 + 4 * rival);
      const instance = dispatch(0x100);
      instance.squash();
      return instance.candidate;
    });
    expect(candidates.indexOf(57) + 1).toBe(rivals);
  });
});

describe('d-vtage', () => {
  test("has VTAGE's tables with 16-bit strides, and 512 tagged last values", () => {
    const tables = 512 * (16 + 3) + 64 * (6 * (16 + 3 + 1) + 13 + 14 + 15 + 16 + 17 + 18);
    expect(bench('d-vtage', AT_DISPATCH).predictor.storageBits).toBe(tables + 512 * (14 + 64));
  });

  /** The branch before the load picks a stride of 1 or 2, in the order of the Thue-Morse sequence. */
  const OUTCOMES = Array.from(
    { length: 400 },
    (_, at) => at.toString(2).replaceAll('0', '').length % 2 === 1,
  );
  const VALUES = series(OUTCOMES.map((isTaken) => (isTaken ? 1 : 2)));
  const train = ({ branch, feed }) =>
    OUTCOMES.flatMap((isTaken, at) => {
      branch(isTaken);
      return feed([VALUES[at]]);
    });

  test('learns a stride that a branch picks, which vtage and dfcm cannot', () => {
    expect(rightOf(train(quick('d-vtage')), VALUES)).toBe(12);
    expect(train(quick('vtage')).at(-1)).toBe(NO_PREDICTION);
    expect(rightOf(train(quick('dfcm')), VALUES)).toBeLessThan(12);
  });

  test("adds up each instance's own stride", () => {
    const predictor = quick('d-vtage', { histories: '1' });
    train(predictor);
    const predictions = [true, false, false, true].map((isTaken) => {
      predictor.branch(isTaken);
      return predictor.dispatch().prediction - VALUES.at(-1);
    });
    expect(predictions).toEqual([1, 3, 5, 6]);
  });

  test('gains no confidence from a right stride that was added to a wrong prediction', () => {
    const { branch, dispatch } = quick('d-vtage', { histories: '1' });
    const predictions = Array.from({ length: 30 }, (_, round) => {
      const pair = [true, false].map((isTaken) => {
        branch(isTaken);
        return dispatch();
      });
      pair.forEach(({ commit }, at) => void commit(7 * round * round + at));
      return pair[1].prediction;
    });
    expect(predictions).toEqual(times(30, [NO_PREDICTION]));
  });
});
