import { describe, expect, it } from 'vitest';
import { DEPENDENT, errorsOf } from '../../../support/dependence.js';
import {
  atDistance,
  countsOf,
  dependenceByPath,
  dependenceEnds,
  distanceByPath,
  driver,
  isolated,
  selecting,
} from '../distance-kernels.js';

const tage = selecting('mdp-tage');

describe('MDP-TAGE', () => {
  // Each violation climbs one of the lengths 6, 10, 17 and 29, until the branch is in sight.
  it.each([
    [6, 2],
    [10, 2],
    [11, 3],
    [18, 4],
  ])('with the deciding branch %i back has %i violations', async (back, violations) => {
    expect(await errorsOf(distanceByPath(back), tage({ forgetOneIn: 0 }))).toEqual([violations, 0]);
  });

  it('has no table without history, so does not wait on a path that was never violated', async () => {
    expect(await errorsOf(dependenceByPath(), tage())).toEqual([1, 0]);
  });

  it('forgets a false dependence only by chance', async () => {
    const elf = dependenceEnds(1);
    expect(await errorsOf(elf, tage({ forgetOneIn: 0 }))).toEqual([1, 9]);
    expect(await errorsOf(elf, tage({ forgetOneIn: 1 }))).toEqual([1, 1]);
  });

  it('keeps an entry for 256 false dependences on average', () => {
    const { violate, predict, commit } = driver(tage());
    let waits = 0;
    for (let trial = 0; trial < 400; trial++) {
      violate(0x100, 1);
      for (; predict(0x100) === 1; waits++) commit(0x100, 0);
    }
    // The mean of 400 has a standard deviation of 13.
    expect(Math.abs(waits / 400 - 256)).toBeLessThan(40);
  });

  it('is cleared by the count of loads', () => {
    const { violate, predict } = driver(tage({ clearInterval: 4 }));
    violate(0x100, 1);
    expect([predict(0x100), predict(0x100), predict(0x100)]).toEqual([1, 1, 0]);
  });

  it('frees its candidates when all are useful, and allocates the next time', () => {
    const { violate, predict } = driver(tage({ historyLengths: '2/4', entries: 1, tagBits: 20 }));
    const predictions = () => [predict(0x100), predict(0x200), predict(0x300)];
    violate(0x100, 1);
    violate(0x200, 2);
    expect(predictions()).toEqual([1, 2, 0]);
    violate(0x300, 3);
    expect(predictions()).toEqual([0, 0, 0]);
    violate(0x300, 3);
    expect(predictions()).toEqual([0, 0, 3]);
  });

  it('allocates once for two instances that were violated before either committed', () => {
    const { predictor, predict, commit } = driver(tage());
    for (const slot of [0, 1]) predict(0x100, slot);
    for (const slot of [0, 1]) commit(0x100, 1, { slot, wasViolated: true });
    expect(predictor.traffic.writes).toBe(1);
  });

  it('cannot learn a distance that is too long for its field', async () => {
    expect(await errorsOf(atDistance(4), tage({ distanceBits: 2 }))).toEqual([10, 0]);
  });

  it('reads twelve tables for each look-up', async () => {
    // One load before the rounds, ten in them, a refetch, and the violated load's look-up at commit.
    expect(await countsOf(isolated(DEPENDENT), tage())).toMatchObject({
      tableReads: 12 * 13,
      tableWrites: 1,
    });
  });

  it('takes a tag, a distance and a useful bit for each entry', () => {
    const tags = 2048 * (7 + 7 + 8 + 8) + 1024 * (9 + 10 + 11 + 12 + 12 + 13 + 14 + 15);
    expect(driver(tage()).predictor.storageBits).toBe(tags + 16384 * (7 + 1));
    const small = tage({ historyLengths: '1/2/3', entries: '1K/16', tagBits: 10 });
    expect(driver(small).predictor.storageBits).toBe((1024 + 16 + 16) * (10 + 7 + 1));
  });

  it.each([
    ['historyLengths', '4/2', 'rising whole numbers'],
    ['historyLengths', '2/2', 'rising whole numbers'],
    ['historyLengths', '2,4', 'with / between them'],
    ['historyLengths', '2/', 'with / between them'],
    ['historyLengths', 1.5, 'whole numbers'],
    ['historyLengths', 5000, 'from 0 to 4096'],
    ['entries', '16/24', 'powers of two'],
    ['tagBits', '8/0', 'from 1 to 30'],
  ])('refuses %s of %j', (name, value, remedy) => {
    expect(() => driver(tage({ [name]: value }))).toThrow(remedy);
  });
});
