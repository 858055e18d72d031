/** Waits for room, for units and for stores. Every count is worked out on paper, for the WIDE machine. */
import { describe, expect, it } from 'vitest';
import { cyclesOf, repeat, runOnCore, time, WIDE } from '../../support/machine.js';
import { assemble } from '../../support/tools.js';

const MEMORY = 1 + 3 + 10 + 30 + 100;
const TWO_MISSES = 'ld a1, 0(s0)\nld a2, 64(s0)';

/** The cycles that `count` more rounds take, once the pipeline has filled. */
const cyclesOfMore = async (count, round, set) =>
  (await cyclesOf(repeat(2 * count, round), set)) - (await cyclesOf(repeat(count, round), set));

it('with skid buffers, a narrow rename stage has a bubble after each stall', async () => {
  // Rename takes 16 instructions in 4 cycles, waits one, takes 8 in 2, and waits one.
  const core = { ...WIDE.core, decodeWidth: 8, renameWidth: 4, fetchToDecode: 1, decodeToRename: 1 };
  const cycles = (backPressure) => cyclesOfMore(96, 'li a1, 1', { core: { ...core, backPressure } });
  expect([await cycles('instant'), await cycles('skid-buffers')]).toEqual([96 / 4, (96 / 24) * 8]);
});

// An entry is held from dispatch: for 1 cycle until issue, or for 6 until a load commits or a store is written.
// Rename hears of it 1 cycle later, or 2 for a load, and is 3 cycles from dispatch.
it.each([
  ['issueQueueEntries', 'li a1, 1', 1, 1 + 1 + 3],
  ['loadQueueEntries', 'ld a1, 0(s1)', 6, 6 + 2 + 3],
  ['storeQueueEntries', 'sd a1, 0(s1)', 6, 6 + 1 + 3],
])('with 1 of %s, a "%s" takes %i cycles, or %i if rename allocates', async (key, round, ...expected) => {
  const cycles = async (stage) =>
    (await cyclesOfMore(4, round, { [`core.${key}`]: 1, 'core.allocateAt': stage })) / 4;
  expect([await cycles('dispatch'), await cycles('rename')]).toEqual(expected);
});

describe.each([
  ['multiply', 'divide', 'mul a1, a3, a3', 'div a2, a3, a3'],
  ['floatMultiply', 'floatDivide', 'fmul.d f1, f3, f3', 'fdiv.d f2, f3, f3'],
])('one %s unit that also does the work of %s', (multiplier, divider, multiply, divide) => {
  const cycles = (lines, usesMultipliers = true) =>
    cyclesOf(['.option arch, +d', ...lines].join('\n'), {
      units: {
        ...WIDE.units,
        [multiplier]: { count: 1, latency: 3 },
        [divider]: { latency: 20, usesMultipliers },
      },
    });

  it('is held for the whole of a divide', async () => {
    expect([await cycles([divide, multiply], false), await cycles([divide, multiply])]).toEqual([20, 20 + 3]);
  });

  it('is held for one cycle by a multiply', async () => {
    expect(await cycles([multiply, multiply, divide])).toBe(2 + 20);
  });
});

it('a load that holds the only issue queue entry keeps the next one out until it has its data', async () => {
  const cycles = (holds) =>
    cyclesOf(TWO_MISSES, { 'core.issueQueueEntries': 1, 'lsu.holdIssueEntry': holds });
  expect([await cycles(false), await cycles(true)]).toEqual([MEMORY + 1, MEMORY + 1 + MEMORY]);
});

it('a load that waits for its store in the issue queue makes its address afterwards', async () => {
  const cycles = (gateAt) =>
    cyclesOfMore(8, 'sd a1, 0(s1)\nld a1, 0(s1)', {
      dependence: 'oracle',
      lsu: { forwardLatency: 5, gateAt },
    });
  expect([await cycles('access'), await cycles('issue')]).toEqual([8 * 5, 8 * (1 + 5)]);
});

// The store commits 1 cycle after its data, and the L1D takes 3 for the write and 3 for the read.
it.each([
  [{ drainLatency: 4 }, 1 + 4 + 3 + 3],
  [{ replayLatency: 5 }, 1 + 3 + 5 + 3],
  [{ forwardUntil: 'sent' }, 1 + 1 + 3],
  [{ forwardUntil: 'sent', replayLatency: 5 }, 1 + 5 + 3],
])('with %j, a load that a store covers in part takes %i cycles', async (lsu, cycles) => {
  const set = { dependence: 'never', lsu: { partialOverlap: 'wait', ...lsu } };
  expect(await cyclesOfMore(8, 'sb a1, 0(s1)\nld a1, 0(s1)', set)).toBe(8 * cycles);
});

it('a load that the L1D has refused pays replayLatency', async () => {
  expect(await cyclesOf(TWO_MISSES, { 'l1d.mshrs': 1, 'lsu.replayLatency': 5 })).toBe(
    1 + 2 * (MEMORY - 1) + 5,
  );
});

it('a store that has been sent, and waits for its line, forwards only under forwardUntil = written', async () => {
  const body = 'sd a1, 0(s0)\ndiv t0, zero, s0\nadd t0, t0, s0\nld a1, 0(t0)';
  const forwarded = async (until) => (await time(body, { 'lsu.forwardUntil': until })).forwardedLoads;
  // The body runs twice.
  expect([await forwarded('written'), await forwarded('sent')]).toEqual([2, 0]);
});

it('a load that a younger store has fed is violated by an older one only under violationCheck = overlap', async () => {
  const elf = assemble(`div t0, zero, sp\nadd t0, t0, sp\nsd zero, -8(t0)\nsd sp, -8(sp)
    mul t1, zero, sp\nadd t1, t1, sp\nld a1, -8(t1)`);
  const violations = async (check) => {
    const run = await runOnCore(elf, { ...WIDE, 'units.divide.latency': 1000, 'lsu.violationCheck': check });
    return [run.dependence.violations, run.anyPath.violations];
  };
  expect([await violations('address'), await violations('overlap')]).toEqual([
    [0, 0],
    [1, 1],
  ]);
});

it('countSystemCalls takes the ecalls out of the instructions, and changes nothing else', async () => {
  // getpid, a fence, and three instructions to exit.
  const elf = assemble('li a7, 172\necall\nfence');
  const counted = await runOnCore(elf, WIDE);
  expect(counted).toMatchObject({ instructions: 6, uncountedCalls: 0 });
  expect(await runOnCore(elf, { ...WIDE, 'core.countSystemCalls': false })).toEqual({
    ...counted,
    instructions: 4,
    uncountedCalls: 2,
  });
});
