import { describe, expect, it } from 'vitest';
import { apportion } from '../../../src/run/steps/apportion.js';
import { loopOf, MISS, measureLoop, ROUNDS, resultOf, sum, WIDTH } from './support.js';

/** From a squash to the first commit that can follow: the redirect, nine stages, issue, execute and commit. */
const REFILL = 2 + 9 + 3;
/** The slots between a lone commit and one that comes so many cycles later. */
const gap = (cycles) => cycles * WIDTH - 1;
const LATE_STORE = ['div a0, a0, a1', 'sd zero, 0(a0)'];

// A jump that ends a round commits with the instruction before it, and so takes a slot from the next gap.
const KERNELS = {
  base: { lines: [...Array(7).fill('nop'), 'j loop'], cycles: 2, lost: {} },
  execute: { lines: ['div a0, a0, a1', 'j loop'], cycles: 20, lost: { execute: gap(20) - 1 } },
  load: { lines: ['ld a0, 0(a0)', 'j loop'], start: 'self', cycles: 1 + 3, lost: { load: gap(4) - 1 } },
  memory: {
    lines: ['ld t0, 0(a0)', 'add a0, a0, t0', 'addi a0, a0, 64', 'j loop'],
    start: 'cold',
    cycles: 4 + MISS + 2,
    lost: { memory: MISS * WIDTH, load: gap(4) - 1, execute: 2 * gap(1) },
  },
  // The load has its data 3 cycles after the store has its address.
  dependence: {
    lines: [...LATE_STORE, 'ld t0, 8(s1)', 'add a0, a0, t0', 'j loop'],
    flags: ['--dependence', 'never'],
    cycles: 20 + 1 + 3 + 1,
    lost: { store: gap(1), dependence: gap(3), execute: gap(1) + gap(20) - 1 },
  },
  // The entry is held for 6 cycles, from dispatch until the cache has the store.
  store: {
    lines: ['sd zero, 0(s1)', 'j loop'],
    flags: ['--set', 'core.storeQueueEntries=1'],
    cycles: 6,
    lost: { store: gap(6) - 1 },
  },
  // The return never goes where the call came from. It commits a cycle after it has redirected fetch.
  branch: {
    lines: ['jal 1f', 'fence', '1: mv ra, s2', 'ret'],
    length: 3,
    flags: ['--set', 'branch=bimodal'],
    cycles: REFILL,
    lost: { branch: gap(REFILL - 1), execute: gap(1) - 1 },
  },
  // The store commits a cycle after it has squashed the load, which then takes 3 more than the least.
  misspeculation: {
    lines: [...LATE_STORE, 'ld t0, 0(s1)', 'add a0, a0, t0', 'j loop'],
    cycles: 20 + 1 + (REFILL - 1) + 3 + 1,
    lost: { store: gap(1), misspeculation: gap(REFILL - 1), load: 3 * WIDTH, execute: gap(1) + gap(20) - 1 },
  },
  frontEnd: {
    lines: ['nop', 'nop', 'nop', 'j loop'],
    flags: ['--set', 'core.fetchWidth=1'],
    cycles: 4,
    lost: { frontEnd: 4 * gap(1) },
  },
  system: { lines: ['fence', 'j loop'], cycles: REFILL, lost: { system: gap(REFILL) - 1 } },
};

it.each(Object.entries(KERNELS))(
  'a loop that is bound by %s has the stack worked out on paper',
  (_, kernel) => {
    const { lines, start, length = lines.length, flags, cycles, lost } = kernel;
    const { json } = measureLoop(loopOf(lines, start), length, flags);
    const slots = { base: length, ...lost };
    expect(json.cycles).toBe(ROUNDS * cycles);
    for (const cause of Object.keys(KERNELS)) {
      const expected = ROUNDS * (slots[cause] ?? 0);
      expect([cause, json.commitSlots[cause], json.cpiStack[cause]]).toEqual([
        cause,
        expected,
        expected / WIDTH,
      ]);
    }
  },
);

it("the summary gives each cause's share of the cycles, largest first", () => {
  const { stderr } = measureLoop(loopOf(KERNELS.dependence.lines), 5, KERNELS.dependence.flags);
  expect(stderr).toMatch(/\n {2}CPI stack +execute 81\.0%, dependence 11\.0%, base 5\.0%, store 3\.0%\n/);
});

describe('the parts add up', () => {
  it.each([
    'lisp --limit 30k',
    'sheet --skip 1M --warmup 20001 --limit 150k --value hybrid --address stride --recovery reissue',
    'ocean --warmup 777 --limit 20k --machine gem5-o3 --value last --set speculation.verify=commit',
    'lzw --skip 1M --warmup 5k --limit 20k --machine multiscalar',
  ])('for %s', (args) => {
    const { cycles, cpiStack, commitSlots, config } = resultOf(['run', ...args.split(' ')]).json;
    const width = config.core.commitWidth;
    expect(sum(Object.values(cpiStack))).toBe(cycles);
    // The stack is scaled to the cycles, so only the slots can show a wait that was missed or charged twice.
    expect(Math.abs(sum(Object.values(commitSlots)) - cycles * width)).toBeLessThan(width);
    for (const [cause, slots] of Object.entries(commitSlots))
      expect(Math.abs(cpiStack[cause] - slots / width)).toBeLessThan(2);
  });

  it('for a sampled run', () => {
    const sampling = '--sample periodic --sample-interval 5k --sample-count 4 --sample-warmup 2k --jobs 1';
    const { json } = resultOf(['run', 'lisp', ...sampling.split(' '), '--', '2']);
    expect(json.sample.intervals.length).toBe(4);
    expect(sum(Object.values(json.cpiStack))).toBe(json.cycles);
    expect(sum(Object.values(json.commitSlots)) / json.cycles).toBeCloseTo(json.config.core.commitWidth, 1);
  });

  it('with what rounding leaves over given to the largest remainders', () => {
    expect(apportion(10, { a: 1, b: 0, c: 3, d: 3 })).toEqual({ a: 2, b: 0, c: 4, d: 4 });
    expect(apportion(1, { a: 0, b: 0 })).toEqual({ a: 1, b: 0 });
  });
});
