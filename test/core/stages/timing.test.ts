/** Every count here is worked out on paper, for the WIDE machine and what each test changes. */
import { describe, expect, it } from 'vitest';
import { cyclesOf, repeat, runOnCore, time, WIDE } from '../../support/machine.js';
import { assemble } from '../../support/tools.js';

const INDEPENDENT = 'addi a1, zero, 1';
/** Address generation, then each level in turn. */
const [L1, L2, L3, MEMORY] = [1 + 3, 1 + 3 + 10, 1 + 3 + 10 + 30, 1 + 3 + 10 + 30 + 100];
/** From a redirect to the first issue after it: redirect, three front-end depths, and dispatch. */
const REFILL = 2 + 3 + 3 + 3 + 1;
const coldLoads = (count) => Array.from({ length: count }, (_, line) => `ld a1, ${64 * line}(s0)`).join('\n');

describe('dependent chains', () => {
  it.each([
    ['add', 'alu', 1],
    ['add', 'alu', 2],
    ['mul', 'multiply', 3],
    ['mul', 'multiply', 5],
    ['div', 'divide', 20],
    ['div', 'divide', 1000],
  ])('ten of %s on a %s of latency %i', async (op, unit, latency) => {
    expect(await cyclesOf(repeat(10, `${op} a1, a1, a2`), { [`units.${unit}.latency`]: latency })).toBe(
      10 * latency,
    );
  });

  it('renaming removes false dependences', async () => {
    expect(await cyclesOf(repeat(10, 'mul a1, a2, a2\nadd a3, a1, a1'))).toBe(3 + 1);
  });
});

describe('widths', () => {
  it.each([1, 2, 3, 4, 8])('48 independent instructions issue %i a cycle', async (width) => {
    expect(await cyclesOf(repeat(48, INDEPENDENT), { 'core.issueWidth': width })).toBe(48 / width);
  });

  const stages = ['fetch', 'decode', 'rename', 'dispatch', 'writeback', 'commit'].map(
    (stage) => `core.${stage}Width`,
  );
  it.each([...stages, 'units.alu.count'])('%s bounds the throughput', async (key) => {
    for (const width of [1, 3]) {
      const cycles = (count) => cyclesOf(repeat(count, INDEPENDENT), { [key]: width });
      expect((await cycles(96)) - (await cycles(48))).toBe(48 / width);
    }
  });

  it('an unpipelined divider takes one operation at a time', async () => {
    const divides = repeat(4, 'div a1, a2, a3');
    expect(await cyclesOf(divides, { 'units.divide.count': 2 })).toBe(2 * 20);
    expect(await cyclesOf(divides, { 'units.divide.count': 2, 'units.divide.pipelined': true })).toBe(20 + 1);
  });

  it('fetch follows fetchBlocks taken branches a cycle', async () => {
    const cycles = (jumps, blocks) =>
      cyclesOf(repeat(jumps, 'j 1f\nnop\n1:'), { 'core.fetchBlocks': blocks });
    expect((await cycles(24, 1)) - (await cycles(12, 1))).toBe(12);
    expect((await cycles(24, 2)) - (await cycles(12, 2))).toBe(6);
  });
});

describe('a second miss overlaps the first only if the window reaches it', () => {
  // Between the misses: 8 that wait for the first, 4 loads and 4 stores. With both misses, that is
  // 18 instructions and 14 results; 8 stay in the issue queue; 6 are loads.
  const body = `ld a1, 0(s0)\n${repeat(8, 'addi a2, a1, 0')}\n${repeat(4, 'ld a3, 8(s1)\nsd zero, 0(s1)')}\nld a4, 64(s0)`;
  it.each([
    ['core.robEntries', 18],
    ['core.intRegisters', 31 + 14],
    ['core.issueQueueEntries', 9],
    ['core.loadQueueEntries', 6],
    ['core.storeQueueEntries', 4],
  ])('%s = %i is just enough', async (key, enough) => {
    expect(await cyclesOf(body, { [key]: enough })).toBeLessThan(MEMORY + 30);
    expect(await cyclesOf(body, { [key]: enough - 1 })).toBeGreaterThanOrEqual(2 * MEMORY);
  });
});

describe('load-to-use', () => {
  const direct = { 'l1d.size': 4096, 'l1d.ways': 1, 'l2.size': 8192, 'l2.ways': 1 };
  const evictedBy = (distance) => ({
    setup: `ld a1, 2048-8(s0)\nfence\nli t0, ${distance}\nadd t0, t0, s0\nld a1, 2048-8(t0)`,
  });
  const use = 'ld a1, 2048-8(s0)\naddi a1, a1, 1';

  it('from the L1', async () => {
    expect(await cyclesOf(repeat(5, 'ld a1, 0(a1)'), {}, { setup: 'sd s1, 0(s1)\nmv a1, s1' })).toBe(5 * L1);
  });
  it('from the L2', async () => expect(await cyclesOf(use, direct, evictedBy(4096))).toBe(L2 + 1));
  it('from the L3', async () => expect(await cyclesOf(use, direct, evictedBy(8192))).toBe(L3 + 1));
  it('from memory', async () => expect(await cyclesOf(use)).toBe(MEMORY + 1));
  it('from memory, with no L3', async () =>
    expect(await cyclesOf(use, { 'l3.size': 0 })).toBe(MEMORY - 30 + 1));
  it('from a memory slower than the timing wheel is long', async () => {
    expect(await cyclesOf(use, { 'memory.latency': 5000 })).toBe(L3 + 5000 + 1);
  });

  it('across two lines, one more', async () => {
    expect(await cyclesOf('ld a1, 60(s0)', {}, { setup: coldLoads(2) })).toBe(L1 + 1);
  });

  it('after a TLB miss, with the second level and the walk', async () => {
    const tlbs = { 'dtlb.entries': 1, 'l2tlb.latency': 5, 'l2tlb.walkLatency': 30 };
    expect(await cyclesOf('ld a1, 0(s0)', tlbs)).toBe(5 + 30 + MEMORY);
    expect(await cyclesOf('ld a1, 0(s0)', { ...tlbs, 'l2tlb.entries': 0 })).toBe(30 + MEMORY);
    expect(await cyclesOf('ld a1, 0(s0)', tlbs, { setup: 'ld a1, 0(s0)\nfence\nld a1, 0(s1)' })).toBe(5 + L1);
  });

  it('an instruction miss stalls fetch as long as the L2 takes', async () => {
    const farJump = (size) => cyclesOf('j 1f\n.zero 256\n1: nop', { 'l1i.size': size, 'l1i.ways': 1 });
    expect((await farJump(64)) - (await farJump(65536))).toBe(10);
  });
});

describe('eight misses', () => {
  it('overlap, one cycle apart on the bus', async () =>
    expect(await cyclesOf(coldLoads(8))).toBe(MEMORY + 7));

  it.each([
    [1, 1 + 8 * (MEMORY - 1)],
    [2, 1 + 4 * (MEMORY - 1) + 1],
    [4, 1 + 2 * (MEMORY - 1) + 3],
  ])('go in turns through %i MSHRs', async (mshrs, cycles) => {
    expect(await cyclesOf(coldLoads(8), { 'l1d.mshrs': mshrs })).toBe(cycles);
  });

  it("queue for the L2's one MSHR", async () => {
    expect(await cyclesOf(coldLoads(8), { 'l2.mshrs': 1 })).toBe(L1 + 8 * (MEMORY - L1));
  });

  it('come a line every 8 cycles over an 8-byte bus', async () => {
    expect(await cyclesOf(coldLoads(8), { 'memory.bytesPerCycle': 8 })).toBe(MEMORY + 7 * 8);
  });

  it('to one line share one MSHR, and let a hit go under them', async () => {
    const body = `${repeat(8, 'ld a1, 0(s0)')}\nld a2, 0(s1)\n${repeat(7, 'div a2, a2, a2')}`;
    expect(await cyclesOf(body, { 'l1d.mshrs': 1 })).toBe(MEMORY);
  });
});

it('eight hits take four cycles through two ports', async () => {
  expect(await cyclesOf(repeat(8, 'ld a1, 0(s1)'), { 'l1d.ports': 2 })).toBe(L1 + 3);
});

describe('a mispredicted branch', () => {
  // Not taken the first time, and taken when it is timed.
  const options = { setup: 'addi t1, s9, -1\nli t2, 1' };
  const branch = `beqz t1, 1f\nnop\n1: ${INDEPENDENT}`;

  it('costs its own cycle and a refill', async () => {
    expect(await cyclesOf(branch, { branch: 'perfect' }, options)).toBe(1);
    expect(await cyclesOf(branch, { branch: 'bimodal' }, options)).toBe(1 + REFILL + 1);
  });

  it.each([
    'core.redirectLatency',
    'core.fetchToDecode',
    'core.decodeToRename',
    'core.renameToDispatch',
    'l1i.latency',
  ])('costs a cycle more for each of %s', async (key) => {
    const cycles = (value) => cyclesOf(branch, { branch: 'bimodal', [key]: value }, options);
    expect((await cycles(9)) - (await cycles(4))).toBe(5);
  });

  it('holds rename while the window unwinds', async () => {
    // 40 nops, the add and the counter read are unwound in 21 cycles. Fetch and decode hide 6.
    const body = `div t1, t1, t2\nbeqz t1, 1f\n${repeat(40, 'nop')}\n1: ${INDEPENDENT}`;
    const cycles = (width) => cyclesOf(body, { branch: 'bimodal', 'core.squashWidth': width }, options);
    expect((await cycles(2)) - (await cycles(0))).toBe(21 - 6);
  });

  it('lets a load on its wrong path warm a line', async () => {
    const body = `${repeat(8, 'div t1, t1, t2')}\nbeqz t1, 1f\nld a1, 0(s0)\nfence\n1: ld a2, 0(s0)`;
    const on = await time(body, { branch: 'bimodal' }, options);
    const off = await time(body, { branch: 'bimodal', 'speculation.wrongPath': false }, options);
    expect(on.elapsed).toBe(8 * 20 + 1 + REFILL + L1);
    expect(off.elapsed).toBe(8 * 20 + 1 + REFILL + MEMORY);
    expect(off.wrongPath).toEqual({ fetched: 0, executed: 0, loads: 0 });
  });

  it('runs its wrong path on real values: a forwarded pointer warms the line that it points to', async () => {
    const chase = (offset) => `addi t3, s0, ${offset}\nsd t3, 8(s1)\nld t4, 8(s1)\nld t4, 0(t4)\nfence`;
    const body = (offset) =>
      `${repeat(8, 'div t1, t1, t2')}\nbeqz t1, 1f\n${chase(offset)}\n1: ld a2, 128(s0)`;
    const set = { branch: 'bimodal', dependence: 'never' };
    expect(await cyclesOf(body(128), set, options)).toBe(8 * 20 + 1 + REFILL + L1);
    expect(await cyclesOf(body(256), set, options)).toBe(8 * 20 + 1 + REFILL + MEMORY);
  });

  it('counts its wrong path, which leaves no trace in the guest', async () => {
    const elf = assemble(
      `li t0, 1\nli a7, 93\ndiv t0, t0, t0\nbnez t0, 1f
      sd t0, -8(sp)\nld a0, -8(sp)\nld a1, 0(zero)\necall\n1: ld a0, -8(sp)\necall`,
    );
    const run = await runOnCore(elf, {
      ...WIDE,
      branch: 'bimodal',
      dependence: 'never',
      'units.divide.latency': 500,
    });
    expect(run.emulator.exitCode).toBe(0);
    expect(run.branches).toEqual({ committed: 1, mispredicted: 1, falseRedirects: 0 });
    expect(run.wrongPath).toEqual({ fetched: 4, executed: 3, loads: 1 });
  });
});

it('a jump that misses the BTB waits for decode', async () => {
  const jumps = repeat(4, 'j 1f\nnop\n1:');
  const cycles = (entries) => cyclesOf(jumps, { branch: 'bimodal', 'targets.btbEntries': entries });
  expect((await cycles(1)) - (await cycles(64))).toBe(4 * (3 + 1) - 1);
});

describe('forwarding', () => {
  const round = (store) => `${store} a1, 0(s1)\nld a1, 0(s1)`;
  const perRound = async (store, set) => {
    const cycles = (rounds) => cyclesOf(repeat(rounds, round(store)), { dependence: 'never', ...set });
    return ((await cycles(12)) - (await cycles(8))) / 4;
  };

  it('takes forwardLatency from the data', async () => {
    expect(await perRound('sd', { 'lsu.forwardLatency': 5 })).toBe(5);
  });
  it('adds address generation if stores are not split', async () => {
    expect(await perRound('sd', { 'lsu.forwardLatency': 5, 'lsu.splitStores': false })).toBe(1 + 5);
  });
  it('takes a cache access to merge a part', async () => expect(await perRound('sb', {})).toBe(3));
  it('or waits for the commit and the write, and then reads', async () => {
    expect(await perRound('sb', { 'lsu.partialOverlap': 'wait' })).toBe(1 + 3 + 3);
  });
});
