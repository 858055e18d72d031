import { describe, expect, it } from 'vitest';
import { cyclesOf, offsetOracle, repeat, time } from '../../support/machine.js';

const REFILL = 2 + 3 + 3 + 3 + 1;
const [right, wrong] = [0, 8].map((error) => (kind) => ({ predictors: offsetOracle(kind, error) }));
/** `time` runs its body twice. */
const ROUNDS = 2;

// Both papers number the cycles from 1 and count the one in which the last result is seen.
describe("Sato's examples come out as printed", () => {
  const paperCycles = async (...args) => (await cyclesOf(...args)) + 1;
  const chain = 'mv a1, s1\nmv a2, a1\nld a3, 0(a2)\nmv a4, a3\nmv a5, a4\nmv a6, a5';

  it('a chain of six whose third is an address-predicted load: 8, 5 and 8 cycles', async () => {
    const set = { recovery: 'reissue', 'l1d.latency': 1 };
    expect(await paperCycles(chain, set)).toBe(8);
    expect(await paperCycles(chain, set, right('address'))).toBe(5);
    expect(await paperCycles(chain, set, wrong('address'))).toBe(8);
  });

  it('a 4-cycle value-predicted load at single issue: 7, 5 and 7 cycles', async () => {
    const body = 'ld a1, 0(s1)\nmv a2, s1\nmv a3, a1\nmv a4, a3';
    const set = { recovery: 'reissue', 'core.issueWidth': 1 };
    expect(await paperCycles(body, set)).toBe(7);
    expect(await paperCycles(body, set, right('value'))).toBe(5);
    expect(await paperCycles(body, set, wrong('value'))).toBe(7);
    expect(await paperCycles(body, { ...set, 'speculation.compareLatency': 1 }, wrong('value'))).toBe(8);
  });

  it('under squash, the wrong address is seen after 3 cycles and the last three are fetched again', async () => {
    expect(await cyclesOf(chain, { 'l1d.latency': 1 }, right('address'))).toBe(4);
    expect(await cyclesOf(chain, { 'l1d.latency': 1 }, wrong('address'))).toBe(3 + REFILL + 3);
  });
});

describe('a wrong load, one dependent and one independent follower', () => {
  // A late base gives the prediction time to be read.
  const body = 'div a0, s1, t2\nld a1, 0(a0)\nmv a2, a1\nmv a3, s1';
  const setup = 'li t2, 1';

  it.each([
    ['value', 'squash', 2, { squashes: ROUNDS, reissued: 0 }],
    ['value', 'reissue', 1, { squashes: 0, reissued: ROUNDS }],
    ['address', 'squash', 2, { squashes: ROUNDS, reissued: 0 }],
    // The load's second access counts too.
    ['address', 'reissue', 1, { squashes: 0, reissued: 2 * ROUNDS }],
  ])('a wrong %s under %s runs %i again', async (kind, recovery, again, counts) => {
    const good = await time(body, { recovery }, { setup, ...right(kind) });
    const bad = await time(body, { recovery }, { setup, ...wrong(kind) });
    expect(bad.issued - good.issued).toBe(ROUNDS * again);
    expect([good.recovery, bad.recovery]).toMatchObject([{ squashes: 0, reissued: 0 }, counts]);
  });

  it('a violation squashes the load too, and reissues only its access', async () => {
    const violating = 'div a0, s1, t2\nsd s9, 0(a0)\nld a1, 0(s1)\ndiv a2, a1, t2\nmv a3, s1';
    const run = (recovery) => time(violating, { recovery }, { setup });
    const [squash, reissue] = [await run('squash'), await run('reissue')];
    // The store's address is known after 21 cycles. By a refill later it is in the cache.
    expect(squash.elapsed).toBe(21 + REFILL + 4 + 20);
    expect(reissue.elapsed).toBe(21 + 2 + 20);
    expect([squash.recovery, reissue.recovery]).toMatchObject([
      { squashes: ROUNDS, reissued: 0 },
      { squashes: 0, reissued: 2 * ROUNDS },
    ]);
  });

  it('a violation needs no squash while consumers still have a predicted value', async () => {
    const violating = 'div a0, s0, t2\nsd s9, 0(a0)\nld a1, 0(s0)\ndiv a2, a1, t2';
    const run = await time(violating, {}, { setup, ...right('value') });
    expect([run.dependence.violations, run.recovery.squashes]).toEqual([ROUNDS, 0]);
  });

  it('a right address makes one access and a wrong one two', async () => {
    const accesses = async (options) => (await time(body, {}, { setup, ...options })).caches.l1d.accesses;
    const plain = await accesses({});
    expect([await accesses(right('address')), await accesses(wrong('address'))]).toEqual([
      plain,
      plain + ROUNDS,
    ]);
  });

  it('a predicted address that is not mapped is dropped', async () => {
    const run = await time(body, {}, { setup, predictors: offsetOracle('address', 1 << 30) });
    expect([run.elapsed, run.recovery.squashes]).toEqual([20 + 4 + 1, 0]);
  });

  it('a predicted address still obeys the gate', async () => {
    const gated = 'div a0, s1, t2\nsd zero, 8(a0)\nld a1, 0(s1)\ndiv a2, a1, t2';
    expect(await cyclesOf(gated, { dependence: 'never' }, { setup, ...right('address') })).toBe(21 + 3 + 20);
  });

  it.each(['value', 'address'])(
    'a wrong %s that nobody reads is free, unless onlyIfConsumed is off',
    async (kind) => {
      const unread = `div a0, s1, t2\nld a1, 0(a0)\n${repeat(2, 'div a0, a0, t2')}\nadd a2, a1, a0`;
      const run = (onlyIfConsumed) =>
        time(unread, { speculation: { onlyIfConsumed } }, { setup, ...wrong(kind) });
      const [forgiven, punished] = [await run(true), await run(false)];
      expect([forgiven.recovery.squashes, forgiven.elapsed]).toEqual([0, 3 * 20 + 1]);
      expect(punished.recovery.squashes).toBe(ROUNDS);
    },
  );
});

describe('reissue', () => {
  const set = { recovery: 'reissue', dependence: 'never' };
  /** Predicts the load of a halfword, and no other. */
  const halfwords = (error) => (context) => {
    const { value } = offsetOracle('value', error)(context);
    return { value: { predict: (load, out) => load.size === 2 && value.predict(load, out) } };
  };

  it('follows a wrong value through a store and the load that it fed', async () => {
    const body = 'lh a1, 0(s0)\nsd a1, 8(s1)\nld a2, 8(s1)\ndiv a3, a2, a2\nld a4, 16(s1)';
    const run = await time(body, set, { predictors: halfwords(8) });
    expect(run.elapsed).toBe(144 + 2 + 20);
    expect(run.recovery.reissued).toBe(3 * ROUNDS);
  });

  it('rechecks loads when a store moves, and blames no dependence predictor', async () => {
    // The store goes first to s1 + 8, where it feeds the first load, and then to s1, under the second.
    const body = 'lh a1, 0(s0)\nadd a1, a1, s1\nsd s9, 0(a1)\nld a2, 8(s1)\nld a3, 0(s1)\nld a4, 16(s1)';
    const run = await time(body, set, { predictors: halfwords(8) });
    expect(run.recovery.reissued).toBe(4 * ROUNDS);
    expect(run.dependence.violations).toBe(0);
  });

  it('holds the queue entries of dependents until the prediction is verified, and of no others', async () => {
    const body = (source) => `lh a1, 0(s0)\n${repeat(4, `mv a2, ${source}`)}\nld a3, 64(s0)`;
    const cycles = (source, recovery) =>
      cyclesOf(body(source), { recovery, 'core.issueQueueEntries': 4 }, { predictors: halfwords(0) });
    expect(await cycles('a1', 'reissue')).toBe(144 + 1 + 144);
    expect(await cycles('s1', 'reissue')).toBe(1 + 144);
    expect(await cycles('a1', 'squash')).toBe(1 + 144);
  });

  it('makes reissued instructions compete for units', async () => {
    const body = `lh a1, 0(s0)\n${repeat(6, 'mv a2, a1')}`;
    expect(await cyclesOf(body, { ...set, 'units.alu.count': 2 }, { predictors: halfwords(8) })).toBe(
      144 + 3,
    );
  });
});

describe('a branch on a predicted value', () => {
  const body = 'ld a1, 0(s0)\nbnez a1, 1f\nnop\n1: nop';
  const run = (branchResolve) =>
    time(body, { recovery: 'reissue', speculation: { branchResolve } }, wrong('value'));

  it('waits for verification under final, so a wrong value redirects nothing', async () => {
    const { elapsed, wrongPath } = await run('final');
    expect([elapsed, wrongPath.fetched]).toEqual([144 + 1, 0]);
  });

  it('redirects twice under eager', async () => {
    const { elapsed, wrongPath, branches } = await run('eager');
    expect(branches).toMatchObject({ mispredicted: 0, falseRedirects: ROUNDS });
    expect([elapsed, wrongPath.fetched]).toEqual([144 + 1 + REFILL + 1, 2 * ROUNDS]);
  });

  it('recovers from a branch misprediction before the load returns only under eager', async () => {
    const options = { setup: 'addi t1, s9, -1\nsd t1, 0(s1)\nli t2, 1', ...right('value') };
    const late = 'div a0, s1, t2\nld a1, 0(a0)\nbeqz a1, 1f\nnop\n1: div a2, a1, t2';
    const cycles = (branchResolve) =>
      cyclesOf(late, { branch: 'bimodal', speculation: { branchResolve } }, options);
    expect(await cycles('final')).toBe(20 + 4 + REFILL + 20);
    expect(await cycles('eager')).toBe(1 + REFILL + 20);
  });
});

it.each([1, 4])(
  'under branchResolve = commit, a mispredicted branch waits for an unrelated divide to commit, %i cycles after its end',
  async (writebackToCommit) => {
    const options = { setup: 'addi t1, s9, -1\nli t2, 1' };
    const body = 'div a0, s1, t2\nbeqz t1, 1f\nnop\n1: div a2, s1, t2';
    const cycles = (branchResolve) =>
      cyclesOf(
        body,
        {
          branch: 'bimodal',
          'units.divide.pipelined': true,
          'core.writebackToCommit': writebackToCommit,
          speculation: { branchResolve },
        },
        options,
      );
    // The branch has executed after 1 cycle, and the divide after 20.
    expect((await cycles('commit')) - (await cycles('final'))).toBe(20 + writebackToCommit - 1);
  },
);

it('instructions with real operands issue before those with predicted ones', async () => {
  const body = `ld a1, 0(s1)\n${repeat(3, 'mv a2, a1')}\ndiv a3, s1, s1`;
  const cycles = (realOperandsFirst) =>
    cyclesOf(body, { 'core.issueWidth': 1, speculation: { realOperandsFirst } }, right('value'));
  expect([await cycles(true), await cycles(false)]).toEqual([1 + 20, 4 + 20]);
});
