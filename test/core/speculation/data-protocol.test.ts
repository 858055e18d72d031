/** What the core does with each thing that a predictor can ask of it. Latencies are those of `WIDE`. */
import { describe, expect, it } from 'vitest';
import { Operation, Probe, Scope } from '../../../src/predict/data-contract.js';
import { cyclesOf, offsetOracle, repeat, time } from '../../support/machine.js';

const REFILL = 2 + 3 + 3 + 3 + 1;
const MISS = 1 + 3 + 10 + 30 + 100;
/** `time` runs its body twice. */
const ROUNDS = 2;
const setup = 'li t2, 1';

/** As `offsetOracle`, for the instructions in `scope` that `picks`. */
const picky = (kind, error, scope, picks) => (host) => {
  const { predict } = offsetOracle(kind, error)(host)[kind];
  return { [kind]: { scope, predict: (op, out) => picks(op) && predict(op, out) } };
};
const together =
  (...factories) =>
  (host) =>
    Object.assign({}, ...factories.map((factory) => factory(host)));

describe('a predicted result that is no load', () => {
  const body = 'div a1, s1, t2\ndiv a2, a1, t2\nmv a3, s1';
  const first = (error) => {
    let firstPc = null;
    const isFirst = (op) => {
      if (op.operation === Operation.SlowInteger) firstPc ??= op.pc;
      return op.pc === firstPc;
    };
    return { setup, predictors: picky('value', error, Scope.Results, isFirst) };
  };

  it('lets two dependent divides overlap', async () => {
    expect([await cyclesOf(body, {}, { setup }), await cyclesOf(body, {}, first(0))]).toEqual([40, 20]);
  });

  it('if wrong, costs a refill under squash, and under reissue only the comparison', async () => {
    expect(await cyclesOf(body, {}, first(8))).toBe(20 + REFILL + 20);
    const reissued = await time(body, { recovery: 'reissue' }, first(8));
    expect([reissued.elapsed, reissued.recovery]).toEqual([
      40,
      { squashes: 0, reissued: ROUNDS, issuedAgain: ROUNDS, wrongGuesses: ROUNDS },
    ]);
    expect(await cyclesOf(body, { recovery: 'reissue', 'speculation.compareLatency': 1 }, first(8))).toBe(41);
  });

  it('stops a wave of reissues if it was right', async () => {
    const chain = 'lh a1, 0(s0)\nmul a2, a1, t2\nmv a3, a2\nmv a4, a3';
    const predictors = ({ oracle }) => ({
      value: {
        scope: Scope.Loads | Scope.Results,
        predict(op, out) {
          oracle.value(op, out);
          if (op.size === 2) out.lo++;
          return op.size === 2 || op.operation === Operation.SlowInteger;
        },
      },
    });
    const { recovery } = await time(chain, { recovery: 'reissue' }, { setup, predictors });
    expect(recovery).toMatchObject({ wrongGuesses: ROUNDS, reissued: ROUNDS });
  });
});

describe("a store's predicted address", () => {
  // The store goes to s1 + 8, 21 cycles late.
  const bodyFor = (offset) =>
    `div a0, s1, t2\nsd s9, 8(a0)\nld a1, ${offset}(s1)\ndiv a2, a1, t2\ndiv a2, a2, t2`;
  const run = (offset, error, set = {}) =>
    time(
      bodyFor(offset),
      { dependence: 'never', ...set },
      { setup, predictors: picky('address', error, Scope.Stores, (op) => op.offset === 8) },
    );
  const [PASSED, WAITED] = [4 + 40, 21 + 2 + 40];

  it('lets a load of another address pass, and holds one of the same', async () => {
    expect(await cyclesOf(bodyFor(0), { dependence: 'never' }, { setup })).toBe(21 + 3 + 40);
    expect([(await run(0, 0)).elapsed, (await run(8, 0)).elapsed]).toEqual([PASSED, WAITED]);
  });

  it('holds a load that the dependence predictor would let violate', async () => {
    const { elapsed, dependence } = await run(8, 0, { dependence: 'blind' });
    expect([elapsed, dependence.violations]).toEqual([WAITED, 0]);
  });

  const ALL = { 'speculation.wrongStoreAddress': 'squash-all' };

  it('if wrong, recovers a load that has passed it wrongly, in each of three ways', async () => {
    const runs = [await run(8, 16, ALL), await run(8, 16), await run(8, 16, { recovery: 'reissue' })];
    expect(runs.map(({ elapsed }) => elapsed)).toEqual([21 + REFILL + PASSED, 21 + REFILL + PASSED, WAITED]);
  });

  it('if wrong, and no load minds, costs something only under squash-all', async () => {
    const runs = [await run(0, 16, ALL), await run(0, 16), await run(0, 16, { recovery: 'reissue' })];
    expect(runs.map(({ elapsed }) => elapsed)).toEqual([21 + REFILL + PASSED, PASSED, PASSED]);
    expect(runs[1].address).toMatchObject({ predicted: ROUNDS, correct: 0 });
  });
});

describe('a link to a store', () => {
  // The store's data takes 3 cycles and both addresses 21.
  const body = 'div a0, s1, t2\nmul a4, s9, t2\nsd a4, 0(a0)\nlw a1, 0(a0)\ndiv a2, a1, t2\ndiv a2, a2, t2';
  const linking = (back) => () => ({
    renaming: {
      predict(load, out) {
        out.link(load.storeNumber - back);
        return load.size === 4;
      },
    },
  });

  it("gives the load's consumers the store's data, a move after it is ready", async () => {
    const { elapsed, renaming, dependence } = await time(body, {}, { setup, predictors: linking(1) });
    expect(elapsed).toBe(3 + 1 + 40);
    expect([renaming.correct, renaming.used, dependence.bypasses]).toEqual([ROUNDS, ROUNDS, 0]);
  });

  it('is dropped if the store is not in flight', async () => {
    const { elapsed, renaming } = await time(body, {}, { setup, predictors: linking(2) });
    expect([elapsed, renaming.predicted]).toEqual([21 + 2 + 40, 0]);
  });

  it('is judged by its value, so the wrong store does no harm if it has the right one', async () => {
    const twoStores = (data) => `sd s9, 0(s1)\nsd ${data}, 8(s1)\nlw a1, 0(s1)\nmv a2, a1`;
    const run = (data) => time(twoStores(data), {}, { predictors: linking(1) });
    const [same, other] = [await run('s9'), await run('zero')];
    expect([same.renaming.correct, same.recovery.squashes]).toEqual([ROUNDS, 0]);
    expect([other.renaming.correct, other.recovery.squashes]).toEqual([0, ROUNDS]);
  });

  it('yields to a predicted value, though both predictors are scored', async () => {
    const predictors = together(linking(1), offsetOracle('value', 0));
    const { value, renaming } = await time(body, {}, { setup, predictors });
    expect([value.used, renaming.correct, renaming.used]).toEqual([ROUNDS, ROUNDS, 0]);
  });
});

describe('the chooser', () => {
  // The load misses, and its base is 20 cycles late. The store's address is 41 cycles late.
  const body = 'div a0, s0, t2\ndiv a3, a0, t2\nsd zero, 64(a3)\nld a1, 0(a0)';
  const run = (chooser, ...kinds) =>
    time(
      body,
      { speculation: { chooser } },
      { setup, predictors: together(...kinds.map((kind) => offsetOracle(kind, 0))) },
    );

  it.each([
    ['check-load', 'its predicted address', MISS - 1, ROUNDS],
    ['cooperative', 'its own address', 20 + MISS, 0],
    ['load-spec', 'every older store address', 40 + MISS, 0],
  ])('%s checks a predicted value once the load has %s', async (chooser, _, cycles, addressesUsed) => {
    // The store's own miss ends the run, so it is the load's wait that tells.
    const { loadWaits, address, value } = await run(chooser, 'address', 'value');
    const waited = (loadWaits.address + loadWaits.disambiguation + loadWaits.memory) / ROUNDS;
    expect([waited, address.predicted, address.used, value.used]).toEqual([
      1 + cycles,
      ROUNDS,
      addressesUsed,
      ROUNDS,
    ]);
  });

  it("does not charge load-spec's wait to the dependence predictor", async () => {
    const { dependence } = await run('load-spec', 'value');
    expect([dependence.predictedDependent, dependence.falseDependences]).toEqual([0, 0]);
  });

  it.each(['cooperative', 'load-spec'])(
    '%s gives address and gate to a load with no value',
    async (chooser) => {
      const { loadWaits, valueByAddress } = await run(chooser, 'address');
      expect(loadWaits).toEqual({ address: ROUNDS, disambiguation: 0, memory: ROUNDS * (MISS - 1) });
      expect(valueByAddress.none).toEqual({ right: ROUNDS, wrong: 0, none: 0 });
    },
  );
});

describe('verification', () => {
  const wrong = picky('value', 8, Scope.Loads, (load) => load.size === 4);

  it('at commit finds a wrong value only when the older miss has committed', async () => {
    const body = 'ld a3, 0(s0)\nlw a1, 0(s1)\ndiv a2, a1, t2';
    const cycles = (verify) => cyclesOf(body, { speculation: { verify } }, { setup, predictors: wrong });
    expect([await cycles('write-back'), await cycles('commit')]).toEqual([MISS, MISS + 1 + REFILL + 20]);
  });

  it('at commit takes no cycles from a chain of right values', async () => {
    const body = `ld a3, 0(s0)\nmv a1, s1\n${repeat(20, 'ld a1, 0(a1)')}`;
    const options = { setup: 'sd s1, 0(s1)', predictors: offsetOracle('value', 0) };
    expect(await cyclesOf(body, { 'speculation.verify': 'commit' }, options)).toBe(MISS);
  });

  it('at a predicted address finds a wrong value before the real address comes', async () => {
    const body = 'div a0, s1, t2\nlw a1, 0(a0)\ndiv a2, a1, t2';
    const options = { setup, predictors: together(wrong, offsetOracle('address', 0)) };
    const cycles = (verify) => cyclesOf(body, { recovery: 'reissue', speculation: { verify } }, options);
    expect([await cycles('write-back'), await cycles('speculative')]).toEqual([21 + 20, 3 + 20]);
  });

  it('comes no sooner than the data, and never for a value that a wrong prediction has fed', async () => {
    const seen = [];
    const predictors = (host) => ({
      value: {
        predict: wrong(host).value.predict,
        verify: (load, lo) => seen.push([load.size, lo, load.missedL1, load.latency]),
      },
    });
    // With the prediction, the second load reads 77 from s1 + 8. It should read 5.
    const body = 'lw a1, 0(s0)\nadd a1, a1, s1\nld a2, 0(a1)';
    await time(
      body,
      { recovery: 'reissue' },
      { setup: 'li t0, 5\nsd t0, 0(s1)\nli t0, 77\nsd t0, 8(s1)', predictors },
    );
    const round = [
      [4, 0, true, MISS],
      [8, 5, false, 4],
    ];
    expect(seen).toEqual([...round, ...round]);
  });
});

describe('the early cache', () => {
  /** Calls `use` with the address of the last `ld`, in each cycle from the fetch of an `lb` to its commit. */
  const early = (use) => (host) => {
    let [address, isOn] = [0, false];
    const value = {
      predict: () => false,
      fetch: (load) => (isOn ||= load.size === 1),
      commit(load) {
        if (load.size === 8) address = load.address;
        if (load.size === 1) isOn = false;
      },
      tick() {
        if (isOn) use(host, address);
        return isOn;
      },
    };
    return { value };
  };

  it('reads committed memory, so it is stale until the store commits', async () => {
    const seen = [];
    let lastAt = 0;
    const probe = ({ cache, clock }, address) => {
      const word = {};
      // Only the second round counts.
      if (clock.now > lastAt + 1) seen.length = 0;
      lastAt = clock.now;
      if (cache.idlePorts > 0 && cache.probe(address, 8, word) !== Probe.Miss) seen.push(word.lo);
    };
    // The store issues at once, and commits behind the divide.
    const body = 'div a0, s1, t2\nsd s9, 0(s1)\ndiv a0, a0, t2\nlb a1, 0(s1)';
    await time(body, {}, { setup: `${setup}\nld a1, 0(s1)`, predictors: early(probe) });
    // From the cycle after fetch: 9 to dispatch, 1 to issue and 20 to divide. The commit is a cycle later.
    expect(seen.slice(0, 31)).toEqual([...Array(9 + 1 + 20).fill(2), 1]);
  });

  it('has only the ports that loads leave', async () => {
    const ports = [];
    const body = `lb a1, 0(s1)\n${repeat(4, 'lw a1, 0(s1)')}`;
    await time(body, { 'l1d.ports': 2 }, { predictors: early(({ cache }) => ports.push(cache.idlePorts)) });
    expect(ports.filter((idle) => idle < 2).slice(-3)).toEqual([0, 0, 1]);
  });

  it('misses on a line that is absent, and brings nothing in', async () => {
    const answers = new Set();
    const probe = ({ cache }, address) => answers.add(cache.probe(address + 4096, 8, {}));
    const { caches } = await time('lb a1, 0(s1)', {}, { setup: 'ld a1, 0(s0)', predictors: early(probe) });
    expect([[...answers], caches.l1d.prefetches]).toEqual([[Probe.Miss], 0]);
  });

  it("answers a request after the miss's latency, and holds a load queue entry until then", async () => {
    const [waits, asked] = [[], new Set()];
    const request = ({ cache, clock }, address) => {
      if (asked.has(address)) return;
      asked.add(address);
      const start = clock.now;
      cache.request(address + 4096, () => waits.push(clock.now - start));
    };
    const options = { setup: 'ld a1, 0(s0)', predictors: early(request) };
    const { elapsed, caches } = await time('lb a1, 0(s1)', { 'core.loadQueueEntries': 1 }, options);
    // It has a port in the next cycle. It was made a cycle after the fetch of the load, which is dispatched 9 after.
    expect([waits, caches.l1d.prefetches]).toEqual([[MISS, MISS], ROUNDS]);
    expect(elapsed).toBe(1 + MISS - 9 + 4);
  });
});

describe('statistics', () => {
  it('split the wait of a load into address, disambiguation and memory', async () => {
    const body = 'div a0, s1, t2\ndiv a3, a0, t2\nsd zero, 8(a3)\nld a1, 0(a0)';
    const { loadWaits } = await time(body, { dependence: 'never' }, { setup });
    expect(loadWaits).toEqual({
      address: ROUNDS * (1 + 20 + 1),
      disambiguation: ROUNDS * 20,
      memory: ROUNDS * 3,
    });
  });

  const hitAndMiss = 'lw a1, 0(s1)\nld a2, 0(s0)';

  it.each([
    ['l1-hits', [ROUNDS, 0]],
    ['l1-misses', [0, ROUNDS]],
    ['any', [ROUNDS, ROUNDS]],
  ])('tell hits from misses, as does the oracle for %s', async (only, correct) => {
    const { value } = await time(hitAndMiss, { value: { name: 'oracle', only } });
    expect([value.l1Hits.eligible, value.l1Misses.eligible]).toEqual([ROUNDS, ROUNDS]);
    expect([value.l1Hits.correct, value.l1Misses.correct]).toEqual(correct);
  });

  it('set the outcome of each value beside that of its address', async () => {
    const predictors = together(
      picky('value', 0, Scope.Loads, (load) => load.size === 4),
      offsetOracle('address', 8),
    );
    expect((await time(hitAndMiss, {}, { predictors })).valueByAddress).toEqual({
      right: { right: 0, wrong: ROUNDS, none: 0 },
      wrong: { right: 0, wrong: 0, none: 0 },
      none: { right: 0, wrong: ROUNDS, none: 0 },
    });
  });

  it('give each observer its own counts, and their overlap', async () => {
    // One load returns 0 and walks, the other returns 2 and then 1 and stays. Each runs twice, far apart.
    const always = 'confidenceThreshold=0';
    const { observers, overlap } = await time(
      'ld a1, 0(s0)\nld a2, 0(s1)',
      { observers: `value=last,${always} address=last,${always} value=last` },
      { setup: 'sd s9, 0(s1)' },
    );
    expect(overlap).toEqual({ nnn: 2, rwn: 1, wrn: 1 });
    expect(observers).toMatchObject([
      { eligible: 4, predicted: 2, correct: 1, withheldCorrect: 0, used: 0, tableReads: 4, tableWrites: 4 },
      { eligible: 4, predicted: 2, correct: 1, withheldCorrect: 0 },
      { eligible: 4, predicted: 0, correct: 0, withheldCorrect: 1 },
    ]);
  });
});
