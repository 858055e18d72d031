import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../../src/config/options.js';
import {
  DEPENDENT,
  DIVIDE_CYCLES,
  errorsOf,
  INDEPENDENT,
  rounds,
  runRounds,
} from '../../support/dependence.js';
import { cyclesOf, repeat, runOnCore, WIDE } from '../../support/machine.js';
import { assemble } from '../../support/tools.js';

describe('the split window', () => {
  const split = (parameters) => ({ window: { name: 'split', ...parameters } });
  const nops = (count) => repeat(count, 'nop');
  /** Cycles for each of a further eight copies of `lines`. */
  const perCopy = async (lines, set) =>
    ((await cyclesOf(repeat(16, lines), set)) - (await cyclesOf(repeat(8, lines), set))) / 8;

  // a[i] = a[i - 1] + 1, one iteration to a task, with the store last.
  const recurrence = assemble(
    `addi s0, sp, -1024\nli s1, 100\n1: mv t0, s0\naddi s0, s0, 8\nld a1, 0(t0)\naddi a1, a1, 1\naddi s1, s1, -1\n${nops(20)}\nsd a1, 8(t0)\nbnez s1, 1b`,
  );

  it.each([4, 8])(
    'with %i units lets a load run before an older store is fetched, which one window does not',
    async (units) => {
      const violations = async (set) =>
        (await runOnCore(recurrence, { ...WIDE, ...set })).dependence.violations;
      expect(await violations({})).toBe(0);
      expect(await violations(split({ units }))).toBeGreaterThan(90);
      expect(await violations({ ...split({ units }), dependence: 'oracle' })).toBe(0);
      // The last store of the set that has been fetched is not the one that the load reads.
      expect(await violations({ ...split({ units }), dependence: 'store-sets' })).toBeGreaterThan(20);
    },
  );

  it('fetches unitWidth instructions a cycle in each unit', async () => {
    const elapsed = (unitWidth) => perCopy(nops(4), split({ unitWidth, taskInstructions: 128 }));
    expect([await elapsed(1), await elapsed(2), await elapsed(4)]).toEqual([4, 2, 1]);
  });

  it('issues no more than that in a unit, when many become ready at once', async () => {
    const elapsed = (count) => cyclesOf(`div a0, s1, s1\n${repeat(count, 'addi a1, a0, 1')}`, split({}));
    expect((await elapsed(16)) - (await elapsed(8))).toBe(4);
  });

  it('starts one task a cycle', async () => {
    expect(await perCopy(nops(2), split({ taskInstructions: 2 }))).toBe(1);
  });

  it('holds one task in each unit until it commits', async () => {
    const divides = async (units) => {
      const set = { ...split({ units, taskInstructions: 1 }), 'units.divide.latency': DIVIDE_CYCLES };
      return Math.round((await cyclesOf(repeat(8, 'div a0, s1, s1'), set)) / DIVIDE_CYCLES);
    };
    expect([await divides(8), await divides(4), await divides(1)]).toEqual([1, 2, 8]);
  });

  it.each([0, 1, 3])('passes a register on in %i cycles for each hop', async (hopLatency) => {
    const set = split({ hopLatency, units: 64, taskInstructions: 1 });
    expect([await perCopy('mul a0, a0, a0', set), await perCopy('mul a0, a0, a0\nnop', set)]).toEqual([
      3 + hopLatency,
      3 + 2 * hopLatency,
    ]);
  });

  it('passes bypassed data round the ring no faster than a register', async () => {
    const predictors = () => ({
      dependence: { bypasses: true, predictLoad: (load, gate) => gate.bypass((load.storeNumber - 1) | 0, 0) },
    });
    const cycles = (count) =>
      cyclesOf(
        repeat(count, 'ld a0, 0(s1)\nmul a0, a0, a0\nsd a0, 0(s1)'),
        split({ hopLatency: 10, units: 64, taskInstructions: 3 }),
        { predictors },
      );
    expect(((await cycles(16)) - (await cycles(8))) / 8).toBe(3 + 10);
  });

  it('speculates only across tasks', async () => {
    // The two divides and the store fill a task of three.
    expect(await errorsOf(rounds(DEPENDENT), split({}))).toEqual([0, 0]);
    expect(await errorsOf(rounds(DEPENDENT), split({ taskInstructions: 3 }))).toEqual([10, 0]);
  });

  it.each([
    ['a call', 'jal 2f\n2:', 10],
    ['an indirect jump', 'auipc a0, 0\njr 8(a0)', 10],
    ['a backward branch', '2: bnez zero, 2b', 10],
    ['no forward branch', 'beqz zero, 2f\n2:', 0],
  ])('ends a task at %s', async (_what, lines, violations) => {
    expect(await errorsOf(rounds(`sd s1, 0(t0)\n${lines}\nld a1, 0(s0)`), split({}))).toEqual([
      violations,
      0,
    ]);
  });

  it('squashes the whole of the task that violated', async () => {
    const elf = rounds(`sd s1, 0(t0)\njal 2f\n2: ${nops(5)}\nld a1, 0(s0)`);
    expect((await runRounds(elf, split({}))).issued - (await runRounds(elf, {})).issued).toBe(10 * 5);
  });

  it('makes a load that waits for all older stores wait for the older tasks to be fetched', async () => {
    const elf = rounds(`${nops(27)}\njal 2f\n2: ld a1, 0(s0)`);
    const { dependence } = await runRounds(elf, { ...split({}), dependence: 'never' });
    expect(dependence.falseDependences).toBeGreaterThanOrEqual(9);
    expect(await errorsOf(elf, { dependence: 'never' })).toEqual([0, 0]);
  });
});

describe('the distributed window', () => {
  const distributed = (parameters) => ({
    window: { name: 'distributed', ...parameters },
    dependence: 'never',
  });

  /**
   * The cycles from a late store's issue to the access of a load that waits for it. Blocks hold 64
   * bytes of code, and the first is owned by core 0; `gap` instructions lie between the two.
   */
  async function waitOf({ storeBank, loadBank, gap = 0, blockInstructions = 16 }, hopLatency = 1) {
    const elf = assemble(
      `la s0, lines\nli s2, 1\nj 1f\n.balign 64\n${repeat(15, 'nop')}\n1: fence
      div t0, s0, s2\nsd s2, ${64 * storeBank}(t0)\n${repeat(gap, 'nop')}\nld a1, ${64 * loadBank + 8}(s0)`,
      '.bss\n.balign 1024\nlines: .zero 1024',
    );
    const { pipeline } = await runRounds(elf, distributed({ hopLatency, blockInstructions }));
    return (
      pipeline.loads.at(pipeline.loads.tail - 1).readAt -
      pipeline.stores.at(pipeline.stores.tail - 1).issuedAt
    );
  }

  it("wakes a load when the store's completion has gone to the owner, and the wake-up to the load's bank", async () => {
    // On the 4 by 4 mesh, core 0 is 2 hops from core 5, 3 from core 3, and 6 from core 15.
    expect(await waitOf({ storeBank: 0, loadBank: 0 })).toBe(0);
    expect(await waitOf({ storeBank: 5, loadBank: 3 })).toBe(2 + 3);
    expect(await waitOf({ storeBank: 15, loadBank: 15 }, 2)).toBe(2 * (6 + 6));
  });

  it('passes word of the older stores from each owner to the next', async () => {
    // Blocks of 3 instructions are owned by cores 0, 3 and 6, and the load is in the third.
    expect(await waitOf({ storeBank: 5, loadBank: 15, gap: 4, blockInstructions: 3 })).toBe(2 + 3 + 2 + 3);
  });

  it('takes a registration to the owner and back even when no store is in flight', async () => {
    const cycles = (dependence) =>
      cyclesOf(
        repeat(4, 'ld a0, 0(a0)'),
        { ...distributed({ units: 2, hopLatency: 7 }), dependence },
        { setup: 'mv a0, s1\nsd a0, 0(s1)\naddi a0, s1, 64\nsd s1, 0(a0)\nsd a0, 0(s1)\nfence' },
      );
    // The chain goes back and forth between the two banks, one of which is the owner's.
    expect((await cycles('never')) - (await cycles('blind'))).toBe(2 * 2 * 7);
  });

  it('sends two messages for a held load, one for a store, one for a block, and none for a load that goes', async () => {
    const messagesOf = async (dependence) =>
      (await runRounds(rounds(INDEPENDENT), { ...distributed({}), dependence })).messages;
    // A fence ends a block, and each is counted when the next opens. One more load comes before the rounds.
    expect(await messagesOf('never')).toEqual({
      registration: 11,
      wakeUp: 11,
      storeCompletion: 10,
      allStoresCompleted: 10,
    });
    expect(await messagesOf('blind')).toEqual({
      registration: 0,
      wakeUp: 0,
      storeCompletion: 10,
      allStoresCompleted: 10,
    });
  });

  it('does not call a true dependence false for the time that its messages take', async () => {
    const countsOf = async (body) => (await runRounds(rounds(body), distributed({}))).dependence;
    const [needed, needless] = [await countsOf(DEPENDENT), await countsOf(INDEPENDENT)];
    // The load before the rounds has no store to wait for.
    expect([needed.falseDependences, needless.falseDependences]).toEqual([1, 11]);
    expect(needed.wakeUpCycles).toBeGreaterThan(needed.falseDependenceCycles);
    expect(needless.wakeUpCycles).toBe(needed.wakeUpCycles);
  });

  it('lets a load that names its store wait for it with no message', async () => {
    const run = await runRounds(rounds(DEPENDENT), { ...distributed({}), dependence: 'store-sets' });
    expect([run.dependence.violations, run.dependence.falseDependences, run.messages.registration]).toEqual([
      1, 0, 0,
    ]);
  });

  it('is the continuous window when its messages take no time', async () => {
    const cycles = async (set) =>
      (await runRounds(rounds(`${INDEPENDENT}\ndiv a1, a1, s2\ndiv a1, a1, s2`), set)).cycles;
    const continuous = await cycles({ dependence: 'never' });
    expect(await cycles(distributed({ hopLatency: 0 }))).toBe(continuous);
    expect(await cycles(distributed({}))).toBeGreaterThan(continuous);
  });

  it('holds one block for each core, of so many loads and stores at most', async () => {
    const elf = rounds('sd s1, 0(t0)\nld a2, 8(s0)\nld a1, 0(s0)');
    const violations = async (parameters) =>
      (await errorsOf(elf, { ...distributed(parameters), dependence: 'blind' }))[0];
    const limits = [
      { units: 1, blockAccesses: 3 },
      { units: 1, blockAccesses: 2 },
      { units: 2, blockAccesses: 2 },
      { units: 1, blockInstructions: 4 },
    ];
    expect(await Promise.all(limits.map(violations))).toEqual([10, 0, 10, 0]);
  });
});

it.each([
  [{ window: 'split', lsq: 'store-queue' }, /store-queue must see every store.*Use lsq = queues or arb/],
  [{ window: 'distributed', lsq: 'dependence-matrix' }, /a distributed window has no such place/],
  [{ lsu: { splitStores: false, schedulerLatency: 1 } }, /needs an address scheduler/],
  [{ lsq: { name: 'arb', preEnter: true }, 'lsu.splitStores': false }, /Turn lsu.splitStores on/],
  [{ lsq: 'arb', 'lsu.violationCheck': 'value' }, /an ARB keeps only a mark/],
  [{ lsq: 'arb', 'lsu.partialOverlap': 'wait' }, /Set it to merge/],
  [{ lsq: { name: 'arb', subWord: 'words' }, recovery: 'reissue' }, /only a squash repairs/],
  [{ lsq: { name: 'arb', banks: 1, rows: 1 } }, /lsq.rows \(1\) must be at least 2/],
  [{ lsq: { name: 'arb', levels: 2, rows: 4 } }, /lsq.rows \(4\) must be at least 8, since a group/],
])('%j is refused, with the reason', (set, reason) => {
  expect(() => resolveConfig({ set })).toThrow(reason);
});
