import { expect, it } from 'vitest';
import { dependentAtFirst, errorsOf, rounds } from '../../../support/dependence.js';
import { LOAD, PAST_A_SLOWER_STORE, STORE, script, TWO_PAIRS } from '../script.js';

const name = 'store-load-pair';

it.each(['squash', 'reissue'])('a signal wakes the load, under %s', async (recovery) => {
  expect(await errorsOf(rounds(PAST_A_SLOWER_STORE), { dependence: name, recovery })).toEqual([1, 0]);
});

it('has no counter, so keeps waiting after the dependence has gone', async () => {
  expect(await errorsOf(dependentAtFirst(1), { dependence: name })).toEqual([1, 9]);
});

it("never takes a waiting load's entry", async () => {
  // From the second round on, the second load finds no room and violates.
  expect(await errorsOf(rounds(TWO_PAIRS), { dependence: { name, syncEntries: 1 } })).toEqual([2 + 9, 0]);
});

it('takes the entry of a signal that no load has come for', () => {
  const { teach, load, store, ready, issue } = script({ name, syncEntries: 1 });
  teach(LOAD, STORE);
  const [, second] = [0, 8].map((address) => issue(store(STORE, address)));
  expect([0, 8].map((address) => ready(load(LOAD, address)).waits)).toEqual([['all'], [second]]);
});

it('replaces pairs at random', () => {
  const { teach, load, ready, commitAll } = script({ name, entries: 64 });
  const pcs = Array.from({ length: 128 }, (_, index) => LOAD + 4 * index);
  for (const pc of pcs) teach(pc, STORE);
  const isKept = (pc) => {
    commitAll();
    return ready(load(pc)).waits.length > 0;
  };
  expect(pcs.filter(isKept)).toHaveLength(64);
  // Of the first 64, LRU would keep none, and chance keeps 64 * (63/64)^64 = 23, give or take 2.5.
  expect(Math.abs(pcs.slice(0, 64).filter(isKept).length - 23)).toBeLessThan(8);
});

it('counts its traffic and storage', () => {
  const { predictor, teach, load, store, ready, issue, commitAll } = script(name);
  teach(LOAD, STORE);
  issue(store(STORE));
  ready(load(LOAD));
  commitAll();
  // The violation reads the MDPT and writes the pair. The others read both tables, and write the MDST.
  expect(predictor.traffic).toEqual({ reads: 1 + 2 + 2, writes: 1 + 2 });
  expect(predictor.storageBits).toBe(64 * (1 + 126) + 128 * (2 + 126 + 5 + 6 + 64));
});
