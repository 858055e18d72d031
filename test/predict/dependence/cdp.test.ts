import { describe, expect, it } from 'vitest';
import { DEPENDENT, dependentAtFirst, errorsOf, rounds, runRounds } from '../../support/dependence.js';
import { ALTERNATE, mockCore, TWO_BANKS } from './waiting-mock.js';

const cdp = (parameters = {}) => ({ dependence: { name: 'cdp', ...parameters } });
const BASIC = { alreadyArrived: false, zeroOneFlip: false, oneTwoFlip: false };
const SLOW_STORE = 'sd s1, 8(t1)';

describe.each([
  ['basic', cdp(BASIC)],
  ['full', cdp()],
  ['full, under reissue', { ...cdp(), recovery: 'reissue' }],
])('the states of the counting predictor: %s', (_name, set) => {
  it('step down from conservative through two one-store states when no store matches', async () => {
    expect(await errorsOf(dependentAtFirst(1), set)).toEqual([1, 3]);
    expect(await errorsOf(dependentAtFirst(5), set)).toEqual([1, 2]);
  });

  it('step back up on a match', async () => {
    expect(await errorsOf(rounds(`${ALTERNATE}\n${DEPENDENT}`), set)).toEqual([1, 5]);
  });

  it('stay conservative while two stores match', async () => {
    expect(await errorsOf(rounds('sd s1, 0(t0)\nsd s2, 0(t1)\nld a1, 0(s0)'), set)).toEqual([1, 0]);
  });
});

describe('the counting predictor', () => {
  it('wakes a one-store load on its match, ahead of a slower store', async () => {
    // It is conservative when it is fetched again, and in the second round.
    expect(await errorsOf(rounds(`${SLOW_STORE}\n${DEPENDENT}`), cdp(BASIC))).toEqual([1, 2]);
  });

  it('holds a conservative load past its two matches', async () => {
    const elf = rounds(`${SLOW_STORE}\nsw s1, 0(t0)\nsw s1, 4(t0)\nld a1, 0(s0)`);
    expect(await errorsOf(elf, cdp())).toEqual([1, 10]);
  });

  it('with alreadyArrived, wakes and trains on a match that came before the load', async () => {
    // From round 3 the store is early. Unseen, it leaves the load to wait in both one-store states.
    const elf = rounds(
      `slti t2, s1, 9\nbeqz t2, 1f\nmv t0, s0\n1: ${SLOW_STORE}\nsd s1, 0(t0)
      mul t3, s0, s2\nmul t3, t3, s2\nld a1, 0(t3)`,
    );
    const counts = async (parameters) => (await runRounds(elf, cdp(parameters))).dependence;
    expect(await counts({})).toMatchObject({ violations: 1, falseDependences: 2, predictedDependent: 10 });
    expect(await counts({ alreadyArrived: false })).toMatchObject({
      violations: 1,
      falseDependences: 2 + 2,
      predictedDependent: 4,
    });
  });

  it('with zeroOneFlip, lets a load go while its store is branched around, and stays trained', async () => {
    // The store runs in rounds 1, 5 and 9. Without the check, the load waits in rounds 1 to 4, and
    // is then aggressive; likewise in 5 to 8, and in 9 and 10.
    const elf = rounds(
      `${SLOW_STORE}\naddi t2, s1, -2\nandi t2, t2, 3\nbnez t2, 1f\nsd s1, 0(t0)\n1: ld a1, 0(s0)`,
    );
    expect(await errorsOf(elf, cdp())).toEqual([1, 2]);
    expect(await errorsOf(elf, cdp({ zeroOneFlip: false }))).toEqual([3, 10]);
  });

  it('with oneTwoFlip, waits for the second instance of a store', async () => {
    // The store runs once in two rounds, and then twice.
    const elf = rounds(
      'slti t2, s1, 9\n1: sd s1, 0(t0)\nmv t0, t1\naddi t2, t2, -1\nbgez t2, 1b\nld a1, 0(s0)',
    );
    expect(await errorsOf(elf, cdp())).toEqual([1, 0]);
    expect(await errorsOf(elf, cdp({ oneTwoFlip: false }))).toEqual([2, 0]);
  });

  it('learns once in each bank, unless its table is central', async () => {
    const elf = rounds(TWO_BANKS);
    const violations = async (set) => (await runRounds(elf, set)).dependence.violations;
    expect(await violations({ ...cdp(), window: 'distributed' })).toBe(2);
    expect(await violations({ ...cdp({ perBank: false }), window: 'distributed' })).toBe(1);
    expect(await violations(cdp())).toBe(1);
  });

  it('reads its table for each load, and writes it for a violation and for each later round', async () => {
    const { dependence } = await runRounds(rounds(DEPENDENT), cdp());
    expect([dependence.tableReads, dependence.tableWrites]).toEqual([1 + 10 + 1, 1 + 9]);
  });

  it("takes two bits for each entry of each table, and for zeroOneFlip some of a store's PC", () => {
    const bits = (parameters) =>
      mockCore(cdp(parameters).dependence, { banks: { count: 16 } }).predictor.storageBits;
    expect([bits({}), bits(BASIC), bits({ perBank: false, storePcBits: 5 })]).toEqual([
      16 * 1031 * (2 + 8),
      16 * 1031 * 2,
      1031 * (2 + 5),
    ]);
  });
});

describe('a load under the counting predictor', () => {
  const [LOAD, STORE, OTHER] = [0x100, 0x40, 0x50];

  function oneStore(parameters) {
    const core = mockCore(cdp(parameters).dependence);
    core.violate(LOAD, STORE);
    core.load(LOAD);
    core.commitLoad();
    return core;
  }

  it('is woken once, by any older store that shares a byte with it', () => {
    const { store, load, issue, released } = oneStore();
    store(STORE, 0, { address: 8 });
    store(OTHER, 1, { address: 7, size: 1 });
    store(OTHER + 4, 2);
    expect([load(LOAD, 2, { slot: 1 }), load(LOAD, 2, { slot: 2 })]).toEqual([['stores'], ['stores']]);
    issue(0);
    issue(2);
    expect(released).toEqual([]);
    issue(1);
    issue(1);
    expect(released.sort()).toEqual([1, 2]);
  });

  it('is not woken after its squash, nor at an address that it has left', () => {
    const { predictor, store, load, issue, released } = oneStore();
    store(STORE, 0);
    load(LOAD, 1, { slot: 1 });
    load(LOAD, 1, { slot: 2 });
    predictor.squashLoad({ slot: 2 });
    expect([load(LOAD, 1, { slot: 1, address: 64 }), released.splice(0)]).toEqual([['stores'], [1]]);
    issue(0);
    expect(released).toEqual([]);
  });

  it('counts a reissued store once', () => {
    const { violate, store, load, issue, commitLoad } = mockCore('cdp');
    violate(LOAD, STORE);
    store(STORE, 0);
    load(LOAD, 1);
    issue(0);
    issue(0);
    commitLoad();
    expect(load(LOAD, 1)).toEqual([0]);
  });

  it('is not woken by an arrived match that has a later instance', () => {
    const { store, load, issue } = oneStore();
    store(STORE, 0);
    store(STORE, 2);
    issue(0);
    expect([load(LOAD, 2), load(LOAD, 3)]).toEqual([[0], ['stores']]);
  });

  it('cannot see an unfetched store, nor tell apart stores that agree in the kept bits', () => {
    const { store, load } = oneStore({ storePcBits: 4 });
    store(STORE, 0, { isFetched: false });
    store(STORE + 4, 1);
    store(STORE + 4 * 16, 2);
    expect([load(LOAD, 2), load(LOAD, 3)]).toEqual([[], ['stores']]);
  });

  it("does not undo a younger instance's violation as it commits", () => {
    const { violate, store, load, issue, commitLoad } = oneStore();
    store(STORE, 0);
    load(LOAD, 1);
    issue(0);
    violate(LOAD, STORE);
    commitLoad();
    expect(load(LOAD, 1)).toEqual(['stores']);
  });
});
