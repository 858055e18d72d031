/**
 * `stalls`, worked out on paper for the WIDE machine. A region's instructions all come to rename in one cycle,
 * and to dispatch 3 later. One issues a cycle after that, and commits a cycle after its result.
 */
import { describe, expect, it } from 'vitest';
import { sum } from '../../../src/base/lists.js';
import { simulate } from '../../../src/index.js';
import { estimate } from '../../../src/study/sample/estimate.js';
import { repeat, runOnCore, time } from '../../support/machine.js';
import { assemble } from '../../support/tools.js';

const [RESET, DUMP] = ['.word 0x8000007b', '.word 0x8200007b'];
const NONE = { rob: 0, issueQueue: 0, loadQueue: 0, storeQueue: 0, registers: 0 };
const DIVIDE = 'div a1, a3, a3';
const [HIT, MISS, STORE] = ['ld a1, 0(s1)', 'ld a2, 0(s0)', 'sd a3, 0(s1)'];
const adds = (count) => repeat(count, 'li a4, 1');

/** Cycles from dispatch to commit. A store that hits leaves its queue as soon as a load that does. */
const held = (latency) => 1 + latency + 1;
const [DIVIDING, HITTING, MISSING] = [20, 1 + 3, 1 + 3 + 10 + 30 + 100].map(held);
const TO_DISPATCH = 3;

async function expectStalls(lines, set, expected, setup = '') {
  const { stalls } = await time([RESET, ...lines, DUMP].join('\n'), set, { setup });
  expect(stalls).toEqual({ ...NONE, ...expected });
}

describe('an instruction waits', () => {
  it('for the reorder buffer until its head commits', () =>
    expectStalls([DIVIDE, adds(4)], { 'core.robEntries': 4 }, { rob: TO_DISPATCH + DIVIDING }));

  it('for the issue queue until its entry issues', () =>
    expectStalls(
      [DIVIDE, 'addi a2, a1, 1', adds(1)],
      { 'core.issueQueueEntries': 1 },
      { issueQueue: 1 + 20 },
    ));

  it('for the load queue until a load commits', () =>
    expectStalls([MISS, HIT], { 'core.loadQueueEntries': 1 }, { loadQueue: MISSING }));

  it('for the store queue until a store is written', () =>
    expectStalls([STORE, STORE], { 'core.storeQueueEntries': 1 }, { storeQueue: HITTING }));

  it('for a register of its own file until a commit frees one', async () => {
    const floats = ['.option arch, +d', 'fdiv.d f1, f3, f3', 'fadd.d f2, f3, f3'];
    await expectStalls([DIVIDE, adds(1)], { 'core.intRegisters': 32 }, { registers: TO_DISPATCH + DIVIDING });
    await expectStalls(floats, { 'core.floatRegisters': 33 }, { registers: TO_DISPATCH + held(12) });
    await expectStalls(floats, { 'core.intRegisters': 32 }, {});
  });
});

it('a full structure that nothing waits for is no stall', () =>
  expectStalls([MISS, STORE], { 'core.loadQueueEntries': 1, 'core.storeQueueEntries': 1 }, {}));

it('narrow stages are no stall', () =>
  expectStalls([adds(20)], { 'core.renameWidth': 2, 'core.dispatchWidth': 1 }, {}));

it('while both stages lack room, dispatch is charged', () =>
  // The reorder buffer counts until the loads come to dispatch, and again while the second is its head.
  expectStalls(
    [MISS, HIT, adds(4)],
    { 'core.robEntries': 4, 'core.loadQueueEntries': 1 },
    { loadQueue: MISSING, rob: TO_DISPATCH + HITTING },
  ));

describe('when rename allocates', () => {
  // It hears of a free entry a cycle late, or two for a load's.
  it.each([
    ['rob', 4, [DIVIDE, adds(4)], DIVIDING + 1],
    ['issueQueue', 1, [adds(1)], 1 + 1],
    ['loadQueue', 1, [HIT, HIT], HITTING + 2],
    ['storeQueue', 1, [STORE, STORE], HITTING + 1],
  ])('it waits for a credit of the %s', (name, entries, lines, cycles) =>
    expectStalls(
      lines,
      { 'core.allocateAt': 'rename', [`core.${name}Entries`]: entries },
      { [name]: TO_DISPATCH + cycles },
    ),
  );

  it.each([
    ['instant', 3],
    ['skid-buffers', 0],
  ])('with %s back-pressure, a late instruction waits from where it is stopped', (backPressure, toRename) => {
    // The divide ends a line, and the next line is 10 cycles away. A stall signal stops that before decode.
    const set = {
      'core.allocateAt': 'rename',
      'core.backPressure': backPressure,
      'core.robEntries': 1,
      l1i: { size: 64, ways: 1 },
    };
    const setup = `.option norvc\n.balign 64\n${repeat(10, 'nop')}`;
    return expectStalls([DIVIDE], set, { rob: 3 + TO_DISPATCH + DIVIDING + 1 - 10 - toRename }, setup);
  });
});

describe('other organisations', () => {
  it.each([
    { name: 'split', taskInstructions: 1 },
    { name: 'distributed', blockInstructions: 1 },
  ])('the units of a $name window stand for the reorder buffer', async (window) => {
    await expectStalls([DIVIDE, adds(1)], { window: { ...window, units: 1 } }, { rob: DIVIDING });
    // A split window starts one task a cycle, which is no lack of room.
    await expectStalls([DIVIDE, adds(3)], { window: { ...window, units: 4 } }, {});
  });

  it("the ARB's stages stand for the queue of whichever waits", async () => {
    const set = { lsq: { name: 'arb', stages: 1 } };
    await expectStalls([MISS, HIT], set, { loadQueue: MISSING });
    await expectStalls([MISS, STORE], set, { storeQueue: MISSING });
  });

  it("a wait for a store's address is no lack of room", () =>
    expectStalls(['li a3, 1', 'div a1, s1, a3', 'sd a3, 0(a1)', adds(1)], { lsq: 'store-queue' }, {}));
});

it.each(['small', 'gem5-o3'])('on %s, the stalls of two slices add up to those of both', async (machine) => {
  const stallsOf = async (warmup, limit) =>
    (await simulate({ program: 'lisp', machine, warmup, limit })).stalls;
  const [first, second, both] = [
    await stallsOf(0, 3001),
    await stallsOf(3001, 2000),
    await stallsOf(0, 5001),
  ];
  expect(Math.min(...[first, second].map((stalls) => sum(Object.values(stalls))))).toBeGreaterThan(0);
  for (const name of Object.keys(NONE)) expect(first[name] + second[name], name).toBe(both[name]);
});

describe('a sampled run', () => {
  it('estimates them for the whole run', async () => {
    // A round takes 6 cycles, and in each of them more is ready to enter the reorder buffer than has left it.
    const program = assemble('li s0, 5000\n1: mul s1, s1, s1\nmul s1, s1, s1\naddi s0, s0, -1\nbnez s0, 1b');
    const sample = { method: 'periodic', count: 2, interval: 1000, warmup: 1000, functionalWarmup: 1000 };
    const result = await simulate({ program, sample, jobs: 1, set: { 'core.robEntries': 64 } });
    expect(result.sample.simulated).toBeLessThan(5000);
    expect(result.stalls.rob / (6 * 5000)).toBeCloseTo(1, 2);
  });

  it('never rounds them up past its cycles', async () => {
    const run = await runOnCore(assemble('nop'));
    const { warnings, output, ...counts } = run;
    const statistics = { ...counts, instructions: 2, cycles: 2, stalls: { ...NONE, rob: 1, registers: 1 } };
    const plan = { span: { instructions: 3 }, interval: 2, description: {}, intervals: [{ weight: 1 }] };
    const { cycles, stalls } = estimate(
      {},
      plan,
      run.pipeline.config,
      [{ statistics, storage: {} }],
      0,
      () => {},
    );
    expect([cycles, stalls.rob + stalls.registers]).toEqual([3, 3]);
  });
});
