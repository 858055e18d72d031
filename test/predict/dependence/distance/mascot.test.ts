import { describe, expect, it } from 'vitest';
import { DEPENDENT, errorsOf, LATE_DATA } from '../../../support/dependence.js';
import {
  atDistance,
  bypassesOf,
  countsOf,
  dependenceByPath,
  dependenceEnds,
  distanceByPath,
  driver,
  isolated,
  selecting,
} from '../distance-kernels.js';

const mascot = selecting('mascot');

describe('MASCOT', () => {
  // Each violation climbs one of the lengths 0, 2, 4, 8 and 16, until the branch is in sight.
  it.each([
    [2, 2],
    [3, 3],
    [8, 4],
    [9, 5],
  ])('with the deciding branch %i back has %i violations', async (back, violations) => {
    expect(await errorsOf(distanceByPath(back), mascot({ bypass: false }))).toEqual([violations, 0]);
  });

  it('learns the path that has no dependence from one false dependence', async () => {
    expect(await errorsOf(dependenceByPath(), mascot({ bypass: false }))).toEqual([1, 1]);
  });

  it('ages a set six times before it replaces a new dependence', () => {
    const { violate, predict } = driver(mascot({ historyLengths: 0, entries: 1, ways: 1 }));
    violate(0x100, 1);
    for (let refusal = 0; refusal < 6; refusal++) violate(0x200, 2);
    expect([predict(0x100), predict(0x200)]).toEqual([1, 0]);
    violate(0x200, 2);
    expect([predict(0x100), predict(0x200)]).toEqual([0, 2]);
  });

  it('replaces a new independence after ageing it twice', () => {
    const { violate, run, predict } = driver(mascot({ historyLengths: '0/2', entries: 1, ways: 1 }));
    violate(0x100, 1);
    run(0x100, 0);
    // Only the first set that refuses is aged, and for this load that is in the shortest table.
    for (let refusal = 0; refusal < 6; refusal++) violate(0x200, 2);
    expect([predict(0x100), predict(0x200)]).toEqual([0, 2]);
    violate(0x200, 3);
    violate(0x200, 3);
    expect(predict(0x200)).toBe(2);
    violate(0x200, 3);
    expect(predict(0x200)).toBe(3);
  });

  it('goes on to a longer table when a set refuses', () => {
    const { violate, predict } = driver(mascot({ historyLengths: '0/2', entries: 1, ways: 1 }));
    violate(0x100, 1);
    violate(0x200, 2);
    expect([predict(0x100), predict(0x200)]).toEqual([1, 2]);
  });

  it('rewrites a wrong entry of the longest table once it is useless', async () => {
    expect(await errorsOf(dependenceEnds(1), mascot({ historyLengths: 0 }))).toEqual([1, 6]);
  });

  it('learns no independence from a store that had committed', () => {
    const { violate, run, predict, commitAllStores } = driver(mascot());
    violate(0x100, 1);
    commitAllStores();
    run(0x100, 0);
    expect(predict(0x100)).toBe(1);
  });

  it('allocates once for two instances that waited in vain together', () => {
    const { predictor, violate, predict, commit } = driver(mascot());
    violate(0x100, 1);
    for (const slot of [0, 1]) predict(0x100, slot);
    for (const slot of [0, 1]) commit(0x100, 0, { slot });
    // The dependence, its two losses of usefulness, and the independence.
    expect(predictor.traffic.writes).toBe(4);
  });

  it('cannot learn a distance that is too long for its field', async () => {
    expect(await errorsOf(atDistance(4), mascot({ distanceBits: 2 }))).toEqual([10, 0]);
  });

  it('reads eight tables for each look-up, and writes for each predicted load', async () => {
    // One load before the rounds, ten in them, a refetch, and the violated load's look-up at commit.
    expect(await countsOf(isolated(DEPENDENT), mascot())).toMatchObject({
      tableReads: 8 * 13,
      tableWrites: 1 + 9,
    });
  });

  it('takes the published 14 KB, and two bits less for each entry without bypass', () => {
    expect(driver(mascot()).predictor.storageBits).toBe(14 * 8192);
    expect(driver(mascot({ bypass: false })).predictor.storageBits).toBe(13 * 8192);
  });
});

describe("MASCOT's bypass", () => {
  // Round 1 allocates, and rounds 2 and 3 fill the counters.
  it.each([
    [DEPENDENT, 7],
    ['sd s1, 0(t0)\nlh a1, 0(s0)', 7],
    ['sd s1, 0(t0)\nlh a1, 2(s0)', 0],
    ['sw s1, 0(t0)\nld a1, 0(s0)', 0],
  ])('of %j is used %i times', async (body, bypasses) => {
    expect(await bypassesOf(isolated(body), mascot())).toEqual([1, bypasses, 0]);
  });

  it('can be turned off, or made to wait longer', async () => {
    const elf = isolated(DEPENDENT);
    expect(await bypassesOf(elf, mascot({ bypass: false }))).toEqual([1, 0, 0]);
    expect(await bypassesOf(elf, mascot({ bypassBits: 3 }))).toEqual([1, 3, 0]);
  });

  it('is wrong once when the dependence ends', async () => {
    expect(await bypassesOf(dependenceEnds(5), mascot())).toEqual([1, 3, 1]);
  });

  it('learns a dependence that does no harm only if told to', async () => {
    const elf = isolated(LATE_DATA);
    expect(await bypassesOf(elf, mascot())).toEqual([0, 0, 0]);
    expect(await bypassesOf(elf, mascot({ trainOn: 'dependences' }))).toEqual([0, 7, 0]);
  });
});
