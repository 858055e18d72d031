import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../src/config/options.js';
import { Hierarchy } from '../../src/mem/hierarchy.js';

const LINE = 64;
/** The start of a region and of a zone. Lines are numbered from here. */
const BASE = 0x1000000;
/** Longer than a miss, which takes 213 cycles. */
const SLOW = 300;
const range = (from, to, step = 1) =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, at) => from + at * step);

function machine(prefetch, set = {}) {
  const caches = new Hierarchy(resolveConfig({ set: { prefetch, 'l3.size': 0, 'itlb.entries': 0, ...set } }));
  const asked = new Set();
  let now = 0;
  const each =
    (access) =>
    (lines, gap = SLOW) =>
      lines.map((line) => {
        asked.add(line);
        now += gap;
        return access(BASE + line * LINE) - now;
      });
  return {
    load: each((address) => caches.load(0x100, address, 8, now)),
    store: each((address) => caches.store(address, 8, now)),
    fetch: each((address) => caches.fetch(address, now)),
    waitUntil(cycle) {
      now = cycle;
    },
    /** The lines from `first` on that a cache holds, though nothing has asked for them. */
    ahead: (level, first = -300) =>
      range(first, first + 900).filter(
        (line) => !asked.has(line) && caches[level].lineOf(BASE + line * LINE) >= 0,
      ),
    counts: () => caches.counts().caches,
  };
}

function aheadAfter(prefetch, lines, gap) {
  const { load, ahead } = machine(prefetch);
  load(lines, gap);
  return ahead('l2');
}

describe.each([
  ['stream', [0, 1], 2],
  ['ampm', [0, 1, 2], 3],
])('the level of %s', (name, lines, next) => {
  it.each([
    ['l2', 3 + 10],
    ['l1d', 3],
    ['both', 3],
  ])('at %s makes the next load take %i cycles', (level, latency) => {
    expect(machine({ name, level }).load([...lines, next])).toEqual([...lines.map(() => 213), latency]);
  });

  it.each(['store', 'fetch'])('lets the L2 see a %s, and not the L1D', (access) => {
    const aheadAt = (level) => {
      const caches = machine({ name, level });
      caches[access](lines);
      return caches.ahead('l2');
    };
    expect([aheadAt('l2'), aheadAt('l1d')]).toEqual([[next], []]);
  });

  it('hides hits in the L1D from the L2', () => {
    const { load, counts } = machine(name);
    load([...lines].reverse());
    const before = counts().l2;
    load([...lines, ...lines]);
    expect(counts().l2).toEqual(before);
  });

  it('hides write-backs from the L2', () => {
    const { load, store, counts } = machine(name, { l1d: { size: 8 * LINE, ways: 1 } });
    // Loads in between make it forget each store. Then the dirty lines are evicted in order.
    const elsewhere = (round) => range(1, 64).map((zone) => (round * 64 + zone) * 256 + 7);
    for (const line of lines) {
      store([line]);
      load(elsewhere(line + 1).map((far, at) => far + 8 * ((at * at) % 31)));
    }
    const before = counts().l2.prefetches;
    load(lines.map((line) => 2 ** 20 * (line + 1) + line));
    expect([counts().l1d.writebacks, counts().l2.prefetches]).toEqual([lines.length, before]);
  });

  it('wraps at the ends of the address space', () => {
    const { load } = machine({ name, level: 'both' });
    const top = (2 ** 32 - BASE) / LINE;
    expect(load(range(top - 5, top + 5)).at(-1)).toBe(3);
  });
});

describe('the stream prefetcher', () => {
  it('expects the next line, and never leaves its region', () => {
    const { load, counts, ahead } = machine('stream');
    load(range(0, 127));
    expect(counts().l2).toMatchObject({ accesses: 128, misses: 2 + 2, prefetches: 62 + 62 });
    expect(ahead('l2')).toEqual([]);
  });

  // Two like steps set the stride, and a third makes it trusted.
  it.each([3, -1, -5])('learns a stride of %i from four lines', (stride) => {
    const walk = (steps) => range(30, 30 + steps * stride, stride);
    expect(aheadAfter('stream', walk(2))).toEqual([]);
    expect(aheadAfter('stream', walk(3))).toEqual([30 + 4 * stride]);
  });

  it('keeps its stride over one jump', () => {
    expect(aheadAfter('stream', [0, 1, 2, 20, 21])).toEqual([3, 22]);
  });

  it('stays one line ahead while that is in time', () => {
    expect(aheadAfter('stream', range(0, 20))).toEqual([21]);
  });

  // A line every 20 cycles would need a depth of 11. Lines 2, 3 and 4 are late, and each adds one.
  it('goes a line further each time that it is late, up to its depth', () => {
    expect(aheadAfter('stream', range(0, 4), 20)).toEqual(range(5, 8));
    expect(aheadAfter('stream', range(0, 20), 20)).toEqual(range(21, 28));
    expect(aheadAfter({ name: 'stream', depth: 3 }, range(0, 20), 20)).toEqual(range(21, 23));
    expect(aheadAfter('stream', range(63, 43, -1), 20)).toEqual(range(35, 42));
  });

  it.each([
    [16, 16 * 9],
    [17, 0],
  ])('makes of %i interleaved walks of ten lines %i prefetches', (walks, prefetches) => {
    const { load, counts } = machine('stream');
    for (const line of range(0, 9)) load(range(0, walks - 1).map((region) => region * 64 + line));
    expect(counts().l2.prefetches).toBe(prefetches);
  });

  it('at the L1D is not misled by hits between the steps', () => {
    const { load, counts } = machine({ name: 'stream', level: 'l1d' });
    // Line 60 takes the stream, the jump to line 0 costs its confidence, and lines 1 and 2 earn it.
    load(range(0, 29).flatMap((line) => [60, line, line]));
    expect(counts().l1d).toMatchObject({ misses: 4, prefetches: 28 });
  });

  it("at both levels follows the L1D's prefetches in the L2", () => {
    const { load, ahead } = machine({ name: 'stream', level: 'both' });
    // Each asks for line 2. The L1D's request finds the L2's still on its way, which is a late prefetch.
    load([0, 1]);
    expect([ahead('l1d'), ahead('l2')]).toEqual([[2], [2, 3, 4]]);
  });
});

describe('AMPM', () => {
  it.each([
    ['two lines', [0, 1], []],
    ['a stride', [0, 9, 18], [27]],
    ['a falling stride', [20, 13, 6], [-1]],
    ['a stride of two and a half lines', [0, 3, 5], [7]],
    ['two strides at once', [0, 14, 10, 17, 20], [23, 30]],
    ['a stride into the next zone', [235, 245, 255], [265]],
    ['a stride from the last zone', [245, 255, 265], [275]],
    ['the longest stride', [0, 127, 254], [381]],
    ['a longer one', [0, 128, 256], []],
  ])('after %s', (_, lines, expected) => {
    expect(aheadAfter('ampm', lines).filter((line) => line > Math.max(...lines) || line < 0)).toEqual(
      expected,
    );
  });

  it('is blind to order, as a stream is not', () => {
    expect([aheadAfter('ampm', [1, 0, 2]), aheadAfter('stream', [1, 0, 2])]).toEqual([[3], []]);
  });

  // After lines 0 to 39, line 59 matches each stride from 20 to 29. 256 cycles hold 0, 2 or over 7 accesses.
  it.each([
    [1000, 2],
    [100, 4],
    [25, 9],
  ])('with %i cycles between new lines takes the nearest %i matches', (gap, degree) => {
    const ahead = aheadAfter('ampm', [...range(0, 39), 59], gap);
    expect(ahead).toEqual([...range(40, 58), ...range(79, 78 + degree)]);
  });

  it('leaves a line that finds no MSHR for a later access', () => {
    const { load, ahead } = machine({ name: 'ampm', level: 'l1d' }, { 'l1d.mshrs': 1 });
    load([0, 1, 2]);
    expect(ahead('l1d')).toEqual([]);
    load([2]);
    expect(ahead('l1d')).toEqual([3]);
  });

  const PERIOD = 2 ** 18;
  const FRESH = 2 ** 20;
  const ONE_ZONE = { name: 'ampm', sets: 1, ways: 3 };

  function crossesZones({ load, counts, waitUntil }, period = 1) {
    waitUntil(period * PERIOD);
    const before = counts().l2.prefetches;
    load([253, 254, 255].map((line) => period * FRESH + line));
    return counts().l2.prefetches > before;
  }

  it('keeps to the zone for a period after more than 256 misses of mapped lines', () => {
    const afterConflicts = (conflicts, adaptive) => {
      const tiny = { size: 8 * LINE, ways: 1 };
      const caches = machine({ name: 'ampm', adaptive }, { l1d: tiny, l2: tiny });
      caches.load(range(1, conflicts + 2).map((turn) => (turn % 2) * 1024));
      return [crossesZones(caches), crossesZones(caches, 2)];
    };
    expect(afterConflicts(256, true)).toEqual([true, true]);
    expect(afterConflicts(257, true)).toEqual([false, true]);
    expect(afterConflicts(257, false)).toEqual([true, true]);
  });

  it.each([
    [128, true],
    [129, false],
  ])('after %i uses of prefetches whose map was lost, crosses zones: %s', (losses, crosses) => {
    const caches = machine(ONE_ZONE);
    for (const turn of range(1, losses)) caches.load([0, 1, 2, 1024, 3].map((line) => turn * 2056 + line));
    expect(crossesZones(caches)).toBe(crosses);
  });

  it.each([
    [true, [3, 5, 6]],
    [false, [3, 6]],
  ])(
    'after a period of useful prefetches takes one for an access, if adaptive is %s',
    (adaptive, expected) => {
      const { load, ahead, waitUntil } = machine({ ...ONE_ZONE, adaptive });
      load(range(0, 600));
      waitUntil(PERIOD);
      load([0, 1, 2, 4].map((line) => FRESH + line));
      expect(ahead('l2', FRESH).map((line) => line - FRESH)).toEqual(expected);
    },
  );
});
