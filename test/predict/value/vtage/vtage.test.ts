import { describe, expect, test } from 'vitest';
import { Extension, extend } from '../../../../src/base/word.js';
import { SHEIKH_VTAGE } from '../../../../src/predict/value/vtage/vtage.js';
import { bench, NO_PREDICTION, times } from '../../../support/predictor-bench.js';

/** Three steps, each certain. */
const QUICK = { confidenceOdds: '1/1/1' };
const vtage = (parameters) => bench('vtage', { ...QUICK, ...parameters }, 'squash');

/** A load whose value is chosen by a branch `back` branches before it. Gives the last four predictions. */
function afterBranch({ branch, feed }, back) {
  const predictions = times(60, [true, false]).flatMap((isTaken) => {
    for (let filler = 0; filler < 70; filler++) branch(false);
    branch(isTaken);
    for (let filler = 1; filler < back; filler++) branch(false);
    return feed([isTaken ? 7 : 9]);
  });
  return predictions.slice(-4);
}

describe('vtage', () => {
  test("Sheikh's table 4 counts 3 x 256 x 83 bits", () => {
    expect(bench('vtage', SHEIKH_VTAGE).predictor.storageBits).toBe(3 * 256 * 83);
  });

  test("Orosa's has 512 values with counters, and six tables with a useful bit and tags of 13 to 18 bits", () => {
    const tags = 13 + 14 + 15 + 16 + 17 + 18;
    expect(bench('vtage').predictor.storageBits).toBe(512 * 67 + 64 * (6 * 68 + tags));
  });

  test('a constant is used after one instance to allocate and three to gain confidence', () => {
    const wide = 2 ** 40 + 5;
    expect(vtage().feed(times(6, [wide]))).toEqual([...times(4, [NO_PREDICTION]), wide, wide]);
  });

  test('the default counter takes 1 + 4 x 16 + 2 x 32 = 129 right candidates on average', () => {
    const { feed } = bench('vtage');
    let silent = 0;
    for (let load = 0; load < 400; load++) while (feed([0], 4 * load)[0] === NO_PREDICTION) silent++;
    // One load's deviation is 54, so the mean's is 2.7.
    expect(Math.abs(silent / 400 - 129)).toBeLessThan(9);
  });

  test.each([
    [{}, 64],
    [SHEIKH_VTAGE, 13],
  ])('%j sees a branch %d back, and none further', (parameters, longest) => {
    expect(afterBranch(vtage(parameters), 1)).toEqual([7, 9, 7, 9]);
    expect(afterBranch(vtage(parameters), longest)).toEqual([7, 9, 7, 9]);
    expect(afterBranch(vtage(parameters), longest + 1)).toEqual(times(4, [NO_PREDICTION]));
  });

  test('it does not follow a stride', () => {
    expect(vtage().feed(Array.from({ length: 30 }, (_, at) => at + 1))).toEqual(times(30, [NO_PREDICTION]));
  });

  test("a tagless base lends one load's confidence to another, and a tagged one does not", () => {
    const alias = (parameters) => {
      const { feed } = vtage(parameters);
      feed(times(5, [0]), 0x100);
      return feed([3], 0x100 + 4 * 512);
    };
    expect(alias({})).toEqual([0]);
    expect(alias({ taggedBase: true })).toEqual([NO_PREDICTION]);
  });

  test('a value with some confidence survives one miss, and not two', () => {
    const { feed, dispatch } = vtage({ histories: '1' });
    feed([5, 5, 8]);
    expect(dispatch().candidate).toBe(5);
    feed([8]);
    expect(dispatch().candidate).toBe(8);
  });

  test.each([true, false])(
    'with usefulBit = %s, a rival needs two tries to evict a proven entry',
    (usefulBit) => {
      const { feed, dispatch } = vtage({ histories: '1', historyEntries: 1, usefulBit });
      // The base keeps its 0 through one miss, so only the tagged entry has the 5.
      feed([0, 5, 5], 0x100);
      feed([1], 0x200);
      expect(dispatch(0x100).candidate).toBe(5);
      feed([2], 0x200);
      expect(dispatch(0x100).candidate).toBe(0);
    },
  );

  test('nothing is learnt before commit, nor from a squashed instance', () => {
    const { dispatch } = vtage();
    const first = dispatch();
    first.verify(5);
    const second = dispatch();
    expect(second.candidate).toBe(0);
    second.squash();
    first.squash();
    expect(dispatch().candidate).toBe(0);
  });

  test("a wrong path's branches leave the history", () => {
    const { predictor, dispatch, ...rest } = vtage();
    afterBranch(rest, 1);
    for (let filler = 0; filler < 70; filler++) rest.branch(false);
    const branchNumber = dispatch(0x400).op.branchNumber;
    rest.branch(false);
    expect(dispatch().prediction).toBe(9);
    predictor.followBranch({ branchNumber, isConditional: true, isTaken: true });
    expect(dispatch().prediction).toBe(7);
  });

  test('the opcode filter bars the type that is under 95% right, and no other', () => {
    const load = (extension) => ({ size: 4, extend: (word) => extend(word, 4, extension) });
    const run = (opcodeFilter, period) => {
      const { feed } = vtage({ opcodeFilter, histories: '1' });
      for (let round = 0; round < 40; round++) feed([...times(period, [1]), 2], 0x100, load(Extension.Sign));
      const predictionFor = (pc, extension) => feed(times(8, [1]), pc, load(extension)).at(-1);
      return [
        predictionFor(0x200, Extension.Sign),
        predictionFor(0x300, Extension.Zero),
        predictionFor(0x400, Extension.Ones),
      ];
    };
    // Three of each round go to regain confidence: 1 prediction in 15 is wrong, or 1 in 25.
    expect(run(true, 17)).toEqual([NO_PREDICTION, 1, 1]);
    expect(run(true, 27)).toEqual([1, 1, 1]);
    expect(run(false, 17)).toEqual([1, 1, 1]);
  });

  test('a tag that is too wide is refused', () => {
    expect(() => bench('vtage', { tagGrowth: 4 })).toThrow(/tag of 36 bits. Lower either/);
  });
});
