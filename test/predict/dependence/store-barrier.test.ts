import { describe, expect, it } from 'vitest';
import { DEPENDENT, DIVIDE_CYCLES, errorsOf, rounds, runRounds } from '../../support/dependence.js';
import { ALTERNATE, mockCore } from './waiting-mock.js';

const BARRIER = { dependence: 'store-barrier' };

describe('a store barrier', () => {
  it.each(['squash', 'reissue'])(
    'holds an unrelated load too, after three violations, under %s',
    async (recovery) => {
      expect(await errorsOf(rounds(`${DEPENDENT}\nld a2, 8(s0)`), { ...BARRIER, recovery })).toEqual([3, 7]);
    },
  );

  it('holds no older load, and no load for another store', async () => {
    expect(await errorsOf(rounds(`ld a2, 16(s0)\nsd s1, 8(t1)\n${DEPENDENT}`), BARRIER)).toEqual([3, 0]);
  });

  it('counts the violations of different loads together', async () => {
    expect(await errorsOf(rounds(`${ALTERNATE}\n${DEPENDENT}\nld a2, 8(s0)`), BARRIER)).toEqual([3, 7]);
  });

  it('stands until its data comes, one divide after its address', async () => {
    const { dependence } = await runRounds(rounds('sd t1, 0(t0)\nld a1, 0(s0)\nld a2, 8(s0)'), BARRIER);
    expect(dependence.falseDependenceCycles / 7 / DIVIDE_CYCLES).toBeCloseTo(2, 1);
  });

  it('holds a load though a nearer barrier has issued', async () => {
    const elf = rounds('sd s1, 0(t1)\nsd s1, 8(t0)\nld a1, 0(s0)\nld a2, 8(s0)');
    expect(await errorsOf(elf, BARRIER)).toEqual([3 + 3, 7]);
  });

  it('is learnt afresh after a clearing', async () => {
    // A round takes a little over 1000 cycles, so rounds 1 to 3 and 6 to 8 violate.
    const dependence = { name: 'store-barrier', clearInterval: 5000 };
    expect(await errorsOf(rounds(DEPENDENT), { dependence })).toEqual([6, 0]);
  });

  it('may be fetched out of order, and ends with its issue, its commit or its squash', () => {
    const core = mockCore({ name: 'store-barrier', threshold: 1 });
    const { store, load } = core;
    core.violate(0x100, 0x40);
    for (const number of [4, 1, 3]) store(0x40, number);
    store(0x50, 2);
    store(0x40, 0);
    expect([load(0x200, 5), load(0x200, 3)]).toEqual([
      [4, 3, 1, 0],
      [1, 0],
    ]);
    core.issue(1);
    core.commitStore(0);
    core.squashStore(4);
    store(0x50, 4);
    expect(load(0x200, 5)).toEqual([3]);
  });

  it('may fill the store queue, again and again', () => {
    const { violate, store, load, commitStore } = mockCore({ name: 'store-barrier', threshold: 1 });
    violate(0x100, 0x40);
    for (let number = 0; number < 20; number++) {
      if (number >= 8) commitStore(number - 8);
      store(0x40, number);
    }
    expect(load(0x200, 20)).toEqual([19, 18, 17, 16, 15, 14, 13, 12]);
  });

  it('costs a tag and a counter, a read for each store and a write for each violation', async () => {
    const { dependence } = await runRounds(rounds(DEPENDENT), BARRIER);
    expect([dependence.tableReads, dependence.tableWrites]).toEqual([10, 3]);
    expect(mockCore('store-barrier').predictor.storageBits).toBe(4096 * (63 - 11 + 2));
  });
});
