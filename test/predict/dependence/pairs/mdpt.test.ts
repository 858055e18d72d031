import { describe, expect, it } from 'vitest';
import { dependentAtFirst, errorsOf, rounds, runRounds } from '../../../support/dependence.js';
import {
  LOAD,
  OTHER_LOAD,
  OTHER_STORE,
  PAST_A_SLOWER_STORE,
  STORE,
  script,
  THIRD_LOAD,
  THIRD_STORE,
  TWO_HALVES,
  TWO_PAIRS,
} from '../script.js';

const mdpt = (parameters) => ({ dependence: { name: 'mdpt', ...parameters } });

describe.each(['address', 'distance'])('tagged by %s', (tag) => {
  it.each([
    ['squash', 'address'],
    ['reissue', 'address'],
    ['reissue', 'value'],
  ])('a signal wakes the load, under %s with violations found by %s', async (recovery, check) => {
    const set = { ...mdpt({ tag }), recovery, 'lsu.violationCheck': check, 'lsu.splitStores': false };
    expect(await errorsOf(rounds(PAST_A_SLOWER_STORE), set)).toEqual([1, 0]);
  });

  it('a load that takes a full entry counts as predicted', async () => {
    const { dependence } = await runRounds(rounds(PAST_A_SLOWER_STORE), mdpt({ tag }));
    // The violated load takes one when it is fetched again; the other nine wait.
    expect(dependence.predictedDependent).toBe(10);
  });

  it('a load with two pairs waits for both', async () => {
    expect(await errorsOf(rounds(TWO_HALVES), mdpt({ tag, threshold: 0 }))).toEqual([1, 0]);
  });

  it('two pairs need two entries', async () => {
    expect(await errorsOf(rounds(TWO_PAIRS), mdpt({ tag, entries: 2 }))).toEqual([2, 0]);
    expect(await errorsOf(rounds(TWO_PAIRS), mdpt({ tag, entries: 1 }))).toEqual([20, 0]);
  });

  it('a load whose MDST entry is replaced waits for every store', async () => {
    // From the second round on, the first load loses its entry to the second, whose store is slower.
    expect(await errorsOf(rounds(TWO_PAIRS), mdpt({ tag, syncEntries: 1, threshold: 0 }))).toEqual([2, 9]);
  });
});

describe('a counter', () => {
  it.each([
    // 3 at first and 4 at commit; then it falls to 3 and 2.
    [1, {}, 2],
    // It rises to 6, and is predicted at 6, 5, 4 and 3.
    [3, {}, 4],
    [3, { counterBits: 2 }, 1],
    // The store signals its instance whatever the address, so it never falls.
    [1, { tag: 'distance' }, 9],
  ])('after %i dependent rounds, with %j, holds %i loads needlessly', async (count, parameters, held) => {
    expect(await errorsOf(dependentAtFirst(count), mdpt(parameters))).toEqual([1, held]);
  });

  it('swings when the addresses overlap and differ, which does not trouble a distance', async () => {
    const elf = rounds('sd s1, 8(t1)\nsw s1, 4(t0)\nld a1, 0(s0)');
    // Rounds 1, 4, 6, 8 and 10 violate. Rounds 1, 2, 3, 5, 7 and 9 wait for the unrelated store.
    expect(await errorsOf(elf, mdpt())).toEqual([5, 6]);
    expect(await errorsOf(elf, mdpt({ tag: 'distance' }))).toEqual([1, 0]);
  });

  it('falls when a load without a signal commits, and not when it is squashed', () => {
    const { teach, load, ready, squashFrom, commitAll } = script('mdpt');
    teach(LOAD, STORE);
    squashFrom(ready(load(LOAD)));
    expect(ready(load(LOAD)).waits).toEqual(['all']);
    commitAll();
    expect(ready(load(LOAD)).waits).toEqual([]);
  });
});

describe('the MDST', () => {
  function taught(parameters) {
    const tools = script({ name: 'mdpt', ...parameters });
    tools.teach(LOAD, STORE);
    return tools;
  }

  it('keeps a signal past commit, for one load', () => {
    const { load, store, ready, issue, commitAll } = taught();
    const signaller = issue(store(STORE));
    commitAll();
    expect([ready(load(LOAD)).waits, ready(load(LOAD)).waits]).toEqual([[signaller], ['all']]);
  });

  it("drops a squashed store's signal", () => {
    const { load, store, ready, issue, squashFrom } = taught();
    squashFrom(issue(store(STORE)));
    expect(ready(load(LOAD)).waits).toEqual(['all']);
  });

  it('wakes the oldest load with the tag', () => {
    const { load, store, ready, issue } = taught();
    const [first, older, , younger] = [store(STORE), load(LOAD), store(STORE), load(LOAD)];
    ready(younger);
    ready(older);
    issue(first);
    expect([older.waits, younger.waits]).toEqual([[], ['all']]);
  });

  it('frees the entry of a load that the fallback lets go', () => {
    const { load, store, ready, issue } = taught();
    const unrelated = store(OTHER_STORE);
    ready(load(LOAD));
    issue(unrelated);
    const signaller = issue(store(STORE));
    expect(ready(load(LOAD)).waits).toEqual([signaller]);
  });

  it('replaces the oldest signal', () => {
    const { load, store, ready, issue } = taught({ syncEntries: 2 });
    const [, second, third] = [0, 8, 16].map((address) => issue(store(STORE, address)));
    expect([0, 8, 16].map((address) => ready(load(LOAD, address)).waits)).toEqual([
      ['all'],
      [second],
      [third],
    ]);
  });

  it('takes one signal from a reissued store, and another if its address changes', () => {
    const { load, store, ready, issue } = taught();
    const reissued = issue(store(STORE));
    ready(load(LOAD));
    issue(reissued);
    expect(ready(load(LOAD)).waits).toEqual(['all']);
    issue(reissued, 8);
    issue(reissued, 16);
    expect([8, 16].map((address) => ready(load(LOAD, address)).waits)).toEqual([['all'], [reissued]]);
  });

  it('lets a waiting load go if its new address has a signal', () => {
    const { load, store, ready, issue } = taught();
    store(OTHER_STORE);
    const signaller = issue(store(STORE, 8));
    const waiting = ready(load(LOAD, 0));
    expect(ready(waiting).waits).toEqual(['all']);
    expect(ready(waiting, 8).waits).toEqual([signaller]);
  });

  it('gives a replayed load the signal of a store that issued before it found the violation', () => {
    const { predictor, load, store, ready, issue } = taught();
    predictor.violation(...[issue(store(STORE)), load(LOAD)].reverse());
    store(STORE);
    expect(ready(load(LOAD)).waits).toEqual(['all']);
  });
});

it('learns the distance of a[i + 2] = a[i], across commits and squashes', () => {
  const { predictor, load, store, ready, issue, squashFrom, commitAll } = script({
    name: 'mdpt',
    tag: 'distance',
  });
  const iteration = () => ({ read: load(LOAD), write: store(STORE) });
  const [zeroth, first, violated] = [iteration(), iteration(), iteration()];
  predictor.violation(violated.read, zeroth.write);
  squashFrom(violated.read);
  issue(zeroth.write);
  issue(first.write);
  commitAll();

  const [second, third, fourth, fifth] = [iteration(), iteration(), iteration(), iteration()];
  const waits = () => [second, third, fourth, fifth].map(({ read }) => ready(read).waits);
  expect(waits()).toEqual([[zeroth.write], [first.write], ['all'], ['all']]);
  issue(third.write);
  expect(waits().slice(2)).toEqual([['all'], []]);
});

it('replaces the pair that was least recently used', () => {
  const { teach, load, ready } = script({ name: 'mdpt', entries: 2 });
  teach(LOAD, STORE);
  teach(OTHER_LOAD, OTHER_STORE);
  ready(load(LOAD));
  teach(THIRD_LOAD, THIRD_STORE);
  expect([LOAD, OTHER_LOAD, THIRD_LOAD].map((pc) => ready(load(pc)).waits)).toEqual([['all'], [], ['all']]);
});

it.each([
  // The pair, the MDST entry made and freed, and the counter; and for a distance, both instance counts.
  ['address', 4, 64 * (1 + 126 + 3) + 64 * (2 + 126 + 5 + 6 + 64)],
  ['distance', 6, 64 * (1 + 126 + 3 + 3 * 32) + 64 * (2 + 126 + 5 + 6 + 32)],
])('counts its traffic and storage, tagged by %s', (tag, writes, bits) => {
  const { predictor, teach, load, store, ready, issue, commitAll } = script({ name: 'mdpt', tag });
  teach(LOAD, STORE);
  const signaller = store(STORE);
  ready(load(LOAD));
  issue(signaller);
  commitAll();
  // The violation reads the MDPT; the load and the store each read both tables.
  expect(predictor.traffic).toEqual({ reads: 1 + 2 + 2, writes });
  expect(predictor.storageBits).toBe(bits);
});

it('refuses a threshold that its counters cannot reach', () => {
  expect(() => script({ name: 'mdpt', counterBits: 1 })).toThrow('threshold (3) must be at most 1');
});
