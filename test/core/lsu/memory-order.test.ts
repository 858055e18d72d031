import { describe, expect, it } from 'vitest';
import { runOnCore, WIDE } from '../../support/machine.js';
import { assemble, print, qemu } from '../../support/tools.js';

/** A divide outlasts any instruction miss, so what follows it is in the window before it ends. */
const SET = { ...WIDE, 'units.divide.latency': 600 };
const STORES = { sb: 1, sh: 2, sw: 4, sd: 8 };
const LOADS = { lb: 1, lbu: 1, lh: 2, lhu: 2, lw: 4, lwu: 4, ld: 8 };

/** s0 is three bytes short of a page's end, and t0 is s0, late. Each case prints its a1. */
function program(cases) {
  const body = cases.map(
    (lines) =>
      `fence\nmul a2, a2, a2\naddi a2, a2, -77\ndiv t0, s0, s2\n${lines}\nsd a1, 0(s1)\naddi s1, s1, 8`,
  );
  return assemble(
    `la s0, edge\nla s1, results\nli s2, 1\nli a2, 0x8192a3b4c5d6e7f9\n${body.join('\n')}\n${print('results', 8 * cases.length)}`,
    `.bss\n.balign 4096\n.zero 4093\nedge: .zero 35\nresults: .zero ${8 * cases.length}`,
  );
}

async function violationsOf(elf, set) {
  const run = await runOnCore(elf, { ...SET, ...set });
  expect(run.output.equals(qemu(elf))).toBe(true);
  return run.dependence.violations;
}

describe.each([
  ['squash', 'merge'],
  ['squash', 'wait'],
  ['reissue', 'merge'],
  ['reissue', 'wait'],
])('under %s and partial overlaps that %s', (recovery, partialOverlap) => {
  const set = { recovery, lsu: { partialOverlap } };

  it.each(Object.entries(STORES))(
    'a late %s violates exactly the loads that share a byte, across lines and pages',
    async (store, storeSize) => {
      const placed = Object.entries(LOADS).flatMap(([load, size]) =>
        Array.from({ length: 19 }, (_, at) => ({ load, size, offset: at - 9 })),
      );
      const elf = program(placed.map(({ load, offset }) => `${store} a2, 0(t0)\n${load} a1, ${offset}(s0)`));
      const overlapping = placed.filter(({ size, offset }) => offset < storeSize && offset + size > 0);
      expect(await violationsOf(elf, set)).toBe(overlapping.length);
      expect(await violationsOf(elf, { ...set, dependence: 'never' })).toBe(0);
    },
  );

  it('a load takes each byte from the youngest of several stores', async () => {
    const elf = program([
      'sd a2, 0(t0)\nsw s0, 3(t0)\nsb s2, 4(t0)\nsh a2, -1(t0)\nld a1, 0(t0)\nsd zero, 0(s0)',
    ]);
    expect(await violationsOf(elf, { ...set, dependence: 'never' })).toBe(0);
  });
});

it.each([
  ['a younger store has covered the load', 'sd a2, 0(t0)\nsd s0, 0(s0)\nld a1, 0(s0)', 0],
  [
    'younger stores have covered every shared byte',
    'sh a2, 3(t0)\nsb s0, 3(s0)\nsb s2, 4(s0)\nld a1, 0(s0)',
    0,
  ],
  ['a younger store has covered all but one', 'sh a2, 3(t0)\nsb s0, 3(s0)\nld a1, 0(s0)', 1],
  ['the load has forwarded from an older store', 'sd s0, 0(s0)\nsb a2, 7(t0)\nld a1, 0(s0)', 1],
  ['the load is older', 'ld a1, 0(s0)\nsd a2, 0(t0)', 0],
  ['the load has no address yet either', 'sd a2, 0(t0)\nld a1, 0(t0)', 0],
  ['only the data is late', 'sd t0, 0(s0)\nld a1, 0(s0)', 0],
])('a late store violates by bytes when %s', async (_when, lines, violations) => {
  expect(await violationsOf(program([lines]), {})).toBe(violations);
});

it('a store that is not split is late when its data is', async () => {
  expect(await violationsOf(program(['sd t0, 0(s0)\nld a1, 0(s0)']), { 'lsu.splitStores': false })).toBe(1);
});

it('a load sees what a system call wrote over an older store', async () => {
  const elf = assemble(
    `la a1, cell\nli t0, -1\nsd t0, 0(a1)\nli a0, 0\nli a2, 3\nli a7, 63\necall\nld t0, 0(a1)\nsd t0, 8(a1)\n${print('cell', 16)}`,
    '.bss\ncell: .zero 16',
  );
  expect((await runOnCore(elf, {}, { stdin: 'abc' })).output).toEqual(qemu(elf, [], 'abc'));
});
