import { describe, expect, it } from 'vitest';
import { DEPENDENT, dependentAtFirst, errorsOf, rounds, runRounds } from '../../support/dependence.js';
import { ALTERNATE, mockCore } from './waiting-mock.js';

const selective = (parameters = {}) => ({ dependence: { name: 'selective', ...parameters } });

describe('selective speculation', () => {
  it.each(['squash', 'reissue'])(
    'holds a load after three violations, and no other, under %s',
    async (recovery) => {
      expect(await errorsOf(rounds(`${DEPENDENT}\nld a2, 8(s0)`), { ...selective(), recovery })).toEqual([
        3, 0,
      ]);
    },
  );

  it('holds nothing below its threshold, and never counts down', async () => {
    const twice = dependentAtFirst(2);
    expect(await errorsOf(twice, selective())).toEqual([2, 0]);
    expect(await errorsOf(twice, selective({ threshold: 2 }))).toEqual([2, 8]);
  });

  it("waits for an unrelated store's data", async () => {
    // In seven rounds, and when the third violator is fetched again.
    expect(await errorsOf(rounds(`sd t1, 8(s0)\n${DEPENDENT}`), selective())).toEqual([3, 8]);
  });

  it('counts for each load apart', async () => {
    // The first load is held from round 6 on, and the second from round 7; one of them reads the store.
    expect(await errorsOf(rounds(`${ALTERNATE}\n${DEPENDENT}\nld a2, 8(s0)`), selective())).toEqual([6, 5]);
  });

  it('learns afresh after a clearing', async () => {
    // A round takes a little over 1000 cycles, so rounds 1 to 3 and 6 to 8 violate.
    expect(await errorsOf(rounds(DEPENDENT), selective({ clearInterval: 5000 }))).toEqual([6, 0]);
  });

  it('reads its table for each load dispatched, and writes it for each violation', async () => {
    const { dependence } = await runRounds(rounds(DEPENDENT), selective());
    expect([dependence.tableReads, dependence.tableWrites]).toEqual([1 + 10 + 3, 3]);
  });
});

describe('the table of violation counters', () => {
  const oneSet = (parameters) => mockCore({ name: 'selective', entries: 2, threshold: 1, ...parameters });

  it('replaces the entry that was least recently looked up', () => {
    const { violate, load } = oneSet();
    violate(0x100, 0);
    violate(0x200, 0);
    load(0x100);
    violate(0x300, 0);
    expect([load(0x100), load(0x200), load(0x300)]).toEqual([['stores'], [], ['stores']]);
  });

  it('does not hand a count on to the next owner of an entry', () => {
    const { violate, load } = oneSet({ entries: 1, ways: 1, threshold: 2 });
    violate(0x100, 0);
    violate(0x102, 0);
    expect([load(0x100), load(0x102)]).toEqual([[], []]);
    violate(0x102, 0);
    expect([load(0x100), load(0x102)]).toEqual([[], ['stores']]);
  });

  it('replaces a cleared entry before one in use', () => {
    const { violate, load, context } = oneSet({ clearInterval: 10 });
    violate(0x100, 0);
    context.clock.now = 10;
    violate(0x200, 0);
    expect(load(0x100)).toEqual([]);
    violate(0x300, 0);
    expect([load(0x200), load(0x300)]).toEqual([['stores'], ['stores']]);
  });

  it('takes a tag and a counter for each entry', () => {
    expect(mockCore('selective').predictor.storageBits).toBe(4096 * (63 - 11 + 2));
    expect(oneSet({ threshold: 4 }).predictor.storageBits).toBe(2 * (63 + 3));
  });

  it('refuses more ways than entries', () => {
    expect(() => oneSet({ ways: 4 })).toThrow('ways (4) must be at most entries (2)');
  });
});
