/** Useful, late and useless prefetches. Every count is worked out on paper. */
import { describe, expect, it } from 'vitest';
import { sum } from '../../src/base/lists.js';
import { resolveConfig } from '../../src/config/options.js';
import { Hierarchy } from '../../src/mem/hierarchy.js';
import { randomFrom } from '../support/random.js';

const LINE = 64;
const [HIT, MEMORY] = [3, 3 + 10 + 200];
const LATER = 10_000;
const ONE_LINE = { size: LINE, ways: 1 };

/** Each access comes `gap` cycles after the last. */
function hierarchy(set) {
  const caches = new Hierarchy(
    resolveConfig({ set: { prefetch: 'none', 'l3.size': 0, 'dtlb.entries': 0, ...set } }),
  );
  let now = 0;
  const timed =
    (access) =>
    (line, gap = LATER) => {
      now += gap;
      access(line * LINE);
    };
  return {
    load: timed((address) => caches.load(0x100, address, 8, now)),
    store: timed((address) => caches.store(address, 8, now)),
    prefetch: timed((address) => caches.l1d.prefetch(address, now)),
    loadAhead: timed((address) => caches.loadAhead(address, now)),
    prefetchToL2: timed((address) => caches.l2.prefetch(address, now)),
    started: (level = 'l1d') => caches.counts().caches[level].prefetches,
    outcomes(level = 'l1d') {
      const counts = caches.counts().caches[level];
      return [counts.usefulPrefetches, counts.latePrefetches, counts.uselessPrefetches];
    },
  };
}

describe.each([
  ['a plain L1D', {}],
  ['an L1D with limited targets', { mshrTargets: 8 }],
  ['an L1D that allocates on the fill', { allocateOn: 'fill' }],
])('in %s', (_, l1d) => {
  describe.each(['prefetch', 'loadAhead'])('a line from %s', (start) => {
    it.each(['load', 'store'])('is useful once, if a %s finds it there', (demand) => {
      const caches = hierarchy({ l1d: { ...l1d, ...ONE_LINE } });
      caches[start](0);
      for (const line of [0, 0, 1, 2]) caches[demand](line);
      expect(caches.outcomes()).toEqual([1, 0, 0]);
    });

    it.each([
      [0, [0, 1, 0]],
      [MEMORY - HIT - 1, [0, 1, 0]],
      [MEMORY - HIT, [1, 0, 0]],
    ])('is late only if the first load takes longer than a hit (%i cycles after)', (gap, expected) => {
      const caches = hierarchy({ l1d: { ...l1d, ...ONE_LINE } });
      caches[start](0);
      caches.load(0, gap);
      caches.load(0, 1);
      for (const line of [0, 1, 2]) caches.load(line);
      expect(caches.outcomes()).toEqual(expected);
    });

    it('is useless once it is evicted, though other prefetches have found it', () => {
      const caches = hierarchy({ l1d: { ...l1d, ...ONE_LINE } });
      caches[start](0);
      caches.loadAhead(0, 1);
      caches.loadAhead(0);
      expect(caches.outcomes()).toEqual([0, 0, 0]);
      for (const line of [1, 0, 0]) caches.load(line);
      expect([caches.started(), caches.outcomes()]).toEqual([1, [0, 0, 1]]);
    });

    it('has no outcome if a load had asked for it first', () => {
      const caches = hierarchy({ l1d: { ...l1d, ...ONE_LINE } });
      caches.load(0);
      caches[start](0, 1);
      for (const line of [0, 1, 2]) caches.load(line);
      expect([caches.started(), caches.outcomes()]).toEqual([0, [0, 0, 0]]);
    });

    it('has no outcome in the L2 that it passes through', () => {
      const caches = hierarchy({ l1d, l2: ONE_LINE });
      caches[start](0);
      for (const line of [0, 1]) caches.load(line);
      expect([caches.started('l2'), caches.outcomes('l2'), caches.outcomes()]).toEqual([
        1,
        [0, 0, 0],
        [1, 0, 0],
      ]);
    });
  });

  it('every prefetch has one outcome, once its line has gone', () => {
    const random = randomFrom(1);
    const caches = hierarchy({ l1d: { ...l1d, size: 8 * LINE, ways: 2, mshrs: 3 } });
    for (let step = 0; step < 3000; step++)
      caches[random.pick(['load', 'store', 'prefetch', 'loadAhead'])](
        random.between(0, 24),
        random.between(0, 9),
      );
    for (let line = 100; line < 120; line++) caches.load(line, 100 * LATER);
    expect(Math.min(...caches.outcomes())).toBeGreaterThan(20);
    expect(sum(caches.outcomes())).toBe(caches.started());
  });
});

describe('a line that was prefetched into the L2', () => {
  it('is judged by the misses of the L1D', () => {
    const { prefetchToL2, load, outcomes } = hierarchy({ l2: ONE_LINE });
    for (const line of [0, 1, 2, 3]) prefetchToL2(line);
    load(3);
    for (const line of [4, 5]) {
      prefetchToL2(line);
      load(line, 50);
    }
    expect([outcomes('l2'), outcomes('l1d')]).toEqual([
      [1, 2, 3],
      [0, 0, 0],
    ]);
  });

  it('is judged in the L1D alone, if a prefetch takes it there', () => {
    const { prefetchToL2, prefetch, load, outcomes } = hierarchy({ l2: ONE_LINE });
    prefetchToL2(0);
    prefetch(0);
    for (const line of [0, 1]) load(line);
    expect([outcomes('l2'), outcomes('l1d')]).toEqual([
      [0, 0, 0],
      [1, 0, 0],
    ]);
  });

  it('is not used by a write-back', () => {
    const { prefetchToL2, store, load, outcomes } = hierarchy({
      l1d: ONE_LINE,
      l2: { size: 2 * LINE, ways: 1 },
    });
    store(0);
    // The first takes the place of line 0, and the second brings it back.
    for (const line of [2, 0]) prefetchToL2(line);
    load(1);
    expect(outcomes('l2')).toEqual([0, 0, 1]);
    load(2);
    expect(outcomes('l2')).toEqual([0, 0, 2]);
  });
});
