import { describe, expect, it } from 'vitest';
import { DEPENDENT, LATE_DATA, rounds, runRounds } from '../../support/dependence.js';
import { cyclesOf, repeat } from '../../support/machine.js';

it.each([0, 1, 2])(
  'a scheduler latency of %i adds that to each load, and to each store before it forwards',
  async (latency) => {
    const set = { 'lsu.schedulerLatency': latency };
    const perStep = async (step) => {
      const cycles = (count) =>
        cyclesOf(repeat(count, step), set, { setup: 'mv a0, s1\nsd a0, 0(s1)\nld zero, 0(s1)\nfence' });
      return ((await cycles(8)) - (await cycles(4))) / 4;
    };
    expect(await perStep('ld a0, 0(a0)')).toBe(1 + latency + 3);
    // The load's own address is at hand, so the chain goes through the store's.
    const forwarded = (count) =>
      cyclesOf(
        repeat(count, 'sd s1, 0(a0)\nld a0, 0(s1)'),
        { ...set, dependence: 'never' },
        { setup: 'mv a0, s1' },
      );
    expect(((await forwarded(8)) - (await forwarded(4))) / 4).toBe(1 + latency + 2);
  },
);

it('without a scheduler, late data is as bad as a late address', async () => {
  const violations = async (splitStores) =>
    (await runRounds(rounds(LATE_DATA), { lsu: { splitStores } })).dependence.violations;
  expect([await violations(true), await violations(false)]).toEqual([0, 10]);
});

describe.each(['squash', 'reissue'])('a check by value, under %s,', (recovery) => {
  const violationsOf = async (body, violationCheck = 'value') =>
    (await runRounds(rounds(body), { recovery, lsu: { violationCheck } })).dependence.violations;

  it.each([
    ['a new value', DEPENDENT, 10],
    ['an unchanged value', 'sd zero, 0(t0)\nld a1, 0(s0)', 0],
    ['a change to bytes that the load does not read', 'slli t2, s1, 32\nsd t2, 0(t0)\nlw a1, 0(s0)', 0],
    ['a change to one byte of its eight', 'sb s1, 7(t0)\nld a1, 0(s0)', 10],
    [
      'a new value that a younger, unchanged one has already replaced',
      'sd s1, 0(t1)\nsd zero, 0(t0)\nld a1, 0(s0)',
      0,
    ],
    // The load's address is a cycle ahead of the store's, and its data takes three.
    ['a new value, if the load has not written back yet', 'mv t2, t0\nsd s1, 0(t2)\nld a1, 0(t0)', 0],
  ])('judges a late store of %s', async (_what, body, violations) => {
    expect([await violationsOf(body), await violationsOf(body, 'address')]).toEqual([violations, 10]);
  });

  it('waits for late data to compare it, unless it must reissue', async () => {
    expect(await violationsOf('sub t2, t1, s0\nsd t2, 0(t0)\nld a1, 0(s0)')).toBe(
      recovery === 'squash' ? 0 : 10,
    );
  });
});
