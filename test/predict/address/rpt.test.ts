import { describe, expect, it } from 'vitest';
import { runOnCore } from '../../support/machine.js';
import { ALWAYS, bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';
import { assemble } from '../../support/tools.js';

const rpt = (parameters, recovery = 'reissue') => bench('rpt', parameters, recovery, { kind: 'address' });
const STEADY = { confidence: 'steady-state' };

describe('with the counter', () => {
  it.each(['squash', 'reissue'])(
    'under %s predicts after two right predictions, and trusts even a jump',
    (recovery) => {
      const predictions = rpt({}, recovery).feed([0, 8, 16, 24, 32, 100, 108, 116]);
      expect(predictions).toEqual([...times(4, NO_PREDICTION), 32, 40, 100 + 68, NO_PREDICTION]);
    },
  );

  it('gives instances in flight successive addresses, and takes back those of squashed ones', () => {
    const { feed, dispatch } = rpt(ALWAYS);
    feed([80, 72]);
    const flight = [dispatch(), dispatch(), dispatch()];
    flight[2].squash();
    expect([...flight, dispatch()].map(({ prediction }) => prediction)).toEqual([64, 56, 48, 48]);
  });

  it('keeps only strideBits of a difference', () => {
    const third = (stride, parameters) =>
      rpt({ ...ALWAYS, ...parameters }).feed([2 ** 31, 2 ** 31 + stride, 0])[2];
    expect(third(-32768) - 2 ** 31).toBe(-65536);
    expect(third(32768) - 2 ** 31).toBe(0);
    expect(third(32768, { strideBits: 32 }) - 2 ** 31).toBe(65536);
  });
});

describe("with Chen and Baer's states", () => {
  it('predicts after one right prediction, predicts nothing after a jump, and keeps the stride through it', () => {
    const predictions = rpt(STEADY).feed([0, 8, 16, 24, 32, 100, 108, 116]);
    expect(predictions).toEqual([...times(3, NO_PREDICTION), 24, 32, 40, NO_PREDICTION, 116]);
  });

  it('goes straight from initial to steady for a constant address', () => {
    expect(rpt(STEADY).feed([64, 64, 64])).toEqual([NO_PREDICTION, NO_PREDICTION, 64]);
  });

  it('needs two right predictions to come back from no-prediction', () => {
    expect(rpt(STEADY).feed([0, 50, 70, 78, 86, 94, 102])).toEqual([...times(6, NO_PREDICTION), 102]);
  });

  it('has a candidate in any state', () => {
    const { feed, dispatch } = rpt(STEADY);
    feed([0, 8]);
    expect(dispatch()).toMatchObject({ prediction: NO_PREDICTION, candidate: 16 });
  });
});

it.each([{}, STEADY])("takes the 34.5 KB of the cooperative predictor's paper (%j)", (rule) => {
  // A 32-bit PC, less two bits of alignment and 12 of index.
  expect(rpt({ ...rule, entries: 4096, tagBits: 18 }).predictor.storageBits).toBe(34.5 * 8192);
});

describe('in the core', () => {
  const ROUNDS = 50;
  // So small a window holds less than a round, so each instance finds the last one committed.
  const run = async (body, parameters) => {
    const loop = `la s0, cells\nli s1, ${ROUNDS}\nli t2, 1\n1:\n${body}\n.rept 8\nnop\n.endr\naddi s0, s0, 8\naddi s1, s1, -1\nbnez s1, 1b`;
    const set = { address: { name: 'rpt', ...parameters }, 'core.robEntries': 8, branch: 'perfect' };
    const { eligible, predicted, correct, withheldCorrect } = (
      await runOnCore(assemble(loop, `.data\ncells: .zero ${8 * ROUNDS}`), set)
    ).address;
    expect(correct).toBe(predicted);
    return { eligible, predicted, withheldCorrect };
  };
  const PAIR = 'ld a1, 0(s0)\nsd a1, 0(s0)';
  /** One instance takes the entry, one finds the stride, and two raise the counter. */
  const LEARNT = ROUNDS - 4;

  it.each([
    ['loads', 1024, ROUNDS, LEARNT],
    ['stores', 1024, ROUNDS, LEARNT],
    ['both', 1024, 2 * ROUNDS, 2 * LEARNT],
    ['loads', 1, ROUNDS, LEARNT],
    ['stores', 1, ROUNDS, LEARNT],
    // Only here does the store evict the load.
    ['both', 1, 2 * ROUNDS, 0],
  ])('with scope %s and %i entries, of %i it predicts %i', async (scope, entries, eligible, predicted) => {
    expect(await run(PAIR, { scope, entries })).toMatchObject({ eligible, predicted });
  });

  it('when conservative, predicts only for the load whose base is late', async () => {
    const body = 'ld a1, 0(sp)\ndiv a0, s0, t2\nld a2, 0(a0)';
    // A constant address needs no instance to find its stride.
    expect((await run(body, {})).predicted).toBe(2 * LEARNT + 1);
    expect(await run(body, { conservative: true })).toMatchObject({
      predicted: LEARNT,
      withheldCorrect: ROUNDS - 1 + 2,
    });
  });
});
