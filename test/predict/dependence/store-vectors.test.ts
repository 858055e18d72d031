import { describe, expect, it } from 'vitest';
import { DEPENDENT, errorsOf, rounds } from '../../support/dependence.js';
import {
  atDistance,
  countsOf,
  dependenceByPath,
  distanceByPath,
  driver,
  selecting,
} from './distance-kernels.js';

const vectors = selecting('store-vectors');

describe('store vectors', () => {
  it('keep every distance, so need no history', async () => {
    expect(await errorsOf(distanceByPath(20), vectors())).toEqual([2, 0]);
  });

  it('wait for two stores that each write half of the load', async () => {
    expect(await errorsOf(rounds('sw s1, 0(t1)\nsw s1, 4(t0)\nld a1, 0(s0)'), vectors())).toEqual([1, 0]);
  });

  it('do not wait for a slower store that is not marked', async () => {
    const elf = rounds('sd s1, 8(t1)\nsd s1, 0(t0)\nsd s1, 16(t1)\nld a1, 0(s0)');
    expect(await errorsOf(elf, vectors())).toEqual([1, 0]);
  });

  it('wait on the path that has no dependence too', async () => {
    expect(await errorsOf(dependenceByPath(), vectors())).toEqual([1, 5]);
  });

  it.each([
    [32, 32, 1],
    [33, 32, 10],
    [33, 33, 1],
  ])('at distance %i with %i bits have %i violations', async (distance, vectorBits, violations) => {
    expect(await errorsOf(atDistance(distance), vectors({ vectorBits }))).toEqual([violations, 0]);
  });

  it('forget at each clearing', async () => {
    expect(await errorsOf(rounds(DEPENDENT), vectors({ clearInterval: 100 }))).toEqual([10, 0]);
  });

  it('read once for each dispatched load, and write once for each violation', async () => {
    // One load before the rounds, ten in them, and one refetch.
    expect(await countsOf(rounds(DEPENDENT), vectors())).toMatchObject({ tableReads: 12, tableWrites: 1 });
  });

  it('take a bit for each store slot', () => {
    expect(driver(vectors()).predictor.storageBits).toBe(512 * 64);
    expect(driver(vectors({ vectorBits: 32 })).predictor.storageBits).toBe(512 * 32);
  });
});
