import { describe, expect, it } from 'vitest';
import { runOnCore } from '../../support/machine.js';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';
import { assemble } from '../../support/tools.js';

const TRUTH = 1234;
const COUNT = 20_000;

function predictionsOf(parameters, knows = true) {
  const value = (_op, out) => {
    Object.assign(out, { lo: TRUTH, hi: 0 });
    return knows;
  };
  return bench('synthetic', parameters, 'reissue', { oracle: { value } }).feed(times(COUNT, TRUTH));
}

const percentage = (predictions, wanted) =>
  (100 * predictions.filter((prediction) => prediction === wanted).length) / COUNT;

// Three standard deviations of a share of 20,000 draws are at most 1.1 points.
it.each([
  [{ rate: 60, accuracy: 50 }, 60, 30],
  [{ rate: 100, accuracy: 30 }, 100, 30],
  // The paper's section 4.2: 42.9% in all.
  [{ rate: 30, accuracy: 70, rateOf: 'right-guesses' }, 42.9, 30],
])('%j predicts %d in a hundred and has %d right', (parameters, predicted, right) => {
  const predictions = predictionsOf(parameters);
  expect(Math.abs(100 - percentage(predictions, NO_PREDICTION) - predicted)).toBeLessThan(1.1);
  expect(Math.abs(percentage(predictions, TRUTH) - right)).toBeLessThan(1.1);
});

it('is exact at the ends of its ranges', () => {
  expect(new Set(predictionsOf({ accuracy: 100 }))).toEqual(new Set([TRUTH]));
  expect(new Set(predictionsOf({ accuracy: 0 }))).toEqual(new Set([-TRUTH - 1]));
  expect(new Set(predictionsOf({ rate: 0, accuracy: 0, rateOf: 'right-guesses' }))).toEqual(
    new Set([NO_PREDICTION]),
  );
});

it('keeps the predictions of a lower rate, and draws others from another seed', () => {
  const [few, many, reseeded] = [{ rate: 30 }, { rate: 70 }, { rate: 30, seed: 2 }].map((each) =>
    predictionsOf(each),
  );
  expect(few.every((prediction, at) => prediction === NO_PREDICTION || prediction === many[at])).toBe(true);
  const inBoth = few.map((prediction, at) => prediction !== NO_PREDICTION && reseeded[at] !== NO_PREDICTION);
  expect(Math.abs(percentage(inBoth, true) - 9)).toBeLessThan(1.1);
});

it('predicts nothing on a wrong path', () =>
  expect(new Set(predictionsOf({}, false))).toEqual(new Set([NO_PREDICTION])));

it('refuses more right predictions than its accuracy allows', () => {
  expect(() => predictionsOf({ rate: 90, rateOf: 'right-guesses' })).toThrow(
    /value.rate \(90\) must be at most accuracy \(80\)/,
  );
});

describe('in the core', () => {
  const loop = assemble('li s1, 300\n1: ld a1, 0(sp)\nadd a2, a2, a1\naddi s1, s1, -1\nbnez s1, 1b');
  const run = (set) => runOnCore(loop, { value: { name: 'synthetic', rate: 60, accuracy: 50 }, ...set });
  const outcomes = ({ value: { eligible, predicted, correct } }) => [eligible, predicted, correct];

  it('a refetched instruction, or one on another machine, gets the same draw', async () => {
    const [squashed, reissued] = [
      await run({ 'speculation.onlyIfConsumed': false }),
      await run({ recovery: 'reissue', 'core.robEntries': 16 }),
    ];
    expect(squashed.recovery.squashes).toBeGreaterThan(50);
    expect(outcomes(squashed)).toEqual(outcomes(reissued));
  });

  it('takes in the two additions only with scope = all', async () => {
    const [loads, all] = [await run({}), await run({ 'value.scope': 'all' })];
    // Outside the loop, the count and the two arguments of the exit are set.
    expect([loads.value.eligible, all.value.eligible]).toEqual([300, 3 * 300 + 3]);
    expect(all.value.predicted).toBeGreaterThan(450);
  });
});
