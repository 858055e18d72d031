/** gem5's markers and --from. Every count is worked out on paper. */
import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { execute, simulate } from '../../dist/index.js';
import { assemble, fileWith, specula } from '../support/tools.js';

const m5 = (operation, a1 = 0) => `li a0, 0\nli a1, ${a1}\n.word ${operation} << 25 | 0x7b`;
const [EXIT, RESET, DUMP, BOTH, BEGIN, END] = [0x21, 0x40, 0x41, 0x42, 0x5a, 0x5b].map((operation) =>
  m5(operation),
);
/** One instruction, and then four for each round: a load and a store among them. */
const work = (rounds) => `li s0, ${rounds}\n1: ld t0, 0(sp)\nsd t0, -8(sp)\naddi s0, s0, -1\nbnez s0, 1b`;
/** With the three instructions of the marker or the exit that ends it. */
const countsOf = (rounds) => ({ instructions: 1 + 4 * rounds + 3, loads: rounds, stores: rounds });

describe.each([
  ['exec', execute],
  ['run', simulate],
])('%s', (_name, job) => {
  const resultOf = async (parts, options = {}) => {
    const warnings = [];
    const result = await job({
      program: assemble(parts.join('\n')),
      onWarning: (message) => warnings.push(message),
      ...options,
    });
    return { ...result, warnings };
  };

  it.each([
    ['a reset and a dump', RESET, DUMP],
    ['two dump-and-resets', BOTH, BOTH],
    ['a reset and a dump-and-reset', RESET, BOTH],
    ['the work markers', BEGIN, END],
    ['a reset and an exit', RESET, EXIT],
  ])('counts between %s', async (_markers, open, close) => {
    const result = await resultOf([work(700), open, work(50), close, work(300)]);
    expect(result).toMatchObject({ ...countsOf(50), marked: true, exitCode: 0, warnings: [] });
  });

  it('counts from the last reset to the end, or from the start to a dump', async () => {
    expect(await resultOf([work(9), RESET, work(700), RESET, work(50)])).toMatchObject(countsOf(50));
    expect(await resultOf([work(700), BOTH, work(50)])).toMatchObject(countsOf(50));
    expect(await resultOf([work(50), DUMP, work(700)])).toMatchObject(countsOf(50));
    expect(await resultOf([work(50)])).toMatchObject({
      ...countsOf(50),
      marked: false,
      dumps: [],
      from: null,
    });
  });

  it('keeps every dump, and says that the result is the last region', async () => {
    expect(await resultOf([BEGIN, work(10), END, BEGIN, work(20), END])).toMatchObject({
      ...countsOf(20),
      dumps: [countsOf(10), countsOf(20)],
      warnings: [expect.stringMatching(/only the last region/)],
    });
  });

  it('starts --limit again at a reset, and warns of a region that --skip has passed', async () => {
    const parts = [work(10), RESET, work(100), DUMP, work(700)];
    expect(await resultOf(parts, { limit: 201 })).toMatchObject({ instructions: 201, loads: 50 });
    expect(await resultOf(parts, { skip: 20, warmup: 10 })).toMatchObject(countsOf(100));
    expect((await resultOf(parts, { skip: 1000 })).warnings).toEqual([expect.stringMatching(/ended before/)]);
  });

  it('warns if --limit ends the run before the region', async () => {
    const { warnings } = await resultOf([work(700), RESET, work(50)], { limit: 100 });
    expect(warnings).toEqual([expect.stringContaining('--from m5:roi')]);
    expect((await resultOf([work(700)], { limit: 100 })).warnings).toEqual([]);
  });

  it('writes a0, fails with the code, and warns of what it leaves out', async () => {
    const result = await resultOf(['li a0, 5\n.word 0x8600007b\naddi a1, a0, 7\n.word 0x4400007b']);
    expect(result).toMatchObject({ exitCode: 7, instructions: 4, warnings: [expect.stringMatching(/0x43/)] });
  });

  it('starts at --from, and skips from there', async () => {
    const parts = ['li s1, 30\n2:', work(2000), 'addi s1, s1, -1\nbnez s1, 2b\nnop\nkernel:', work(50)];
    expect(await resultOf(parts, { from: 'kernel' })).toMatchObject({ ...countsOf(50), from: 'kernel' });
    expect(await resultOf(parts, { from: 'kernel', skip: 20, warmup: 20 })).toMatchObject(countsOf(40));
    expect(await resultOf([work(700), BOTH, work(50), BOTH, work(9)], { from: 'm5:roi' })).toMatchObject(
      countsOf(50),
    );
  });

  it('refuses a --from that is not there, or is never reached', async () => {
    const parts = ['j 1f\nkernel: nop\n1:'];
    await expect(resultOf(parts, { from: 'kernle' })).rejects.toThrow(/no symbol "kernle".*kernel/);
    await expect(resultOf(parts, { from: 'kernel' })).rejects.toThrow(/never came to kernel/);
    await expect(resultOf(parts, { from: 'm5:roi' })).rejects.toThrow(/never came to an m5 reset/);
  });
});

it('every counter honours a reset', async () => {
  const leaves = (tree, prefix = '') =>
    Object.entries(tree).flatMap(([key, value]) =>
      typeof value === 'object' ? leaves(value, `${prefix}${key}.`) : [[prefix + key, value]],
    );
  // A late store, a stride that breaks, branches on data, and more lines than the caches hold.
  const busy = `la s1, area\nli s0, 3000\nli s2, 1\n1: mul t0, s0, s0\nsrli t0, t0, 7\nandi t0, t0, 8\ndiv t1, s1, s2\nadd t1, t1, t0
    sd s0, 0(t1)\nld t2, 0(s1)\nbeqz t2, 2f\nnop\n2: addi s1, s1, 1024\naddi s0, s0, -1\nbnez s0, 1b`;
  const program = assemble(`${busy}\n${DUMP}\n.balign 64\n${RESET}\n${DUMP}`, '.bss\narea: .zero 1 << 22');
  const set = {
    address: 'stride',
    value: 'last',
    recovery: 'reissue',
    'l2.size': '64KB',
    'l3.size': '128KB',
  };
  const { dumps } = await simulate({ program, set, onWarning() {} });
  const [before, after] = dumps.map((dump) => leaves(dump));
  expect(before.filter(([, count]) => count > 100).length).toBeGreaterThan(25);
  const mostOf = (key) => (key === 'cycles' ? 20 : key.startsWith('commitSlots.') ? 20 * 8 : 3);
  expect(after.filter(([key, count]) => count > mostOf(key))).toEqual([]);
});

it('--from finds a function of a position-independent program', () => {
  const source = `__attribute__((noipa)) void kernel(void) { __asm__ volatile("li a0, 3; li a7, 93; ecall"); }
    int main(void) { kernel(); }`;
  const path = fileWith('pie.c', source);
  const elf = `${path}.elf`;
  execFileSync('riscv64-linux-gnu-gcc', ['-O2', '-pie', path, '-o', elf]);
  const { stdout } = specula(['run', elf, '--from', 'kernel', '--json', '-']);
  expect(JSON.parse(stdout)).toMatchObject({ instructions: 3, exitCode: 3 });
});
