import { describe, expect, it } from 'vitest';
import { DEPENDENT, dependentAtFirst, errorsOf, rounds, runRounds } from '../../support/dependence.js';
import { ALTERNATE, mockCore } from './waiting-mock.js';

const ecp = (parameters = {}) => ({ dependence: { name: 'ecp', ...parameters } });

describe('the exclusive collision predictor', () => {
  const nearerStore = () => rounds('sd s1, 0(t0)\nsd s1, 8(t1)\nld a1, 0(s0)');

  it.each(['squash', 'reissue'])(
    'lets a load pass a slow store nearer than its own, under %s',
    async (recovery) => {
      expect(await errorsOf(nearerStore(), { ...ecp(), recovery })).toEqual([1, 0]);
    },
  );

  it('holds it for the data of one that is farther', async () => {
    expect(await errorsOf(rounds(`sd t1, 8(s0)\n${DEPENDENT}`), ecp())).toEqual([1, 10]);
  });

  it('cuts a distance down to what fits', async () => {
    expect(await errorsOf(nearerStore(), ecp({ distanceBits: 1 }))).toEqual([1, 10]);
  });

  it('shortens the distance when a nearer store violates', async () => {
    // The load reads the far store in odd rounds, and in four of them waits for the near one as well.
    const elf = rounds(
      `${ALTERNATE}\nxori t2, t2, 8\nadd t1, t1, t2\nsd s1, 0(t0)\nsd s1, 0(t1)\nld a1, 0(s0)`,
    );
    expect(await errorsOf(elf, ecp())).toEqual([2, 4]);
  });

  it('measures in instructions, so a shorter path to the same store violates again', async () => {
    const elf = rounds('sd s1, 0(t0)\nslti t2, s1, 6\nbnez t2, 1f\nnop\n1: ld a1, 0(s0)');
    expect(await errorsOf(elf, ecp())).toEqual([2, 0]);
  });

  it.each([
    [{ clearInterval: 0 }, 9],
    // Five instructions come first, and ten in a round: the fourth round is the first after 30.
    [{ clearInterval: 30 }, 2],
    // A round takes a little over 1000 cycles: the sixth is the first after 5000.
    [{ clearInterval: 5000, clearUnit: 'cycles' }, 4],
  ])('keeps waiting until it is cleared: %o', async (parameters, needless) => {
    expect(await errorsOf(dependentAtFirst(1), ecp(parameters))).toEqual([1, needless]);
  });

  it('never lengthens a distance, and shares it between PCs 1031 halfwords apart', () => {
    const { violate, store, load } = mockCore('ecp');
    for (const distance of [8, 7, 9]) violate(0x100, 0x40, distance);
    for (const number of [0, 1, 2, 3, 4]) store(0x40, number, { position: number });
    const waits = [0x100, 0x100 + 2 * 1031, 0x100 + 4096].map((pc) => load(pc, 5, { position: 10 }));
    expect(waits).toEqual([['through 3'], ['through 3'], []]);
  });

  it('waits for an unfetched store, unless an older one is known to be near', () => {
    const { violate, store, load } = mockCore('ecp');
    violate(0x100, 0x40, 5);
    store(0x40, 0, { position: 0 });
    store(0x40, 2, { position: 7 });
    expect(load(0x100, 4, { position: 10 })).toEqual(['through 1']);
  });

  it('costs a valid bit and a distance, a read for each load and a write for each violation', async () => {
    const { dependence } = await runRounds(rounds(DEPENDENT), ecp());
    expect([dependence.tableReads, dependence.tableWrites]).toEqual([1 + 10 + 1, 1]);
    expect(mockCore('ecp').predictor.storageBits).toBe(1031 * (1 + 11));
  });
});
