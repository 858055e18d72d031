import { describe, expect, it } from 'vitest';
import { build } from '../../../../src/base/setting.js';
import { resolveConfig } from '../../../../src/config/options.js';
import { LOAD_PREDICTORS } from '../../../../src/predict/registry.js';
import { dependentAtFirst, errorsOf, rounds } from '../../../support/dependence.js';
import { LOAD, OTHER_LOAD, OTHER_STORE, STORE, script, TWO_HALVES } from '../script.js';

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

  it('can forget the surviving store after a squash', () => {
    const { violate, load, store, squashStore } = storeSets({ onSquash: 'clear' });
    violate(0x100, 0x40);
    store(0x40);
    store(0x40);
    squashStore();
    expect([load(0x100), store(0x40), load(0x100)]).toEqual([[], [], [1]]);
  });

  it('can be cleared by the count of stores', () => {
    const { violate, load, store } = storeSets({ clearUnit: 'stores', clearInterval: 3 });
    violate(0x100, 0x40);
    store(0x40);
    expect([load(0x100), load(0x100), load(0x100), store(0x40), store(0x40)]).toEqual([
      [0],
      [0],
      [0],
      [0],
      [],
    ]);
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

const variant = (parameters) => ({ dependence: { name: 'store-sets', ...parameters } });

describe('store sets in a split window', () => {
  function fetchedOutOfOrder() {
    const tools = script('store-sets');
    tools.teach(LOAD, STORE);
    const [oldest, older, younger] = [tools.store(STORE), tools.hiddenStore(STORE), tools.store(STORE)];
    tools.fetch(older);
    return { ...tools, oldest, older, younger };
  }

  it('keep the last store to be fetched when a younger one is squashed', () => {
    const { load, squashFrom, older, younger } = fetchedOutOfOrder();
    squashFrom(younger);
    expect(load(LOAD).waits).toEqual([older]);
  });

  it('do not bring a squashed store back', () => {
    const { load, squashFrom, oldest, older } = fetchedOutOfOrder();
    squashFrom(older);
    expect(load(LOAD).waits).toEqual([oldest]);
  });
});

it('store sets count the traffic of both tables', () => {
  const { predictor, teach, load, store, squashFrom } = script('store-sets');
  teach(LOAD, STORE);
  expect(predictor.traffic).toEqual({ reads: 2 + 2, writes: 2 });
  const member = store(STORE);
  load(LOAD);
  squashFrom(member);
  expect(predictor.traffic).toEqual({ reads: 4 + 2 + 2, writes: 2 + 2 });
});

describe('store sets with counters', () => {
  const invalidation = 'counters';

  it.each([1, 5])('drop a store after two false dependences that follow %i true', async (count) => {
    expect(await errorsOf(dependentAtFirst(count), variant({ invalidation }))).toEqual([1, 2]);
  });

  it('keep a store that is right every other time', async () => {
    const elf = rounds('andi t2, s1, 1\nslli t2, t2, 3\nadd t0, t0, t2\nsd s1, 0(t0)\nld a1, 0(s0)');
    expect(await errorsOf(elf, variant({ invalidation }))).toEqual([1, 5]);
  });

  it('take a second bit for each PC', () => {
    expect(script({ invalidation }).predictor.storageBits).toBe(4096 * (2 + 8) + 256 * (1 + 6));
  });
});

describe('the membership of store sets', () => {
  const KERNELS = [
    // Two loads of one store, each violated in the first round.
    'sd s1, 0(t0)\nlw a1, 0(s0)\nlw a2, 4(s0)',
    TWO_HALVES,
    // The loads share the first store, and only the second load reads the slower one.
    'sd s1, 0(t0)\nsw s1, 8(t1)\nlw a1, 0(s0)\nld a2, 4(s0)',
  ];

  // Under reissue a store finds every load that it violates, the youngest last.
  it.each([
    ['merged', 0, [2, 0]],
    ['unbounded', 0, [2, 0]],
    // The store is in one load's set, so the other violates and takes it.
    ['unmerged', 0, [2 + 9, 0]],
    ['single-store', 0, [2, 0]],
    ['unbounded', 1, [1, 0]],
    ['unmerged', 1, [1, 0]],
    // The set holds the slower store, which covers for the other.
    ['single-store', 1, [1, 0]],
    // The first load inherits the slower store.
    ['merged', 2, [2, 9]],
    ['unbounded', 2, [2, 0]],
  ])('%s, on kernel %i', async (membership, kernel, errors) => {
    const set = { ...variant({ membership }), recovery: 'reissue' };
    expect(await errorsOf(rounds(KERNELS[kernel]), set)).toEqual(errors);
  });

  it.each([
    ['unbounded', 2],
    ['unmerged', 2],
    ['single-store', 10],
  ])('%s has %i violations when two stores take turns', async (membership, violations) => {
    const elf = rounds('andi t2, s1, 1\nbeqz t2, 1f\nsd s1, 0(t0)\nj 2f\n1: sd s2, 0(t0)\n2: ld a1, 0(s0)');
    expect(await errorsOf(elf, variant({ membership }))).toEqual([violations, 0]);
  });

  it('unbounded has a load wait for every instance, and leaves the stores unordered', () => {
    const { teach, load, store } = script({ membership: 'unbounded' });
    teach(LOAD, STORE);
    const [first, , second] = [store(STORE), store(STORE + 0x100000), store(STORE)];
    expect([load(LOAD).waits, second.waits]).toEqual([[second, first], []]);
  });

  it.each([
    ['unbounded', 2 + 3, 3],
    ['unmerged', 2 + 2, 4],
    ['single-store', 2 + 2, 3],
  ])('%s reports the %i PCs that it holds, and %i writes', (membership, pcs, writes) => {
    const { predictor, teach } = script({ membership });
    teach(LOAD, STORE);
    teach(LOAD, OTHER_STORE);
    teach(OTHER_LOAD, STORE);
    expect([predictor.storageBits, predictor.traffic]).toEqual([pcs * 63, { reads: 3 + 3, writes }]);
  });
});

it.each([
  [{ membership: 'unbounded', entries: 64 }, 'entries (64) has no effect when membership is unbounded'],
  [{ membership: 'unmerged', invalidation: 'counters' }, 'invalidation (counters) has no effect'],
  [{ invalidation: 'counters', clearInterval: 50 }, 'clearInterval (50) has no effect when invalidation is'],
])('store sets refuse %j', (parameters, message) => {
  expect(() => script(parameters)).toThrow(message);
});
