import { describe, expect, it } from 'vitest';
import { build } from '../../../src/base/setting.js';
import { LOAD_PREDICTORS } from '../../../src/predict/registry.js';
import { resolveConfig } from '../../../src/study/options.js';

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
