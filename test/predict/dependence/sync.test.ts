import { expect, it } from 'vitest';
import { dependentAtFirst, errorsOf, rounds } from '../../support/dependence.js';
import {
  LOAD,
  OTHER_LOAD,
  OTHER_STORE,
  PAST_A_SLOWER_STORE,
  STORE,
  script,
  TWO_HALVES,
  TWO_PAIRS,
} from './script.js';

const sync = (parameters) => ({ dependence: { name: 'sync', ...parameters } });

it.each(['squash', 'reissue'])('waits for its store and no other, under %s', async (recovery) => {
  expect(await errorsOf(rounds(PAST_A_SLOWER_STORE), { ...sync(), recovery })).toEqual([1, 0]);
});

it('leaves stores unordered, so the nearest does not stand for the others as in a store set', async () => {
  const elf = rounds(TWO_HALVES);
  expect(await errorsOf(elf, sync())).toEqual([10, 0]);
  expect(await errorsOf(elf, { dependence: 'store-sets' })).toEqual([1, 0]);
});

it('keeps waiting after the dependence has gone, until it is cleared', async () => {
  const elf = dependentAtFirst(1);
  expect(await errorsOf(elf, sync())).toEqual([1, 9]);
  // A round takes a little over 1000 cycles, so the sixth is the first to be dispatched after 5000.
  expect(await errorsOf(elf, sync({ clearInterval: 5000 }))).toEqual([1, 4]);
});

it('needs an entry for each load and each store', async () => {
  const elf = rounds(TWO_PAIRS);
  expect(await errorsOf(elf, sync({ entries: 4, ways: 4 }))).toEqual([2, 0]);
  // Each pair replaces the other before it is used.
  expect(await errorsOf(elf, sync({ entries: 2, ways: 2 }))).toEqual([20, 0]);
});

it('confuses two pairs once the synonyms run out', async () => {
  // The first load waits for the second store, in every round but the first.
  expect(await errorsOf(rounds(TWO_PAIRS), sync({ synonyms: 1 }))).toEqual([2, 9]);
});

it('moves only the violating pair to the smaller of two synonyms', () => {
  const { teach, load, store } = script('sync');
  teach(LOAD, STORE);
  teach(OTHER_LOAD, OTHER_STORE);
  teach(LOAD, OTHER_STORE);
  const moved = store(OTHER_STORE);
  expect([load(LOAD).waits, load(OTHER_LOAD).waits]).toEqual([[moved], []]);
});

it('finds the nearest store whatever the order of fetch, and forgets those that leave', () => {
  const { teach, load, store, hiddenStore, fetch, squashFrom, commitAll } = script('sync');
  teach(LOAD, STORE);
  const [older, nearer] = [hiddenStore(STORE), store(STORE)];
  fetch(older);
  const first = load(LOAD);
  store(STORE);
  expect(fetch(first).waits).toEqual([nearer, nearer]);
  squashFrom(nearer);
  expect(load(LOAD).waits).toEqual([older]);
  commitAll();
  expect(load(LOAD).waits).toEqual([]);
});

it('counts a read for each operation, and two reads and writes for a violation', () => {
  const { predictor, teach, load } = script('sync');
  teach(LOAD, STORE);
  load(LOAD);
  expect(predictor.traffic).toEqual({ reads: 3 + 2, writes: 2 });
  // A valid bit, a PC less bit 0 and 11 bits of index, and a synonym.
  expect(predictor.storageBits).toBe(4096 * (1 + 52 + 12));
});

it('refuses more ways than entries', () => {
  expect(() => script({ name: 'sync', entries: 1 })).toThrow('ways (2) must be at most entries (1)');
});
