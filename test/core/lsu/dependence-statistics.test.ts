import { expect, it } from 'vitest';
import { simulate } from '../../../src/study/simulate.js';
import { DEPENDENT, DIVIDE_CYCLES, INDEPENDENT, rounds, runRounds } from '../../support/dependence.js';
import { assemble } from '../../support/tools.js';

it('a false dependence costs the cycles from when the load could have gone until it did', async () => {
  const cyclesOf = async (body) =>
    (await runRounds(rounds(body), { dependence: 'never' })).dependence.falseDependenceCycles;
  // The load has its address when the first divide ends, or its producer has; the last store, a divide later.
  expect(await cyclesOf('sd s1, 8(t1)\nld a1, 0(t0)')).toBe(10 * DIVIDE_CYCLES);
  expect(await cyclesOf('sd s1, 0(t0)\nsd s1, 8(t1)\nld a1, 0(s0)')).toBe(10 * DIVIDE_CYCLES);
  expect(await cyclesOf(DEPENDENT)).toBe(0);
});

it('a violation costs the cycles until the load reads again', async () => {
  const cyclesOf = async (body, recovery) =>
    (await runRounds(rounds(body), { recovery })).dependence.violationCycles;
  // The redirect, the three depths of the front end, a cycle to issue and one for the address.
  expect(await cyclesOf(DEPENDENT, 'squash')).toBe(10 * (2 + 3 * 3 + 1 + 1));
  expect(await cyclesOf(DEPENDENT, 'reissue')).toBe(0);
  // The data comes a divide after the address register, and so a cycle less after the address.
  expect(await cyclesOf('sd t1, 0(t0)\nld a1, 0(s0)', 'reissue')).toBe(10 * (DIVIDE_CYCLES - 1));
});

it.each([
  ['never', DEPENDENT, 11],
  ['blind', DEPENDENT, 0],
  ['oracle', DEPENDENT, 10],
  ['oracle', INDEPENDENT, 0],
])('%s predicts loads dependent as it should (%#)', async (dependence, body, predictedDependent) => {
  const run = await runRounds(rounds(body), { dependence });
  expect(run.dependence).toMatchObject({ predictedDependent, predictedIndependent: 11 - predictedDependent });
});

it.each(['never', 'blind'])(
  "the program's matches and distances are the same under %s",
  async (dependence) => {
    const elf = rounds(`sd s1, 0(t0)\nsd s1, 8(t1)\nsb s1, 9(t1)\nsd s1, 20(t1)
    ld a1, 0(s0)\nld a1, 8(s0)\nlb a1, 8(s0)\nld a1, 24(s0)\nld a1, 40(s0)
    andi a0, s1, 1\nslli a0, a0, 5\nadd a0, a0, s0\nld a1, 0(a0)`);
    expect((await runRounds(elf, { dependence })).aliasing).toEqual({
      // The last load reads the first store in even rounds, and no store in odd ones.
      dynamic: { none: 1 + 10 + 5, one: 3 * 10 + 5, many: 10 },
      static: { none: 2, one: 3, many: 1, noneOrOne: 1, noneOrMany: 0, oneOrMany: 0, any: 0 },
      distance: {
        1: 10,
        2: 10,
        '3-4': 10 + 10 + 5,
        '5-8': 0,
        '9-16': 0,
        '17-32': 0,
        '33-64': 0,
        '65-128': 0,
        '129+': 0,
      },
    });
  },
);

it('static loads are those of the measured instructions alone', async () => {
  // One instruction sets up, and a round has six. Its first load is seen in the warm-up too.
  const program = assemble(
    'li s1, 5\n1: ld a1, 0(sp)\nld a1, 8(sp)\nld a1, 16(sp)\nnop\naddi s1, s1, -1\nbnez s1, 1b',
  );
  const staticLoads = async (limit) => (await simulate({ program, warmup: 7, limit })).aliasing.static.none;
  expect([await staticLoads(1), await staticLoads(2), await staticLoads(18)]).toEqual([1, 2, 3]);
});
