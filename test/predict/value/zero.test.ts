import { describe, expect, it } from 'vitest';
import { bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';

describe('zero', () => {
  it('predicts after two zeros, and outlasts one other value', () => {
    expect(bench('zero').feed([0, 0, 0, 5, 0, 5, 5, 0])).toEqual([
      NO_PREDICTION,
      NO_PREDICTION,
      0,
      0,
      0,
      0,
      0,
      NO_PREDICTION,
    ]);
  });

  it('never offers another constant, nor takes a zero low half for zero', () => {
    for (const constant of [1, 2 ** 32])
      expect(bench('zero').feed(times(6, constant))).toEqual(times(6, NO_PREDICTION));
  });

  it('keeps its 2-bit counter under squash', () => {
    expect(bench('zero', {}, 'squash').feed([0, 0, 0])).toEqual([NO_PREDICTION, NO_PREDICTION, 0]);
  });

  it('learns nothing until commit', () => {
    const { dispatch } = bench('zero');
    for (const instance of [dispatch(), dispatch(), dispatch()]) instance.verify(0);
    expect(dispatch().prediction).toBe(NO_PREDICTION);
  });

  it.each([
    [0, 0],
    [8, NO_PREDICTION],
  ])("with %i bits of tag, gives %s to an instruction that has another's entry", (tagBits, prediction) => {
    const { feed } = bench('zero', { tagBits });
    expect(feed([0, 0, 0, 0], 0x100).at(-1)).toBe(0);
    expect(feed([0], 0x100 + 4 * 8192)).toEqual([prediction]);
  });
});

describe('zero-one', () => {
  it('learns a 1, and after any other value offers 0', () => {
    expect(bench('zero-one').feed([1, 1, 1, 1, 7, 7])).toEqual([
      NO_PREDICTION,
      NO_PREDICTION,
      NO_PREDICTION,
      1,
      1,
      0,
    ]);
  });

  it('looks at all 64 bits', () => {
    expect(
      bench('zero-one')
        .feed([1, 1, 1, 1, 2 ** 32 + 1, 0])
        .at(-1),
    ).toBe(0);
  });

  it('suffers where a 0 and a 1 share an entry, and zero does not', () => {
    const predictionsOfZeros = (name) => {
      const { feed } = bench(name, { entries: 1 });
      return times(4, 0).map(() => [feed([1], 0x200), feed([0, 0, 0], 0x100)][1]);
    };
    expect(predictionsOfZeros('zero').at(-1)).toEqual([0, 0, 0]);
    expect(predictionsOfZeros('zero-one').at(-1)).toEqual([NO_PREDICTION, NO_PREDICTION, NO_PREDICTION]);
  });
});

it.each([
  ['zero', 8192, 2],
  ['zero-one', 4096, 1.5],
  ['zero-one', 8192, 3],
])("%s with %i entries takes the %d KB of the paper's Table 3", (name, entries, kilobytes) => {
  expect(bench(name, { entries }).predictor.storageBits).toBe(kilobytes * 8192);
});
