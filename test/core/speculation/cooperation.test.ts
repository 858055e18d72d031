/** The cycle-by-cycle figures of Sato's papers on cooperative prediction and on the overhead of reissue. */
import { describe, expect, it } from 'vitest';
import { Operation, Scope } from '../../../src/predict/data-contract.js';
import { offsetOracle, repeat, time } from '../../support/machine.js';

const [RIGHT, WRONG] = [0, 8];
/** `time` runs its body twice. */
const ROUNDS = 2;

describe('"Reducing Miss Penalty of Load Value Prediction using Load Address Prediction"', () => {
  const DIVIDE = 20;
  const COOPERATIVE = { chooser: 'cooperative' };
  const SPECULATIVE = { chooser: 'check-load', verify: 'speculative' };
  const unpredicted = [];

  /**
   * Runs Fig. 1, a load and an add, with the base `late` cycles late and one cycle each for address, access and
   * comparison. Returns the cycle, from 1, in which the add last runs, which a divide behind it brings to light;
   * how many times it runs; and the load's accesses. A kind that `errors` leaves out has a predictor that is silent.
   */
  async function figure(speculation, errors, late = 1) {
    const set = { recovery: 'reissue', 'l1d.latency': 1, speculation: { compareLatency: 1, ...speculation } };
    const answering = (kind, context) =>
      kind in errors ? offsetOracle(kind, errors[kind])(context) : { [kind]: { predict: () => false } };
    const predictors = (context) => ({ ...answering('value', context), ...answering('address', context) });
    // The word at the wrong address differs from the right one.
    const options = { setup: 'li t2, 1\nsd t2, 8(s1)' };
    const body = `mv a0, s1\n${repeat(late - 1, 'mv a0, a0')}\nld a1, 0(a0)\nadd a3, a1, s1`;
    const timed = await time(`${body}\ndiv a4, a3, t2`, set, { ...options, predictors });
    unpredicted[late] ??= await time(body, set, options);
    const [plain, run] = [unpredicted[late], await time(body, set, { ...options, predictors })];
    return {
      cycle: timed.elapsed - DIVIDE,
      adds: 1 + (run.issued - plain.issued) / ROUNDS,
      accesses: 1 + (run.caches.l1d.accesses - plain.caches.l1d.accesses) / ROUNDS,
    };
  }

  it.each([
    ['Fig. 2, no prediction', {}, { cycle: 4, adds: 1, accesses: 1 }],
    ['Fig. 3, a right value', { value: RIGHT }, { cycle: 1, adds: 1, accesses: 1 }],
    ['Fig. 4, a right address', { address: RIGHT }, { cycle: 2, adds: 1, accesses: 1 }],
    ['Fig. 5, a wrong address', { address: WRONG }, { cycle: 4, adds: 2, accesses: 2 }],
    ['Fig. 6, a wrong value', { value: WRONG }, { cycle: 5, adds: 2, accesses: 1 }],
    [
      'Fig. 3, with a wrong address unused',
      { value: RIGHT, address: WRONG },
      { cycle: 1, adds: 1, accesses: 1 },
    ],
    [
      'Fig. 6, with a right address unused',
      { value: WRONG, address: RIGHT },
      { cycle: 5, adds: 2, accesses: 1 },
    ],
  ])('the cooperative predictor: %s', async (_name, errors, expected) => {
    expect(await figure(COOPERATIVE, errors)).toEqual(expected);
  });

  it.each([
    // The text's "reduced by two" is from Fig. 6: the Japanese version's Fig. 8 has the add in the third column.
    [
      'Fig. 7, a wrong value and a right address',
      { value: WRONG, address: RIGHT },
      { cycle: 3, adds: 2, accesses: 1 },
    ],
    [
      'Fig. 8, a wrong address that is seen in time',
      { value: RIGHT, address: WRONG },
      { cycle: 1, adds: 1, accesses: 2 },
    ],
    ['Fig. 4, with no value', { address: RIGHT }, { cycle: 2, adds: 1, accesses: 1 }],
  ])('speculative verification: %s', async (_name, errors, expected) => {
    expect(await figure(SPECULATIVE, errors)).toEqual(expected);
  });

  describe('with the base five cycles late', () => {
    const LATE = 5;

    it('a wrong address overturns a right value, and the add runs again in two waves', async () => {
      // The address, the second access, the comparison and the add take a cycle each.
      expect(await figure(SPECULATIVE, { value: RIGHT, address: WRONG }, LATE)).toEqual({
        cycle: LATE + 4,
        adds: 3,
        accesses: 2,
      });
    });

    it('it overturns nothing if values are checked only against a verified address', async () => {
      const checkLoad = { chooser: 'check-load' };
      expect(await figure(checkLoad, { value: RIGHT, address: WRONG }, LATE)).toMatchObject({
        cycle: 1,
        adds: 1,
      });
    });

    it('only speculative verification corrects a wrong value before the base is ready', async () => {
      const errors = { value: WRONG, address: RIGHT };
      const cycleUnder = async (speculation) => (await figure(speculation, errors, LATE)).cycle;
      expect(await cycleUnder(SPECULATIVE)).toBe(3);
      expect(await cycleUnder({ chooser: 'check-load' })).toBe(LATE + 2);
      expect(await cycleUnder(COOPERATIVE)).toBe(LATE + 4);
    });
  });
});

describe('"Analyzing Overhead of Reissued Instructions", Figs. 2 and 3, with a multiply as I1', () => {
  const BODY = 'mul a1, s1, s1\nmv a2, s1\nmv a3, a1\nmv a4, a3';
  const SET = { recovery: 'reissue', 'core.issueWidth': 1, 'units.multiply.latency': 4 };

  /** Its scope is every result, of which it answers for the multiply. */
  const multiplies = (error) => (context) => {
    const { value } = offsetOracle('value', error)(context);
    const predict = (op, out) => op.operation === Operation.SlowInteger && value.predict(op, out);
    return { value: { scope: Scope.Loads | Scope.Results, predict } };
  };

  // The paper numbers the cycles from 1, and counts the one in which the last result is seen.
  it.each([
    ['no prediction', 7, 0, undefined],
    ['a right value', 5, 0, multiplies(RIGHT)],
    ['a wrong value', 7, 2, multiplies(WRONG)],
  ])('with %s takes %i cycles and reissues %i', async (_name, cycles, reissued, predictors) => {
    const run = await time(BODY, SET, { predictors });
    expect([run.elapsed + 1, run.recovery.reissued]).toEqual([cycles, ROUNDS * reissued]);
  });

  it("pays Sato and Arita's cycle of comparison for a wrong value", async () => {
    const run = await time(
      BODY,
      { ...SET, 'speculation.compareLatency': 1 },
      { predictors: multiplies(WRONG) },
    );
    expect(run.elapsed + 1).toBe(8);
  });

  it.each([
    ['loads', 100, 7],
    ['all', 100, 5],
    ['all', 0, 7],
  ])('synthetic with scope %s and accuracy %i takes %i', async (scope, accuracy, cycles) => {
    const run = await time(BODY, { ...SET, value: { name: 'synthetic', scope, accuracy } });
    expect(run.elapsed + 1).toBe(cycles);
  });
});
