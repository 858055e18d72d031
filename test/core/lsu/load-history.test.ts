/** What a dependence predictor is told at commit is the past of that load alone, found with no help from the emulator. */
import { describe, expect, it } from 'vitest';
import { rounds, runRounds } from '../../support/dependence.js';
import { offsetOracle } from '../../support/machine.js';

/** Runs one round, and returns the run with what the predictor was told of its last load. */
async function toldOf(body, set, { bypasses = false, others = () => ({}) } = {}) {
  const told = {};
  const dependence = {
    storageBits: 0,
    bypasses,
    predictLoad: (load, gate) => bypasses && gate.bypass((load.storeNumber - 1) | 0, 0),
    commitLoad(_load, { wasViolated, wasBypassedWrongly }) {
      Object.assign(told, { wasViolated, wasBypassedWrongly });
    },
  };
  const run = await runRounds(rounds(body, 1), set, {
    predictors: (context) => ({ dependence, ...others(context) }),
  });
  return { run, told };
}

/**
 * Both arms start with the same load, so the two have one position and one address. The branch resolves a divide
 * later than the store's address does. A cold predictor goes the same way for `beq` as for `bne`, so just one is wrong.
 */
async function onEachPath(store, recovery, options) {
  const runs = [];
  for (const branch of ['beq', 'bne']) {
    const body = `${store}\n${branch} t1, s0, 1f\nld a1, 0(s0)\nj 2f\n1: ld a1, 0(s0)\n2:`;
    runs.push(await toldOf(body, { recovery, branch: 'bimodal' }, options));
  }
  const [right, wrong] = runs.sort((a, b) => a.run.branches.mispredicted - b.run.branches.mispredicted);
  expect(wrong.run.branches.mispredicted).toBe(right.run.branches.mispredicted + 1);
  return { right, wrong };
}

describe.each(['squash', 'reissue'])('under %s, a load', (recovery) => {
  it("is told of its own violation, and not of a wrong path's load in its place", async () => {
    const { right, wrong } = await onEachPath('sd s1, 0(t0)', recovery);
    expect([right.run.anyPath.violations, wrong.run.anyPath.violations]).toEqual([1, 1]);
    expect([right.told.wasViolated, wrong.told.wasViolated]).toEqual([true, false]);
  });

  it("is told of its own wrong bypass, and not of a wrong path's", async () => {
    // By the time that the correct path is fetched, the store has committed, and there is nothing to bypass from.
    const { right, wrong } = await onEachPath('sd s1, 8(t0)', recovery, { bypasses: true });
    expect([right.told.wasBypassedWrongly, wrong.told.wasBypassedWrongly]).toEqual([true, false]);
  });

  it.each([
    [0, true],
    [8, false],
  ])(
    'that read %i bytes from its address, on a prediction, is told of a violation there: %s',
    async (error, is) => {
      const body = `sd s1, ${error}(t0)\nld a1, 0(t1)`;
      const { run, told } = await toldOf(body, { recovery }, { others: offsetOracle('address', error) });
      expect(run.anyPath.violations).toBe(1);
      expect(told.wasViolated).toBe(is);
    },
  );
});
