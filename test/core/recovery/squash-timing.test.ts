/** How a squash reaches fetch, and how the window unwinds. Every count is worked out on paper, for the WIDE machine. */
import { describe, expect, it } from 'vitest';
import { cyclesOf, repeat, runOnCore, WIDE } from '../../support/machine.js';
import { assemble } from '../../support/tools.js';

const MEMORY = 1 + 3 + 10 + 30 + 100;
const REFILL = 2 + 3 + 3 + 3 + 1;
/** `beqz t1` is not taken the first time, and taken when it is timed. */
const mispredicted = (body, set) =>
  cyclesOf(body, { branch: 'bimodal', ...set }, { setup: 'addi t1, s9, -1\nli t2, 1' });

/** `wrongPath` follows a branch on t0, which comes so late that all the code has been fetched. */
function runPast(wrongPath, set) {
  const elf = assemble(`li t0, 1\ndiv t0, t0, t0\nbnez t0, 1f\n${wrongPath}\nfence\n1:`);
  return runOnCore(elf, { ...WIDE, branch: 'bimodal', 'units.divide.latency': 1000, ...set });
}

describe('squashDelay', () => {
  it('is a part of redirectLatency, and adds nothing to it', async () => {
    expect(await mispredicted('beqz t1, 1f\nnop\n1: li a1, 1', { 'core.squashDelay': 2 })).toBe(
      1 + REFILL + 1,
    );
  });

  it.each([
    [0, 1],
    [2, 3],
    [5, 6],
    [9, 6],
  ])('of %i in a redirect of 5 lets %i links of a wrong chain issue', async (delay, links) => {
    const set = { 'core.redirectLatency': 5, 'core.squashDelay': delay };
    expect((await runPast(repeat(10, 'addi t0, t0, 1'), set)).wrongPath.executed).toBe(links);
  });
});

it('a redirect and a forwarding on a wrong path are in the counts of any path alone', async () => {
  const run = await runPast('sd sp, -8(sp)\nld a1, -8(sp)\nbnez a1, 2f\nnop\n2:', { dependence: 'never' });
  expect([run.branches.mispredicted, run.forwardedLoads]).toEqual([1, 0]);
  expect(run.anyPath).toEqual({ redirects: 2, violations: 0, forwardedLoads: 1 });
});

it.each([
  [2, 21],
  [8, 6],
  [0, 1],
])('unwinding 42 instructions at a squashWidth of %i stops commit for %i cycles', async (width, stop) => {
  // Commit is the bottleneck: it has 100 older instructions to take, one a cycle.
  const body = `div t1, t1, t2\n${repeat(100, 'nop')}\nbeqz t1, 1f\n${repeat(41, 'nop')}\n1:`;
  const cycles = (stops) =>
    mispredicted(body, {
      core: { ...WIDE.core, commitWidth: 1, squashWidth: width, squashStopsCommit: stops },
    });
  expect((await cycles(true)) - (await cycles(false))).toBe(stop);
});

it('squashed instructions that hold the reorder buffer keep a second miss out of it', async () => {
  // Three instructions, 41 that are squashed, and 31 more.
  const body = `ld a1, 0(s0)\ndiv t1, t1, t2\nbeqz t1, 1f\n${repeat(40, 'nop')}\nfence
    1: ${repeat(30, 'nop')}\nld a2, 64(s0)`;
  const cycles = (entries, holds) =>
    mispredicted(body, { 'core.robEntries': entries, 'core.squashHoldsRob': holds });
  const overlapped = 20 + 1 + REFILL + MEMORY;
  expect([await cycles(74, false), await cycles(75, true)]).toEqual([overlapped, overlapped]);
  // The first miss commits, and the second is renamed, dispatched and issued.
  expect(await cycles(74, true)).toBe(MEMORY + 1 + 3 + 1 + MEMORY);
});

it('refillLatency delays a redirect only if it leaves the block in the fetch buffer', async () => {
  const cycles = (gap) =>
    mispredicted(`beqz t1, 1f\nfence\n${repeat(gap, 'nop')}\n1: li a1, 1`, { 'core.refillLatency': 4 });
  expect([await cycles(0), await cycles(32)]).toEqual([1 + REFILL + 1, 1 + REFILL + 4 + 1]);
});

it('each jump that misses the BTB pays decodeRedirectLatency', async () => {
  const cycles = (latency) =>
    cyclesOf(repeat(4, 'j 1f\nnop\n1:'), {
      branch: 'bimodal',
      'targets.btbEntries': 1,
      'core.decodeRedirectLatency': latency,
    });
  expect((await cycles(6)) - (await cycles(1))).toBe(4 * 5);
});
