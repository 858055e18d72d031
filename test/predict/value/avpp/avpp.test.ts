import { describe, expect, test } from 'vitest';
import { Extension, extend } from '../../../../src/base/word.js';
import { PrefetchDistances } from '../../../../src/predict/value/avpp/prefetch-distances.js';
import { runOnCore } from '../../../support/machine.js';
import { bench, NO_PREDICTION, times } from '../../../support/predictor-bench.js';
import { prefetchQueue } from '../../../support/prefetch-queue.js';
import { assemble } from '../../../support/tools.js';

const AT_DISPATCH = { lookupLatency: 0, inFlight: 'ignore' };
const BASE = 0x8000_1000;
/** Each word is below 256, and follows no stride. */
const wordAt = (address) => ((address - BASE) / 8) ** 2 % 251;
const byteAt = (address) => (address % 8 === 0 ? wordAt(address >>> 0) : 0);
const walk = (count, stride = 8, start = BASE) =>
  Array.from({ length: count }, (_, at) => start + stride * at);

/** Confident after three right addresses. */
function avpp(parameters = {}, memory = byteAt) {
  const cache = prefetchQueue(memory);
  const settings = { ...AT_DISPATCH, confidenceOdds: '1/1/1', distanceOdds: 1, ...parameters };
  const { predictor, dispatch, branch } = bench('avpp', settings, 'squash', { cache });
  /** Runs one instance, after which all but the latest `late` prefetches arrive. */
  const load = (address, { value = wordAt(address), late = 0, pc = 0x100, size = 8 } = {}) => {
    const instance = dispatch(pc, {
      address: address | 0,
      size,
      extend: (word) => extend(word, size, Extension.Sign),
    });
    instance.commit(value);
    cache.deliver(late);
    return instance.prediction;
  };
  const store = (address, size, lo, hi = 0) => predictor.commitStore({ address: address | 0, size }, lo, hi);
  /** How many words ahead of this load the latest prefetch was. */
  const distanceFrom = (address) => ((cache.requested.at(-1) >>> 0) - address) / 8;
  const count = (event) => predictor.stats.events.get(event).count;
  return { predictor, cache, load, store, branch, distanceFrom, count };
}

describe.each(['d-vtage', 'stride'])('avpp over %s', (addressTable) => {
  test('predicts a walk over unrelated words', () => {
    const { load } = avpp({ addressTable });
    // One to take the entry, one for the stride, three for confidence, and one to start prefetching.
    expect(walk(12).map((address) => load(address))).toEqual([
      ...times(6, [NO_PREDICTION]),
      ...walk(12).slice(6).map(wordAt),
    ]);
  });

  test('loses its confidence to a wrong value at the right address, and takes the new one from the load', () => {
    const { load, count } = avpp({ addressTable });
    for (const value of times(8, [5])) load(BASE, { value });
    expect(times(6, [6]).map((value) => load(BASE, { value }))).toEqual([
      5,
      NO_PREDICTION,
      NO_PREDICTION,
      NO_PREDICTION,
      6,
      6,
    ]);
    expect(count('staleValues')).toBe(1);
  });
});

describe('avpp', () => {
  test('has 32-bit addresses, 16-bit strides, 3 + 1 bits of distance, and 64 words', () => {
    const words = 64 * (23 + 64 + 8);
    const strides = 512 * (16 + 3);
    const tagged = 64 * (6 * (16 + 3 + 1) + 13 + 14 + 15 + 16 + 17 + 18);
    const overStride = 512 * (14 + 32 + 3 + 1) + strides + words;
    expect(avpp({ addressTable: 'stride', confidenceOdds: '1/1/1/1/1/1/1' }).predictor.storageBits).toBe(
      overStride,
    );
    // With the bit in each entry that its policy of waiting needs.
    expect(bench('avpp').predictor.storageBits).toBe(overStride + tagged + 512);
  });

  test('only D-VTAGE follows a stride that a branch picks', () => {
    const predicted = (addressTable) => {
      const { load, branch } = avpp({ addressTable, mode: 'predict-only' });
      const predictions = times(60, [0, 1]).map((at) => {
        branch(at === 1);
        return load(BASE + 24 * at);
      });
      return predictions.slice(-2);
    };
    expect([predicted('d-vtage'), predicted('stride')]).toEqual([
      [0, 9],
      [NO_PREDICTION, NO_PREDICTION],
    ]);
  });

  test('predict-only never hits on a first walk (figure 3a), but does on the next', () => {
    const { load, cache } = avpp({ mode: 'predict-only', addressTable: 'stride' });
    expect(walk(20).map((address) => load(address))).toEqual(times(20, [NO_PREDICTION]));
    expect(
      walk(20)
        .map((address) => load(address))
        .at(-1),
    ).toBe(19 ** 2 - 251);
    expect(cache.requested).toEqual([]);
  });

  test('prefetch-only makes the same requests, and no prediction', () => {
    const [full, half] = [avpp(), avpp({ mode: 'prefetch-only' })];
    expect(walk(20).map((address) => half.load(address))).toEqual(times(20, [NO_PREDICTION]));
    for (const address of walk(20)) full.load(address);
    expect(half.cache.requested).toEqual(full.cache.requested);
    expect(half.cache.requested).toEqual(
      walk(20)
        .slice(5)
        .map((address) => (address + 8) | 0),
    );
  });

  test('a load of one address is its own prefetch', () => {
    const { load, cache } = avpp();
    expect(
      times(8, [5])
        .map((value) => load(BASE, { value }))
        .at(-1),
    ).toBe(5);
    expect(cache.requested).toEqual([]);
  });

  test('a committed store changes its bytes of a word, though it starts in the word before', () => {
    const { load, store } = avpp();
    for (const value of times(8, [0x11223344])) load(BASE, { value });
    store(BASE + 2, 1, 0x7755);
    store(BASE - 7, 8, 0, 0x66000000);
    expect(load(BASE, { value: 0 })).toBe(0x11553366);
  });

  test('a narrow load takes its own bytes and extends them, and one that straddles gets nothing', () => {
    const last = (size, start, stride) => {
      const { load } = avpp({}, () => 0xff);
      return walk(12, stride, start)
        .map((address) => load(address, { size, value: -1 }))
        .at(-1);
    };
    expect([last(2, BASE, 2), last(4, BASE + 4, 8), last(4, BASE + 6, 8)]).toEqual([-1, -1, NO_PREDICTION]);
  });

  test('late prefetches lengthen the distance until they are in time, up to 8', () => {
    const settle = (late) => {
      const { load, distanceFrom } = avpp();
      const predictions = walk(200).map((address) => load(address, { late }));
      return [distanceFrom(BASE + 8 * 199), predictions.at(-1) !== NO_PREDICTION];
    };
    // A prefetch arrives after `late` more instances, so it must be made for the one after those.
    for (const late of [0, 2, 5]) {
      const [distance, isPredicted] = settle(late);
      expect([distance > late, distance <= late + 2, isPredicted]).toEqual([true, true, true]);
    }
    expect(settle(12)[1]).toBe(false);
  });

  test('prefetches that are evicted before their use shorten it', () => {
    const { load, distanceFrom } = avpp({ valueEntries: 2 });
    for (const address of walk(40)) load(address, { late: 5 });
    expect(distanceFrom(BASE + 8 * 39)).toBeGreaterThan(2);
    // Two entries hold the two latest words, so they are of use only from a distance of 2 or less.
    const predictions = walk(80)
      .slice(40)
      .map((address) => load(address));
    expect([distanceFrom(BASE + 8 * 79) <= 2, predictions.at(-1)]).toEqual([true, wordAt(BASE + 8 * 79)]);
  });

  test('a change of direction takes one miss, and a step 20 on average', () => {
    const certain = new PrefetchDistances(1, 8, 1);
    const after = (wasLate) => {
      certain.adapt(0, wasLate);
      return certain.of(0);
    };
    expect([true, true, true, false, false, false, false].map(after)).toEqual([1, 2, 3, 3, 2, 1, 1]);
    expect(times(10, [true]).map(after).at(-1)).toBe(8);

    const usual = new PrefetchDistances(400, 8, 20);
    let misses = 0;
    for (let entry = 0; entry < 400; entry++)
      for (; usual.of(entry) === 1; misses++) usual.adapt(entry, true);
    // The deviation of the mean is 1.
    expect(Math.abs(misses / 400 - 21)).toBeLessThan(3);
  });

  test('a full load queue drops the prefetch', () => {
    const { load, cache, count } = avpp();
    cache.isFull = true;
    expect(walk(12).map((address) => load(address))).toEqual(times(12, [NO_PREDICTION]));
    expect(count('droppedValuePrefetches')).toBe(7);
  });

  test('withStride predicts strided values at wild addresses, and AVPP wins if both are confident', () => {
    const wild = (withStride) => {
      const { load } = avpp({ withStride });
      return walk(12, 3, 0)
        .map((value) => load(BASE + 8 * value * value, { value }))
        .at(-1);
    };
    expect([wild(true), wild(false)]).toEqual([33, NO_PREDICTION]);

    const { load, store } = avpp({ withStride: true });
    for (const value of times(8, [5])) load(BASE, { value });
    store(BASE, 8, 9);
    expect(load(BASE, { value: 9 })).toBe(9);
  });
});

describe('avpp on the core', () => {
  const run = (code, data, parameters) =>
    runOnCore(assemble(code, data), {
      branch: 'perfect',
      memory: { latency: 10 },
      value: { name: 'avpp', ...parameters },
    });

  test('prefetches a walk into its table, and predict-only gets none of it', async () => {
    // The divide makes an iteration 12 cycles, so a distance of 8 hides this quick memory, though not the usual.
    const code = `la s0, words\nli s1, 1500\nli s2, 1
      loop: ld t0, 0(s0)\ndiv s2, s2, s2\naddi s0, s0, 8\naddi s1, s1, -1\nbnez s1, loop`;
    const data = `.data\n.balign 8\nwords: .dword ${walk(1600).map(wordAt)}`;
    const quick = { confidenceOdds: '1/1/1' };
    const [full, half] = [
      await run(code, data, quick),
      await run(code, data, { ...quick, mode: 'predict-only' }),
    ];
    expect(full.value.correct).toBe(full.value.predicted);
    expect(full.value.correct).toBeGreaterThan(1000);
    expect(half.value.predicted).toBe(0);
  });

  test('does not see a store that is still in flight', async () => {
    const code = 'la s0, word\nli s1, 300\nloop: sd s1, 0(s0)\nld t0, 0(s0)\naddi s1, s1, -1\nbnez s1, loop';
    const { value } = await run(code, '.data\n.balign 8\nword: .dword 0', { confidenceOdds: '1/1/1' });
    expect(value.predicted).toBeGreaterThan(0);
    expect([value.correct, value.events.staleValues]).toEqual([0, value.predicted]);
  });
});
