/** The stride and context predictors as Burtscher and Zorn's "Hybrid Load-Value Predictors" has them. */
import { describe, expect, it } from 'vitest';
import { bench, times } from '../../support/predictor-bench.js';

const BARE = { entries: 2048, confidence: 'none', update: 'write-back' };

describe('stride', () => {
  const stride = (strideBits) => bench('stride', { ...BARE, strideBits });

  it('with 8 bits keeps a negative stride past one jump', () => {
    expect(stride(8).feed([50, 48, 46, 44, 50, 48])).toEqual([0, 50, 48, 44, 42, 48]);
  });

  it.each([
    [8, 127, 127],
    [8, -128, -128],
    [8, 200, 200 - 256],
    [32, 2 ** 31, -(2 ** 31)],
    [33, 2 ** 31, 2 ** 31],
    [40, 2 ** 40 + 2 ** 35, 2 ** 35],
    [64, 2 ** 40, 2 ** 40],
  ])('with %i bits takes a stride of %d for %d', (bits, step, kept) => {
    expect(stride(bits).feed([0, step, 2 * step, 0])[3]).toBe(2 * step + kept);
  });

  it('with 8 bits has lines of 64 + 8 + 8', () => expect(stride(8).predictor.storageBits).toBe(2048 * 80));
});

describe('finite context', () => {
  const fcm = (more = {}) =>
    bench('context', { ...BARE, patternEntries: 2048, hashBits: 8, hashShift: 1, ...more });

  it("is right from the tenth of the paper's 3, 7, 4, 9, 2", () => {
    const values = times(4, [3, 7, 4, 9, 2]);
    expect(fcm().feed(values).slice(8)).toEqual([0, ...values.slice(9)]);
  });

  it.each([
    [[8], 77],
    [[0x0800], 77],
    [[2 ** 51], 77],
    [[0x0901], 77],
    [[4, 0], 77],
    [[64], 0],
  ])('XORs the bytes of %j, and shifts by one for each step of age', (history, prediction) => {
    // An oldest value of 1 gives line 8.
    const { feed } = fcm();
    feed([1, 0, 0, 0, 77], 0x100);
    expect(feed([...history, 0], 0x200).at(-1)).toBe(prediction);
  });

  it('has lines of four bytes, and counts an access to each level', () => {
    const { predictor, feed } = fcm();
    feed([1, 2, 3]);
    expect([predictor.storageBits, predictor.stats.reads, predictor.stats.writes]).toEqual([
      2048 * (32 + 64),
      6,
      6,
    ]);
  });

  it('refuses a hash that is wider than the index', () => {
    expect(() => fcm({ hashBits: 12 })).toThrow('hashBits (12) is wider than the index of 2048 patterns');
  });
});
