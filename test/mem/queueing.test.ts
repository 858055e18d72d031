/** What waits in MSHRs and on buses. Every time is worked out on paper. */
import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../src/config/options.js';
import { Hierarchy } from '../../src/mem/hierarchy.js';

const LINE = 64;
const [L1, L2, MEMORY] = [3, 3 + 10, 3 + 10 + 200];
const LATER = 10_000;
const ONE_LINE = { 'l1d.size': LINE, 'l1d.ways': 1 };

/** Times count from the last `settle`. Each of the `visited` lines has been loaded in turn. */
function hierarchy(set, visited = []) {
  const caches = new Hierarchy(resolveConfig({ set: { prefetch: 'none', 'l3.size': 0, ...set } }));
  let start = 0;
  const tools = {
    load: (line, at = 0, offset = 0) => caches.load(0x100, line * LINE + offset, 8, start + at) - start,
    store: (line) => caches.store(line * LINE, 8, start),
    acceptsAt: (line, at) => caches.l1d.acceptsAt(line * LINE, start + at) - start,
    settle: () => (start += LATER),
    counts: () => caches.counts().caches,
  };
  for (const line of visited) {
    tools.load(line);
    tools.settle();
  }
  return tools;
}

describe.each(['miss', 'fill'])('with allocateOn = %s', (allocateOn) => {
  it("fillLatency adds to a level's misses alone, and does not hold its MSHR", () => {
    const { load, settle } = hierarchy({
      l1d: { allocateOn, fillLatency: 2, mshrs: 1 },
      'l2.fillLatency': 7,
    });
    expect([load(0), load(1)]).toEqual([MEMORY + 7 + 2, 2 * (MEMORY + 7) + 2]);
    settle();
    expect(load(0)).toBe(L1);
  });

  it('a line is fetched once, though another miss has queued for its MSHR', () => {
    const { load, counts } = hierarchy({ l1d: { allocateOn, mshrs: 1, mshrTargets: 8 } });
    expect([load(0), load(1), load(0, 5)]).toEqual([MEMORY, 2 * MEMORY, MEMORY]);
    expect(counts().l1d.misses).toBe(2);
  });

  it('the rest of a line follows the address that missed', () => {
    const { load } = hierarchy({ l1d: { allocateOn, restOfLineLatency: 4 } });
    expect([load(0, 0, 16), load(0, 1, 24), load(0, 2, 16)]).toEqual([MEMORY, MEMORY + 4, MEMORY]);
    expect([load(0, MEMORY, 8), load(0, MEMORY + 9, 8)]).toEqual([MEMORY + 4, MEMORY + 9 + L1]);
  });
});

it('a victim stays until the fill arrives only under allocateOn = fill', () => {
  const times = (allocateOn) => {
    const { load, settle } = hierarchy({ ...ONE_LINE, 'l1d.allocateOn': allocateOn }, [0]);
    load(1);
    const meanwhile = load(0, 50) - 50;
    settle();
    return [meanwhile, load(1)];
  };
  expect([times('miss'), times('fill')]).toEqual([
    [L2, L2],
    [L1, L1],
  ]);
});

it.each([
  [false, 5],
  [true, MEMORY],
])(
  'with blocksWhenFull = %s, a hit that finds no room for misses goes in cycle %i',
  (blocksWhenFull, hitAt) => {
    const targets = hierarchy({ l1d: { mshrTargets: 2, blocksWhenFull } }, [9]);
    targets.load(0);
    expect(targets.acceptsAt(0, 1)).toBe(1);
    targets.load(0, 1);
    expect([targets.acceptsAt(0, 5), targets.acceptsAt(9, 5)]).toEqual([MEMORY, hitAt]);

    const mshrs = hierarchy({ l1d: { mshrs: 2, blocksWhenFull } }, [9]);
    mshrs.load(0);
    expect(mshrs.acceptsAt(1, 1)).toBe(1);
    mshrs.load(1, 1);
    expect([mshrs.acceptsAt(2, 5), mshrs.acceptsAt(9, 5)]).toEqual([MEMORY, hitAt]);
  },
);

it('replies past promptReplies are one cycle late', () => {
  const { load } = hierarchy({ 'l1d.promptReplies': 2 }, [0]);
  expect([load(0), load(0), load(0), load(0), load(0, 1)]).toEqual([L1, L1, L1 + 1, L1 + 1, 1 + L1]);
});

describe('a bus of 16 bytes with a header of 1 cycle', () => {
  const bus = (duplex) => ({ ...ONE_LINE, l2: { bytesPerCycle: 16, headerCycles: 1, duplex } });

  it.each([
    [false, 1 + 1 + 4],
    [true, 1 + 4],
  ])('with duplex = %s, brings a line every %i cycles', (duplex, period) => {
    const { load } = hierarchy(bus(duplex), [0, 1, 2, 3]);
    expect([load(0), load(1), load(2)]).toEqual([L2, L2 + period, L2 + 2 * period]);
  });

  it('if duplex, sends a write-back with the requests, while a fill comes up', () => {
    const { load, store, settle } = hierarchy(bus(true), [0, 1]);
    store(2);
    settle();
    // The second request follows the first, and its victim.
    expect([load(0), load(1)]).toEqual([L2, 1 + (1 + 4) + L2]);
  });
});

it.each([
  [false, LINE, 1],
  [true, LINE, 3],
  [true, 2 * LINE, 1],
])(
  'with takesDirtyLines = %s and L2 lines of %i, one store is written back %i times',
  (takes, bytes, times) => {
    const { load, store, settle, counts } = hierarchy({
      ...ONE_LINE,
      'l1d.takesDirtyLines': takes,
      l2: { size: 8 * LINE, ways: 1, lineBytes: bytes },
    });
    store(0);
    for (const line of [2, 0, 2, 0, 2, 8]) {
      settle();
      load(line);
    }
    expect([counts().l1d.writebacks, counts().l2.writebacks]).toEqual([times, 1]);
  },
);
