import { expect, it } from 'vitest';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';

it.each([
  // The third age is right from the fourth load on. Ten fill its history, and then Table 4's threshold.
  ['squash', 3 + 10 + 15],
  ['reissue', 3 + 10 + 7],
])('under %s follows a cycle of three after %i', (recovery, wait) => {
  const values = times(12, [1, 2, 3]);
  expect(bench('last-four', {}, recovery).feed(values)).toEqual([
    ...times(wait, NO_PREDICTION),
    ...values.slice(wait),
  ]);
});

it('keeps equal values, so that a cycle of five is too long, unless it keeps five', () => {
  const cycle = [1, 1, 1, 1, 2];
  const lastTurn = (parameters) => bench('last-four', parameters).feed(times(20, cycle)).slice(-5);
  expect(lastTurn({})).toEqual([1, 1, 1, 1, NO_PREDICTION]);
  expect(lastTurn({ values: 5 })).toEqual(cycle);
});

it('takes the youngest in a tie', () => {
  expect(bench('last-four', { confidence: 'none' }).feed([1, 2, 3, 4, 5])).toEqual([0, 1, 2, 3, 4]);
});

it.each([
  ['write-back', [1, 1, 1, 1, 1]],
  ['predict', [1, 2, 3, 1, 3]],
])('with update = %s gives instances in flight, and one after a squash, %j', (update, predictions) => {
  const { feed, dispatch } = bench('last-four', { update });
  feed(times(10, [1, 2, 3]));
  const flight = times(4, 0).map(() => dispatch());
  for (const instance of flight.slice(2).reverse()) instance.squash();
  expect([...flight, dispatch()].map(({ prediction }) => prediction)).toEqual(predictions);
});

it('is four SAg last value predictors of Table 6.1 in size', () => {
  expect(bench('last-four', {}, 'squash').predictor.storageBits).toBe(4 * 155648);
});
