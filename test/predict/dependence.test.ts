import { describe, expect, it } from 'vitest';
import { build } from '../../src/base/setting.js';
import { LOAD_PREDICTORS } from '../../src/predict/registry.js';
import { resolveConfig } from '../../src/study/options.js';
import { runOnCore, WIDE } from '../support/machine.js';
import { assemble } from '../support/tools.js';

/** Ten rounds, drained in between. t0 is s0 after one slow divide, and t1 after two. */
function rounds(body) {
  return assemble(
    `addi s0, sp, -64\nli s1, 10\nli s2, 1\nld a1, 0(s0)\n1: fence\ndiv t0, s0, s2\ndiv t1, t0, s2\n${body}\naddi s1, s1, -1\nbnez s1, 1b`,
  );
}
const run = (elf, set) => runOnCore(elf, { ...WIDE, 'units.divide.latency': 500, ...set });

describe.each(['squash', 'reissue'])(
  'a late store, a load that reads it and one that does not, under %s',
  (recovery) => {
    const elf = rounds('sd s1, 0(t0)\nld a1, 0(s0)\nld a2, 8(s0)');
    it.each([
      ['never', { violations: 0, falseDependences: 10 }],
      ['blind', { violations: 10, falseDependences: 0 }],
      ['load-wait', { violations: 1, falseDependences: 0 }],
      ['store-sets', { violations: 1, falseDependences: 0 }],
      ['oracle', { violations: 0, falseDependences: 0 }],
    ])('%s', async (dependence, counts) => {
      expect((await run(elf, { dependence, recovery })).dependence).toEqual(counts);
    });
  },
);

it('a hold that outlasts the true producer is a false dependence too', async () => {
  const elf = rounds('sd s1, 0(t0)\nsd s1, 8(t1)\nld a1, 0(s0)');
  expect((await run(elf, { dependence: 'never' })).dependence.falseDependences).toBe(10);
  expect((await run(elf, { dependence: 'oracle' })).dependence.falseDependences).toBe(0);
});

it.each(['squash', 'reissue'])(
  'a load that two stores violate in turn counts once, under %s',
  async (recovery) => {
    const result = await run(rounds('sd s1, 0(t0)\nsd s2, 0(t1)\nld a1, 0(s0)'), {
      dependence: 'blind',
      recovery,
    });
    expect([result.dependence.violations, result.recovery.squashes + result.recovery.reissued]).toEqual([
      10, 20,
    ]);
  },
);

it('load-wait waits for a slower, unrelated store, and store-sets does not', async () => {
  const elf = rounds('sd s1, 8(t1)\nsd s1, 0(t0)\nld a1, 0(s0)\ndiv a1, a1, s2');
  const cycles = async (dependence) => (await run(elf, { dependence, recovery: 'reissue' })).cycles;
  // In nine rounds, the last divide starts one divide later, less the few cycles that stores take to drain.
  expect((await cycles('load-wait')) - (await cycles('store-sets'))).toBeGreaterThan(9 * 490);
  expect(await cycles('store-sets')).toBe(await cycles('oracle'));
});

it.each(['load-wait', 'store-sets'])(
  '%s keeps waiting after the dependence has gone, until it is cleared',
  async (dependence) => {
    // Only the first round's store hits the load.
    const elf = rounds('slti t2, s1, 10\nslli t2, t2, 3\nadd t0, t0, t2\nsd s1, 0(t0)\nld a1, 0(s0)');
    const falseDependences = async (clearInterval) =>
      (await run(elf, { dependence: { name: dependence, clearInterval } })).dependence.falseDependences;
    expect(await falseDependences(0)).toBe(9);
    // A round takes a little over 1000 cycles, so the sixth is the first to be dispatched after 5000.
    expect(await falseDependences(5000)).toBe(4);
  },
);

describe('store sets', () => {
  function storeSets(parameters = {}) {
    const { dependence } = resolveConfig({ set: { dependence: parameters } });
    const predictor = build(LOAD_PREDICTORS.dependence, dependence, { storeSlots: 64, clock: { now: 0 } });
    let next = 0;
    const waitsOf = (predict) => {
      const waits = [];
      predict({ waitForStore: (number) => waits.push(number) });
      return waits;
    };
    const inFlight = [];
    return {
      predictor,
      violate: (loadPc, storePc) => predictor.violation({ pc: loadPc }, { pc: storePc }),
      load: (pc) => waitsOf((gate) => predictor.predictLoad({ pc, storeNumber: next }, gate)),
      store(pc) {
        inFlight.push({ pc, slot: next, storeNumber: next++ });
        return waitsOf((gate) => predictor.predictStore(inFlight.at(-1), gate));
      },
      squashStore() {
        next--;
        predictor.squashStore(inFlight.pop());
      },
    };
  }

  it("chain a set's stores, and give its loads the last one", () => {
    const { violate, load, store } = storeSets();
    violate(0x100, 0x40);
    violate(0x100, 0x50);
    violate(0x110, 0x50);
    expect([store(0x40), store(0x60), store(0x50), load(0x100), load(0x110), load(0x120)]).toEqual([
      [],
      [],
      [0],
      [2],
      [2],
      [],
    ]);
  });

  it('move only the violating pair into the smaller of two sets', () => {
    const { violate, load, store } = storeSets();
    violate(0x1000, 0x1000 + 4 * 5);
    violate(0x2000, 0x2000 + 4 * 9);
    violate(0x2000, 0x1000 + 4 * 5);
    store(0x1000 + 4 * 5);
    store(0x2000 + 4 * 9);
    expect([load(0x1000), load(0x2000)]).toEqual([[0], [0]]);
  });

  it('go back to the surviving store after a squash', () => {
    const { violate, load, store, squashStore } = storeSets();
    violate(0x100, 0x40);
    store(0x40);
    store(0x40);
    squashStore();
    expect(load(0x100)).toEqual([0]);
    squashStore();
    store(0x60);
    expect(load(0x100)).toEqual([]);
  });

  it('can be cleared by the count of accesses', () => {
    const { violate, load, store } = storeSets({ clearUnit: 'accesses', clearInterval: 4 });
    violate(0x100, 0x40);
    store(0x40);
    expect([load(0x100), load(0x100), load(0x100)]).toEqual([[0], [0], []]);
  });

  it('take a valid bit and an id for each PC, and a valid bit and a store for each set', () => {
    expect(storeSets().predictor.storageBits).toBe(4096 * (1 + 8) + 256 * (1 + 6));
  });
});
