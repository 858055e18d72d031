import { expect, it } from 'vitest';
import { runOnCore } from '../../support/machine.js';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';
import { assemble } from '../../support/tools.js';

const holding = (lo) => ({ readDestination: (out) => Boolean(Object.assign(out, { lo, hi: 0 })) });
const PENDING = { readDestination: () => false };

it.each([
  // Ten right candidates fill the history, and then its counter climbs to Table 4's threshold.
  ['squash', 10 + 15],
  ['reissue', 10 + 4],
])('under %s predicts values that it has never seen, after %i', (recovery, wait) => {
  const { feed } = bench('register', {}, recovery);
  const predictions = Array.from({ length: 30 }, (_, at) => feed([at * at], 0x100, holding(at * at))[0]);
  expect(predictions.slice(wait - 1, wait + 1)).toEqual([NO_PREDICTION, wait * wait]);
});

it('has no candidate while the old value is pending, and loses no confidence by it', () => {
  const { feed, dispatch } = bench('register');
  feed(times(14, 5), 0x100, holding(5));
  const pending = dispatch(0x100, PENDING);
  pending.commit(6);
  expect([pending.candidate, dispatch(0x100, holding(7)).prediction]).toEqual([NO_PREDICTION, 7]);
});

it('stores nothing but confidence', () => {
  expect(bench('register', {}, 'squash').predictor.storageBits).toBe(2048 * 10 + 1024 * 4);
});

it('in the core predicts the reload of a spilt register, and only into that register', async () => {
  // Reading the cycle counter drains the window, so the square is ready and each load has trained before the next.
  const spills = (target) =>
    assemble(
      `li s1, 100\n1: mul a1, s1, s1\nsd a1, -8(sp)\nrdcycle t0\nld ${target}, -8(sp)\nrdcycle t0\naddi s1, s1, -1\nbnez s1, 1b`,
    );
  const set = { value: 'register', branch: 'perfect' };
  expect((await runOnCore(spills('a1'), set)).value).toMatchObject({
    eligible: 100,
    predicted: 75,
    correct: 75,
  });
  expect((await runOnCore(spills('a2'), set)).value).toMatchObject({ eligible: 100, predicted: 0 });
});
