import { describe, expect, it } from 'vitest';
import { runOnCore } from '../support/machine.js';
import { ALWAYS, bench, NO_PREDICTION, times } from '../support/predictor-bench.js';
import { assemble } from '../support/tools.js';

describe('last', () => {
  it('first predicts the fourth of 7, 7, 7, 7', () => {
    expect(bench('last').feed([7, 7, 7, 7])).toEqual([NO_PREDICTION, NO_PREDICTION, NO_PREDICTION, 7]);
  });

  it('compares all 64 bits', () => {
    expect(bench('last').feed([7, 7, 7, 7 + 2 ** 32, 7, 7])).toEqual([
      NO_PREDICTION,
      NO_PREDICTION,
      NO_PREDICTION,
      7,
      NO_PREDICTION,
      NO_PREDICTION,
    ]);
  });

  it('starts afresh when another load takes its entry', () => {
    const { feed } = bench('last', { entries: 16 });
    feed([7, 7, 7, 7], 0x100);
    expect([feed([7], 0x104), feed([7], 0x102), feed([7], 0x100)].flat()).toEqual([
      NO_PREDICTION,
      NO_PREDICTION,
      7,
    ]);
    expect([feed([7], 0x100 + 4 * 16), feed([7], 0x100)].flat()).toEqual([NO_PREDICTION, NO_PREDICTION]);
  });

  it('is not evicted by a load that never commits', () => {
    const { dispatch, feed } = bench('last', { entries: 1 });
    feed([7, 7, 7], 0x100);
    dispatch(0x200).squash();
    expect(feed([7], 0x100)).toEqual([7]);
  });

  it("does not give a new owner the confidence of a former owner's instance", () => {
    const { dispatch, feed } = bench('last', { entries: 1, confidenceThreshold: 1 });
    feed([7], 0x100);
    const [owner, former] = [dispatch(0x200), dispatch(0x100)];
    owner.commit(2);
    const next = dispatch(0x200);
    former.verify(7);
    expect([next.prediction, dispatch(0x200).prediction]).toEqual([NO_PREDICTION, NO_PREDICTION]);
  });
});

describe('confidence', () => {
  it('under squash needs 30 hits, falls from 31 to 16 on a miss, and is back after 14', () => {
    const { feed } = bench('last', {}, 'squash');
    expect(feed(times(40, 5)).indexOf(5)).toBe(1 + 30);
    expect(feed(times(20, 6))).toEqual([5, ...times(14, NO_PREDICTION), ...times(5, 6)]);
  });

  it('moves at write-back, and moves back if that load is squashed', () => {
    const { feed, dispatch } = bench('last');
    feed([7, 7, 7]);
    const doomed = dispatch();
    doomed.verify(9);
    const next = dispatch();
    next.squash();
    doomed.squash();
    expect([next.prediction, dispatch().prediction]).toEqual([NO_PREDICTION, 7]);
  });

  it('keeps the outcome of a load that survives the squash', () => {
    const { feed, dispatch } = bench('last');
    feed([7, 7, 7]);
    const [survivor, doomed] = [dispatch(), dispatch()];
    survivor.verify(9);
    doomed.verify(7);
    doomed.squash();
    expect(dispatch().prediction).toBe(NO_PREDICTION);
  });

  it('counts only the last verdict on a reissued load', () => {
    const { feed, dispatch } = bench('last');
    feed([7, 7]);
    const reissued = dispatch();
    reissued.verify(9);
    reissued.verify(7);
    expect(dispatch().prediction).toBe(7);
  });
});

describe('stride', () => {
  it('adopts a difference seen twice running, and keeps it past one jump', () => {
    expect(bench('stride', ALWAYS).feed([0, 8, 16, 24, 100, 108])).toEqual([
      NO_PREDICTION,
      0,
      8,
      24,
      32,
      108,
    ]);
  });

  it('carries between the halves, and goes down as well as up', () => {
    const start = 2 ** 32 + 20;
    expect(
      bench('stride', ALWAYS)
        .feed([start, start - 8, start - 16, start - 24])
        .at(-1),
    ).toBe(start - 24);
  });

  it('gives instances in flight successive predictions, and takes back those of squashed ones', () => {
    const { feed, dispatch } = bench('stride', ALWAYS);
    feed([0, 8, 16]);
    const flight = [dispatch(), dispatch(), dispatch()];
    flight[2].squash();
    expect([...flight, dispatch()].map(({ prediction }) => prediction)).toEqual([24, 32, 40, 40]);
  });

  it('is repaired at commit, and no sooner, while younger instances are still in flight', () => {
    const { feed, dispatch } = bench('stride', ALWAYS);
    feed([0, 8, 16]);
    const [jumper] = [dispatch(), dispatch()];
    jumper.verify(100);
    expect(dispatch().prediction).toBe(40);
    jumper.commit(100);
    expect(dispatch().prediction).toBe(124);
  });
});

describe('context', () => {
  const LIST = [0x5010, 0x7230, 0x10480, 0x66c8, 2 ** 40 + 4, 0x9008];

  it('lets a second load that retraces a list predict its fifth node', () => {
    const { feed } = bench('context', ALWAYS);
    feed([1, ...LIST], 0x100);
    expect(feed([2, ...LIST], 0x200).slice(-3)).toEqual([0, LIST[4], LIST[5]]);
  });

  it('folds each number to the width of the index, and shifts it by twice its age', () => {
    const { feed } = bench('context', ALWAYS);
    feed([1, 0, 0, 0, 77], 0x100);
    // 1 << 6 is also the hash of these: as the newest number, and as bit 20, 34 or 48 of it.
    for (const [index, newest] of [2 ** 6, 2 ** 20, 2 ** 34, 2 ** 48].entries()) {
      const { feed: again } = bench('context', ALWAYS);
      again([1, 0, 0, 0, 77], 0x100);
      expect(again([newest, 0], 0x200 + 4 * index).at(-1)).toBe(77);
    }
    expect(feed([2 ** 7, 0], 0x200).at(-1)).toBe(0);
  });

  it('follows a cycle through instances in flight, and after a squash', () => {
    const { feed, dispatch } = bench('context');
    feed(times(4, LIST));
    const flight = times(9, 0).map(() => dispatch());
    expect(flight.map(({ prediction }) => prediction)).toEqual([...LIST, ...LIST.slice(0, 3)]);
    for (const instance of flight.slice(2).reverse()) instance.squash();
    expect(dispatch().prediction).toBe(LIST[2]);
  });
});

describe('hybrid', () => {
  it('takes a stride from one component and a cycle from the other', () => {
    const { feed } = bench('hybrid');
    expect(feed([10, 20, 30, 40, 50, 60], 0x100).at(-1)).toBe(60);
    expect(feed(times(5, [3, 900, 41]), 0x200).slice(-3)).toEqual([3, 900, 41]);
  });

  /** Leaves a load at which both are fully confident, stride of 100 and context of 10. */
  function disagreeing() {
    const hybrid = bench('hybrid', { clearInterval: 1000 });
    hybrid.feed(times(3, [10, 20, 30, 40, 50, 60, 70, 80, 90]));
    hybrid.clock.now = 1000;
    return hybrid;
  }

  it('prefers stride in a full tie', () => expect(disagreeing().dispatch().prediction).toBe(100));

  it('asks the mediator when the counters tie, until it is cleared', () => {
    const { feed, dispatch, clock } = disagreeing();
    feed(times(5, [3, 900, 41]), 0x200);
    const asked = dispatch();
    asked.squash();
    clock.now = 2000;
    expect([asked.prediction, dispatch().prediction]).toEqual([10, 100]);
  });

  it('prefers the higher counter', () => {
    const { feed } = bench('hybrid', { confidenceMax: 255, clearInterval: 1, ...ALWAYS });
    expect(feed(times(20, [10, 20, 30, 40, 50, 60, 70, 80, 90])).slice(-9)[0]).toBe(10);
  });
});

it.each([
  // A 4096-entry table leaves 63 - 12 bits of tag, and the counter for squash has 5.
  ['last', 4096 * (51 + 5 + 64)],
  ['stride', 4096 * (51 + 5 + 3 * 64)],
  ['context', 4096 * (51 + 5 + 4 * 64) + 16384 * 64],
  ['hybrid', 4096 * (2 * (51 + 5) + 7 * 64) + 16384 * 64 + 32],
])('%s counts its storage', (name, bits) => {
  expect(bench(name, {}, 'squash').predictor.storageBits).toBe(bits);
});

describe('in the core, with many instances in flight', () => {
  const COUNT = 4000;
  // Addresses go up by 8, and values go round a cycle of four.
  const walk = assemble(
    `la s0, cells\nli s1, ${COUNT}\n1: ld a1, 0(s0)\nadd a2, a2, a1\naddi s0, s0, 8\naddi s1, s1, -1\nbnez s1, 1b`,
    `.data\ncells:\n.rept ${COUNT / 4}\n.dword 5, 900, 41, 77\n.endr`,
  );

  it.each([
    ['address', 'last', false],
    ['address', 'stride', true],
    ['address', 'context', false],
    ['address', 'hybrid', true],
    ['value', 'last', false],
    ['value', 'stride', false],
    ['value', 'context', true],
    ['value', 'hybrid', true],
  ])('%s %s learns the walk: %s', async (kind, name, learns) => {
    const counts = (await runOnCore(walk, { [kind]: name }))[kind];
    expect(counts.eligible).toBe(COUNT);
    expect(counts.correct).toBe(counts.predicted);
    // Warm-up takes 30 verified predictions, behind two windows of 64 loads that had none worth the name.
    expect(counts.predicted).toBeGreaterThanOrEqual(learns ? COUNT - 250 : 0);
    expect(counts.predicted > 0).toBe(learns);
  });
});
