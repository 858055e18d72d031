import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../src/config/options.js';
import { Hierarchy } from '../../src/mem/hierarchy.js';
import { randomFrom } from '../support/random.js';

const LINE = 64;
/** Long enough for any fill to end. */
const LATER = 10_000;

function hierarchy(set) {
  const caches = new Hierarchy(resolveConfig({ set: { prefetch: 'none', 'l3.size': 0, ...set } }));
  let now = 0;
  const after = (gap, access) => {
    now += gap;
    return access() - now;
  };
  return {
    load: (address, gap = LATER) => after(gap, () => caches.load(0x100, address, 8, now)),
    store: (address) => after(LATER, () => caches.store(address, 8, now)),
    counts: () => caches.counts().caches,
  };
}

it.each([
  [4, 2],
  [3, 5],
  [1, 8],
  [16, 1],
])('%i sets of %i ways miss and write back as a plain list of LRU lines does', (sets, ways) => {
  const random = randomFrom(sets);
  const { load, store, counts } = hierarchy({ l1d: { size: sets * ways * LINE, ways } });
  const lists = Array.from({ length: sets }, () => []);
  const expected = { accesses: 3000, misses: 0, prefetches: 0, writebacks: 0 };
  for (let step = 0; step < expected.accesses; step++) {
    const [line, isWrite] = [random.between(0, 2 * sets * ways), random.chance(0.3)];
    const list = lists[line % sets];
    const at = list.findIndex((entry) => entry.line === line);
    const [entry = { line }] = at < 0 ? [] : list.splice(at, 1);
    if (at < 0) expected.misses++;
    if (list.length === ways && list.shift().isDirty) expected.writebacks++;
    list.push({ line, isDirty: entry.isDirty || isWrite });
    expect((isWrite ? store : load)(line * LINE) > 3).toBe(at < 0);
  }
  expect(counts().l1d).toMatchObject(expected);
});

it('a write-back occupies the bus, and dirties the level below', () => {
  const direct = { l1d: { size: 2 * LINE, ways: 1 }, l2: { size: 8 * LINE, ways: 1, bytesPerCycle: 8 } };
  const secondMissAfter = (first) => {
    const caches = hierarchy(direct);
    for (const line of [2, 3, 1]) caches.load(line * LINE);
    caches[first](0);
    caches.load(2 * LINE);
    const latency = caches.load(3 * LINE, 0);
    caches.load(8 * LINE);
    return [latency, caches.counts().l2.writebacks];
  };
  expect(secondMissAfter('load')).toEqual([3 + 8 + 10, 0]);
  expect(secondMissAfter('store')).toEqual([3 + 8 + 8 + 10, 1]);
});

it('an instruction miss that waits for a page walk does not hold up a data miss', () => {
  const caches = new Hierarchy(resolveConfig({ set: { l1d: { size: LINE, ways: 1 } } }));
  caches.load(0x100, 0, 8, 0);
  caches.load(0x100, LINE, 8, LATER);
  caches.fetch(0x50000, 2 * LATER);
  expect(caches.load(0x100, 0, 8, 2 * LATER) - 2 * LATER).toBe(3 + 10);
});

it.each(['miss', 'fill'])(
  'with allocateOn = %s, a line is held once a load of it would be no slower than a hit',
  (allocateOn) => {
    const caches = new Hierarchy(resolveConfig({ set: { 'l3.size': 0, l1d: { allocateOn } } }));
    const holds = (address, now) => caches.l1d.holdsAll(address, 8, now);
    expect(holds(0, 0)).toBe(false);
    expect(caches.load(0x100, 0, 8, 0)).toBe(213);
    expect([holds(0, 209), holds(0, 210), holds(LINE - 4, 210)]).toEqual([false, true, false]);
  },
);

it('addresses at the top of the guest space are lines like any other', () => {
  const { load } = hierarchy({});
  expect([load(-8), load(-16), load(0x7ffffff8)]).toEqual([213, 3, 213]);
});

describe('the stride prefetcher', () => {
  const missesOf = (addresses, level = 'l1d') => {
    const { load, counts } = hierarchy({ prefetch: 'stride' });
    for (const address of addresses) load(0x100000 + address);
    return counts()[level];
  };
  const walk = (stride) => Array.from({ length: 100 }, (_, step) => stride * step);

  // One access takes the entry, one sets the stride, and two more make it trusted.
  it.each([256, -256])('leaves four misses of a walk by %i, and runs four lines past its end', (stride) => {
    expect(missesOf(walk(stride))).toMatchObject({ misses: 4, prefetches: 96 + 4 });
  });

  it('is no demand on the levels below', () => {
    expect(missesOf(walk(256), 'l2')).toMatchObject({ accesses: 4, misses: 4, prefetches: 100 });
  });

  it('takes a short stride a line at a time', () => {
    expect(missesOf(walk(8))).toMatchObject({ misses: 2, prefetches: 11 + 4 });
  });

  it('prefetches nothing for random addresses', () => {
    const random = randomFrom(1);
    expect(missesOf(walk(0).map(() => random.between(0, 1e6))).prefetches).toBe(0);
  });
});
