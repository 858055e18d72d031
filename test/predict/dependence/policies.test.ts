import { describe, expect, it } from 'vitest';
import { dependentAtFirst, rounds, runRounds } from '../../support/dependence.js';

describe.each(['squash', 'reissue'])(
  'a late store, a load that reads it and one that does not, under %s',
  (recovery) => {
    const elf = rounds('sd s1, 0(t0)\nld a1, 0(s0)\nld a2, 8(s0)');
    it.each([
      ['never', { violations: 0, falseDependences: 10 }],
      ['blind', { violations: 10, falseDependences: 0 }],
      ['load-wait', { violations: 1, falseDependences: 0 }],
      ['store-sets', { violations: 1, falseDependences: 0 }],
      ['oracle', { violations: 0, falseDependences: 0 }],
    ])('%s', async (dependence, counts) => {
      expect((await runRounds(elf, { dependence, recovery })).dependence).toMatchObject(counts);
    });
  },
);

it('a hold that outlasts the true producer is a false dependence too', async () => {
  const elf = rounds('sd s1, 0(t0)\nsd s1, 8(t1)\nld a1, 0(s0)');
  expect((await runRounds(elf, { dependence: 'never' })).dependence.falseDependences).toBe(10);
  expect((await runRounds(elf, { dependence: 'oracle' })).dependence.falseDependences).toBe(0);
});

it.each(['squash', 'reissue'])(
  'a load that two stores violate in turn counts once, under %s',
  async (recovery) => {
    const result = await runRounds(rounds('sd s1, 0(t0)\nsd s2, 0(t1)\nld a1, 0(s0)'), {
      dependence: 'blind',
      recovery,
    });
    expect([result.dependence.violations, result.recovery.squashes + result.recovery.reissued]).toEqual([
      10, 20,
    ]);
  },
);

it('load-wait waits for a slower, unrelated store, and store-sets does not', async () => {
  const elf = rounds('sd s1, 8(t1)\nsd s1, 0(t0)\nld a1, 0(s0)\ndiv a1, a1, s2');
  const cycles = async (dependence) => (await runRounds(elf, { dependence, recovery: 'reissue' })).cycles;
  // In nine rounds, the last divide starts one divide later, less the few cycles that stores take to drain.
  expect((await cycles('load-wait')) - (await cycles('store-sets'))).toBeGreaterThan(9 * 490);
  expect(await cycles('store-sets')).toBe(await cycles('oracle'));
});

it.each(['load-wait', 'store-sets'])(
  '%s keeps waiting after the dependence has gone, until it is cleared',
  async (dependence) => {
    const elf = dependentAtFirst(1);
    const falseDependences = async (clearInterval) =>
      (await runRounds(elf, { dependence: { name: dependence, clearInterval } })).dependence.falseDependences;
    expect(await falseDependences(0)).toBe(9);
    // A round takes a little over 1000 cycles, so the sixth is the first to be dispatched after 5000.
    expect(await falseDependences(5000)).toBe(4);
  },
);
