import { expect, it } from 'vitest';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';

it('has the bits of Table 6.1', () => expect(bench('last-distinct').predictor.storageBits).toBe(217600));

it('predicts once a pattern has been followed by the same place four times', () => {
  // The first three are new. Then 1 comes after 3 at loads 3, 6, 9 and 12, for 4 x 3 = 12.
  const values = times(7, [1, 2, 3]);
  expect(bench('last-distinct', { order: 1 }).feed(values)).toEqual([
    ...times(15, NO_PREDICTION),
    ...values.slice(15),
  ]);
});

it('keeps each value once, and so follows a cycle of seven made of two', () => {
  const cycle = [1, 1, 1, 1, 1, 1, 2 ** 32 + 1];
  expect(bench('last-distinct').feed(times(10, cycle)).slice(-7)).toEqual(cycle);
});

it('replaces the least recently used, and gains no confidence from new values', () => {
  const values = Array.from({ length: 40 }, (_, at) => [1, 100 + at]).flat();
  expect(bench('last-distinct', { order: 1 }).feed(values).slice(-16)).toEqual(times(8, [1, NO_PREDICTION]));
});

it('cannot hold five values', () => {
  expect(bench('last-distinct').feed(times(20, [1, 2, 3, 4, 5]))).toEqual(times(100, NO_PREDICTION));
});

it('shares what follows a pattern between loads, whatever their values', () => {
  const { feed } = bench('last-distinct', { order: 1 });
  feed(times(7, [1, 2, 3]));
  // The two new values took 1 from the counters after the first and second places.
  expect(feed([7, 8, 9, 7, 8], 0x200)).toEqual([NO_PREDICTION, 7, 7, 7, NO_PREDICTION]);
});

it('follows its own predictions in flight if it updates as it predicts, and takes back the squashed', () => {
  const { feed, dispatch } = bench('last-distinct', { update: 'predict' });
  feed(times(10, [1, 2, 3]));
  const flight = times(4, 0).map(() => dispatch());
  for (const instance of flight.slice(2).reverse()) instance.squash();
  expect([...flight, dispatch()].map(({ prediction }) => prediction)).toEqual([1, 2, 3, 1, 3]);
});

it('refuses a threshold that it cannot reach', () => {
  expect(() => bench('last-distinct', { patternMax: 7 })).toThrow(
    'patternThreshold (12) must be at most patternMax',
  );
});
