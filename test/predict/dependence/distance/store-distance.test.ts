import { describe, expect, it } from 'vitest';
import { DEPENDENT, errorsOf, LATE_DATA, rounds } from '../../../support/dependence.js';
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

const distance = selecting('store-distance');
const bypassing = (parameters) => distance({ bypass: true, ...parameters });

describe('store distance', () => {
  it.each([
    [1, 8, 2],
    [8, 8, 2],
    [9, 8, 10],
    [9, 9, 2],
    [1, 0, 10],
  ])(
    'with the deciding branch %i back and %i history bits has %i violations',
    async (back, historyBits, violations) => {
      expect(await errorsOf(distanceByPath(back), distance({ historyBits }))).toEqual([violations, 0]);
    },
  );

  it.each([
    [7, 10],
    [8, 2],
  ])(
    'gives a call two bits, so that after four calls %i bits leave %i violations',
    async (historyBits, violations) => {
      // The oldest of the four calls is from one of two places 8 bytes apart, which differ in its second bit.
      const elf = rounds(`.option norvc\nsd s1, 0(t0)\nandi t2, s1, 1\nbeqz t2, 1f\nsd s1, 8(s0)
      jal 2f\nj 2f\n1: jal 2f\n2: jal 3f\n3: jal 4f\n4: jal 5f\n5: ld a1, 0(s0)`);
      expect(await errorsOf(elf, distance({ historyBits }))).toEqual([violations, 0]);
    },
  );

  it('learns the path that has no dependence, unless told not to', async () => {
    const elf = dependenceByPath();
    expect(await errorsOf(elf, distance())).toEqual([1, 1]);
    expect(await errorsOf(elf, distance({ trainOnFalseDependences: false }))).toEqual([1, 5]);
  });

  it('cannot learn a distance that is too long for its field', async () => {
    expect(await errorsOf(atDistance(3), distance({ distanceBits: 2 }))).toEqual([1, 0]);
    expect(await errorsOf(atDistance(4), distance({ distanceBits: 2 }))).toEqual([10, 0]);
  });

  it('replaces the entry that was least recently used', () => {
    const { violate, predict } = driver(distance({ entries: 2, ways: 2 }));
    violate(0x100, 1);
    violate(0x200, 2);
    predict(0x100);
    violate(0x300, 3);
    // Only the table that provides sees a use, so the other has dropped 0x100 and kept 0x200.
    expect([predict(0x100), predict(0x200), predict(0x300)]).toEqual([1, 2, 3]);
  });

  it('reads both tables for each look-up, and writes both for an error', async () => {
    // One load before the rounds, ten in them, a refetch, and the violated load's look-up at commit.
    expect(await countsOf(rounds(DEPENDENT), distance())).toMatchObject({
      tableReads: 2 * 13,
      tableWrites: 2,
    });
  });

  it('counts shift, size and confidence only if it bypasses', () => {
    expect(driver(distance()).predictor.storageBits).toBe(2048 * (22 + 6 + 2));
    expect(driver(bypassing()).predictor.storageBits).toBe(2048 * (22 + 6 + 2 + 3 + 2 + 7));
  });

  it('refuses sizes that do not fit together', () => {
    expect(() => driver(distance({ entries: 2 }))).toThrow('ways (4) must be at most entries (2)');
    expect(() => driver(bypassing({ confidenceBits: 6 }))).toThrow('must fit in confidenceBits');
  });
});

describe('store distance with bypass', () => {
  it.each([
    ['sd s1, 0(t0)\nld a1, 0(s0)', 9],
    ['slli t2, s1, 48\nsd t2, 0(t0)\nlh a1, 6(s0)', 9],
    ['sw s1, 0(t0)\nld a1, 0(s0)', 0],
  ])('of %j bypasses %i times', async (body, bypasses) => {
    expect(await bypassesOf(isolated(body), bypassing())).toEqual([1, bypasses, 0]);
  });

  it('is off by default', async () => {
    expect(await bypassesOf(isolated(DEPENDENT), distance())).toEqual([1, 0, 0]);
  });

  it('is wrong once when the dependence ends', async () => {
    expect(await bypassesOf(dependenceEnds(5), bypassing())).toEqual([1, 5, 1]);
  });

  it.each([
    [64, 2],
    [3, 7],
  ])(
    'waits after a wrong shift, for a penalty of %i leaving %i bypasses',
    async (confidencePenalty, bypasses) => {
      // Round 2 is right, and round 3 moves to byte 1. From 65, a penalty of 3 takes rounds 4 and 5 to make up.
      const elf = isolated('slti t2, s1, 9\nadd t2, t2, s0\nsd s1, 0(t0)\nlb a1, 0(t2)');
      expect(await bypassesOf(elf, bypassing({ confidencePenalty }))).toEqual([1, bypasses, 1]);
    },
  );

  it('learns a dependence that does no harm only if told to', async () => {
    const elf = isolated(LATE_DATA);
    expect(await bypassesOf(elf, bypassing())).toEqual([0, 0, 0]);
    expect(await bypassesOf(elf, bypassing({ trainOn: 'dependences' }))).toEqual([0, 9, 0]);
  });
});
