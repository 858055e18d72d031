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

const phast = selecting('phast');

describe('PHAST', () => {
  it.each([1, 4, 7, 15, 31])('goes straight to the table for a path of %i branches', async (back) => {
    expect(await errorsOf(distanceByPath(back), phast())).toEqual([2, 0]);
  });

  it('rounds a path down to a length that it has, and may lose the deciding branch', async () => {
    const elf = distanceByPath(9);
    expect(await errorsOf(elf, phast())).toEqual([10, 0]);
    expect(await errorsOf(elf, phast({ historyLengths: '0/10' }))).toEqual([2, 0]);
    expect(await errorsOf(elf, phast({ historyLengths: 12 }))).toEqual([2, 0]);
  });

  it('tells two stores apart by where the branch before them went', async () => {
    // Either arm leaves one taken branch between its store and the load.
    const elf = isolated(`andi t2, s1, 1\nbeqz t2, 1f\nsd s1, 0(t0)\nsd s1, 8(s0)\nbnez s2, 2f
      1: sd s1, 0(t0)\nbnez s2, 2f\nnop\n2: ld a1, 0(s0)`);
    expect(await errorsOf(elf, phast())).toEqual([2, 0]);
    expect(await errorsOf(elf, phast({ targetBits: 0 }))).toEqual([10, 0]);
  });

  it('follows the targets of indirect jumps, and leaves direct ones out', async () => {
    const elf =
      isolated(`.option norvc\nsd s1, 0(t0)\nandi t2, s1, 1\nslli t2, t2, 2\nla t3, 1f\nadd t3, t3, t2
      jr t3\n1: sd s1, 8(s0)\nj 2f\n2: j 3f\n3: j 4f\n4: ld a1, 0(s0)`);
    expect(await errorsOf(elf, phast({ historyLengths: '0/2' }))).toEqual([2, 0]);
    expect(await errorsOf(elf, phast({ historyLengths: '0/2', targetBits: 1 }))).toEqual([10, 0]);
  });

  it('uses no history when no branch is between, so waits on the path that has no dependence', async () => {
    expect(await errorsOf(dependenceByPath(), phast())).toEqual([1, 5]);
  });

  it('gives up when wrong predictions in a row have run its confidence down', async () => {
    expect(await errorsOf(dependenceEnds(1), phast({ confidenceBits: 3 }))).toEqual([1, 7]);
    expect(await errorsOf(dependenceByPath(), phast({ confidenceBits: 2 }))).toEqual([1, 5]);
  });

  it('loses no confidence for a store that had committed', () => {
    const { violate, run, predict, commitAllStores } = driver(phast({ confidenceBits: 1 }));
    violate(0x100, 1);
    commitAllStores();
    run(0x100, 0);
    expect(predict(0x100)).toBe(1);
  });

  it('does not blame the entry that has replaced the provider', () => {
    const { violate, commit, predict } = driver(phast({ entries: 1, ways: 1, confidenceBits: 1 }));
    violate(0x100, 1);
    predict(0x100, 1);
    violate(0x200, 1);
    commit(0x100, 0, { slot: 1 });
    expect([predict(0x100), predict(0x200)]).toEqual([0, 1]);
  });

  it('replaces the entry that was least recently used', () => {
    const { violate, predict } = driver(phast({ entries: 2, ways: 2 }));
    violate(0x100, 1);
    violate(0x200, 2);
    predict(0x100);
    violate(0x300, 3);
    expect([predict(0x100), predict(0x200), predict(0x300)]).toEqual([1, 0, 3]);
  });

  it('cannot learn a distance that is too long for its field', async () => {
    expect(await errorsOf(atDistance(4), phast({ distanceBits: 2 }))).toEqual([10, 0]);
  });

  it('reads eight tables for each look-up, and writes for each predicted load', async () => {
    // One load before the rounds, ten in them, a refetch, and the violated load's look-up at commit.
    expect(await countsOf(isolated(DEPENDENT), phast())).toMatchObject({
      tableReads: 8 * 13,
      tableWrites: 1 + 9,
    });
  });

  it('takes the published 14.5 KB', () => {
    expect(driver(phast()).predictor.storageBits).toBe(14.5 * 8192);
  });
});
