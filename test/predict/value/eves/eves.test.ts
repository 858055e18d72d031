import { describe, expect, it } from 'vitest';
import { Operation } from '../../../../src/predict/data-contract.js';
import { runOnCore } from '../../../support/machine.js';
import { bench, NO_PREDICTION, times } from '../../../support/predictor-bench.js';
import { assemble } from '../../../support/tools.js';

/** With such a load, a value of over 16 bits and a stride over 1, every gain of confidence is certain. */
const MISS = { latency: 200 };
const [V, W] = [0x12345678_9abc, 0x777_0000];
const [A, B, C] = [0x100, 0x200, 0x300];
const series = (count, first = W, stride = 16) =>
  Array.from({ length: count }, (_, at) => first + at * stride);
const silence = (count) => times(count, [NO_PREDICTION]);

function eves(parameters = {}) {
  const { predictor, dispatch } = bench('eves', parameters);
  const state = { branchNumber: 0, instructionNumber: 0, spacing: 1 };
  const start = (pc = A, fields = MISS) => {
    state.instructionNumber += state.spacing;
    const { branchNumber, instructionNumber } = state;
    return dispatch(pc, { branchNumber, instructionNumber, ...fields });
  };
  const feed = (values, pc, fields) =>
    values.map((value) => {
      const instance = start(pc, fields);
      instance.commit(value);
      return instance.prediction;
    });
  const branch = (pc, count = 1, isTaken = true, nextPc = 0x40) => {
    for (let at = 0; at < count; at++)
      predictor.followBranch({ pc, nextPc, isTaken, branchNumber: state.branchNumber++ });
  };
  const events = (name) => predictor.stats.events.get(name).count;
  return { predictor, state, start, feed, branch, events };
}

it.each([
  [{}, 262_018],
  [{ budget: '8KB' }, 65_378],
  [{ parts: 'stride' }, 48 * 106 + 16],
  [{ parts: 'vtage', budget: '8KB' }, 1504 * 25 + 384 * 59 + 18],
  [{ confidence: 'counter', confidenceMax: 3 }, 262_018 + 2 * (48 + 6272)],
])('%j holds %i bits, as the entry counts them', (parameters, bits) => {
  expect(eves(parameters).predictor.storageBits).toBe(bits);
});

it('refuses parameters that do not fit, and ignores those of a scheme that is not chosen', () => {
  expect(() => eves({ missLatencies: '12/60' })).toThrow(/missLatencies.*three caches/);
  expect(() => eves({ confidence: 'counter', confidenceThreshold: 9 })).toThrow(/confidenceThreshold/);
  expect(() => eves({ confidenceThreshold: 9 })).not.toThrow();
});

describe('E-Stride', () => {
  const strider = (parameters) => eves({ parts: 'stride', ...parameters });

  // One instance takes the entry at confidence 1, one sets the stride, and six bring it to 7.
  it.each([16, -16, 2 ** 19])(
    'is confident of a stride of %i from the ninth instance, over a carry',
    (stride) => {
      const values = series(12, 2 ** 32 - 10 * stride, stride);
      expect(strider().feed(values)).toEqual([...silence(8), ...values.slice(8)]);
    },
  );

  it.each([0, 2 ** 19 + 1, 2 ** 32 + 16])('never takes a stride of %i', (stride) => {
    expect(strider().feed(series(100, W, stride))).toEqual(silence(100));
  });

  it('classes latencies by missLatencies', () => {
    const firstPrediction = (parameters) =>
      strider(parameters)
        .feed(series(200, W, 4), A, { latency: 44 })
        .findIndex((prediction) => prediction !== NO_PREDICTION);
    expect(firstPrediction({ missLatencies: '5/20/44' })).toBe(8);
    expect(firstPrediction({})).toBeGreaterThan(8);
  });

  it('adds a stride for each instance in flight, even one from before its entry, and none for a squashed one', () => {
    const { start } = strider();
    const values = series(20);
    const early = values.slice(0, 12).map(() => start());
    for (const at of early.slice(0, 8).keys()) early[at].commit(values[at]);
    const late = [start(), start(), start()];
    expect(late.map(({ prediction }) => prediction)).toEqual(values.slice(12, 15));
    late[2].squash();
    late[1].squash();
    expect(start().prediction).toBe(values[13]);
  });

  it('learns nothing before commit', () => {
    const { start, feed } = strider();
    const values = series(9);
    feed(values.slice(0, 7));
    start().verify(values[7]);
    expect(start().prediction).toBe(NO_PREDICTION);
  });

  it.each([
    [12, [V + 16, V + 32, V + 48]],
    [11, [NO_PREDICTION, NO_PREDICTION, V + 48]],
  ])('after %i instances loses 4 of its confidence to a jump', (count, expected) => {
    const { feed } = strider();
    // Credit with the throttle.
    feed(times(1100, [0]), B);
    feed(series(count));
    expect(feed(series(4, V))).toEqual([W + 16 * count, ...expected]);
  });

  // 21 instances and 12 right loads have earned 21 + 96 of the 1024 that a misprediction costs.
  it('is throttled until it has paid for a misprediction', () => {
    const { feed, events } = strider();
    feed(series(20));
    const values = series(1000, V);
    expect(feed(values)).toEqual([W + 16 * 20, ...silence(907), ...values.slice(908)]);
    expect(events('strideBraked')).toBe(907);
  });

  // Its credit is a 16-bit counter. Without a floor, the wait would be over 50,000.
  it('owes no more than 32768 for a burst of mispredictions', () => {
    const { feed, start } = strider();
    feed(series(20));
    const values = series(33_000, V);
    const burst = values.slice(0, 50).map(() => start());
    for (const [at, instance] of burst.entries()) instance.commit(values[at]);
    expect(feed(values.slice(50)).findIndex((prediction) => prediction !== NO_PREDICTION)).toBe(32_768);
  });

  it('is throttled as soon as a misprediction is known, unless that is squashed or reissued to the prediction', () => {
    const { feed, start } = strider();
    feed(series(20));
    const peek = () => {
      const instance = start();
      instance.squash();
      return instance.prediction;
    };
    const wrong = start();
    const predictions = [V, W + 16 * 20, V].map((value) => {
      wrong.verify(value);
      return peek();
    });
    wrong.squash();
    expect([...predictions, peek()]).toEqual([NO_PREDICTION, W + 16 * 21, NO_PREDICTION, W + 16 * 20]);
  });

  it('holds 48 instructions at most, and keeps those that it is confident of', () => {
    const { feed, start } = strider();
    const pcs = series(400, 0x1000, 4);
    for (const pc of pcs) feed(series(8), pc);
    const known = pcs.filter((pc) => start(pc).prediction !== NO_PREDICTION);
    // The refused instances age an entry once in 64 times, and it takes three of those to free one.
    expect(known.length).toBeLessThanOrEqual(48);
    expect(known.filter((pc) => pc < pcs[100]).length).toBeGreaterThan(40);
  });
});

describe('E-VTAGE', () => {
  const vtager = (parameters) => eves({ parts: 'vtage', ...parameters });
  const firstPredictionsOf = (valueAt) => {
    const { feed } = vtager();
    return series(100, 0x1000, 4).map((pc) =>
      feed(times(60, [valueAt(pc)]), pc).findIndex((prediction) => prediction !== NO_PREDICTION),
    );
  };
  const mean = (numbers) => numbers.reduce((sum, number) => sum + number) / numbers.length;

  // Allocation takes 2 instances on average, and four matches take confidence from 3 to 7. A value that is
  // not in the table gets in once in 4 times from the third match on, which adds 3/4 x 3/4 x 4 instances.
  it('is confident of a constant after five instances at best, and sooner if its value is shared', () => {
    const shared = firstPredictionsOf(() => V).slice(1);
    const own = firstPredictionsOf((pc) => V + pc);
    expect([Math.min(...shared), Math.min(...own)]).toEqual([5, 5]);
    expect(Math.abs(mean(shared) - 6)).toBeLessThan(0.5);
    expect(Math.abs(mean(own) - 8.25)).toBeLessThan(1);
  });

  it.each([
    [0, 2],
    [1, 5],
  ])(
    'is confident of a slow integer operation with %i sources after %i instances at best',
    (sourceCount, best) => {
      const { predictor, feed } = vtager();
      feed(times(40, [V]));
      const waits = series(20, 0x1000, 4).map((pc) => {
        const step = () => feed([V], pc, { operation: Operation.Integer, sourceCount, latency: 200 })[0];
        const { writes } = predictor.stats;
        while (predictor.stats.writes === writes) step();
        let instances = 1;
        while (step() === NO_PREDICTION) instances++;
        return instances;
      });
      expect(Math.min(...waits)).toBe(best);
    },
  );

  /** Two values take turns, and only one branch, before `age` later ones, tells which comes. */
  function rightOf100(budget, age, differ = (branch, turn) => branch(0x80 + 4 * turn)) {
    const { feed, branch } = vtager({ budget });
    const predictions = times(200, [0, 1]).map((turn) => {
      branch(0x20, 127 - age);
      differ(branch, turn);
      branch(0x20, age);
      branch(0x30, 3, false);
      return feed([V + turn])[0] === V + turn;
    });
    return predictions.slice(-100).filter(Boolean).length;
  }

  it.each([
    ['8KB', 30],
    ['32KB', 127],
  ])('at %s sees back %i taken branches', (budget, longest) => {
    expect([rightOf100(budget, longest - 1), rightOf100(budget, longest)]).toEqual([100, 0]);
  });

  it('sees targets half as far back', () => {
    const byTarget = (branch, turn) => branch(0x80, 1, true, 0x40 + 4 * turn);
    expect([rightOf100('8KB', 14, byTarget), rightOf100('8KB', 15, byTarget)]).toEqual([100, 0]);
  });

  it('keeps fewer bits of an older branch', () => {
    const byHighBit = (branch, turn) => branch(0x80 + 0x1000 * turn);
    // Bit 12 of a PC first shows in bit 10 of the register, which 20 shifts take out of a history of 30.
    expect([rightOf100('8KB', 19, byHighBit), rightOf100('8KB', 20, byHighBit)]).toEqual([100, 0]);
  });

  it('takes up the right path after a squash', () => {
    const { feed, branch, state } = vtager({ budget: '8KB' });
    const predictions = times(200, [0, 1]).map((turn) => {
      branch(0x20, 30);
      const { branchNumber } = state;
      branch(0x84 - 4 * turn);
      branch(0x1234, 7);
      state.branchNumber = branchNumber;
      branch(0x80 + 4 * turn);
      return feed([V + turn])[0];
    });
    expect(predictions.slice(-50)).toEqual(times(25, [V, V + 1]));
  });

  /** A is confident of V, and B of W, on any path. */
  function trained() {
    const machine = vtager();
    machine.branch(0x20, 127);
    machine.feed(times(40, [V]), A);
    machine.feed(times(40, [W]), B);
    return machine;
  }

  it('after a misprediction starts a longer entry at 3, and leaves the old one at 5 with the new value', () => {
    const { feed, branch, state } = trained();
    state.spacing = 200;
    expect(feed(times(6, [W]), A)).toEqual([V, ...silence(4), W]);
    branch(0x24);
    expect(feed(times(3, [W]), A)).toEqual([...silence(2), W]);
  });

  it.each(['verify', 'commit'])(
    'predicts nothing for 128 instructions from the %s of a misprediction',
    (event) => {
      const { start, state } = trained();
      start(A)[event](W);
      state.instructionNumber += 126;
      expect([start(B).prediction, start(B).prediction, start(B).prediction]).toEqual([
        NO_PREDICTION,
        NO_PREDICTION,
        W,
      ]);
    },
  );

  it('forgets a misprediction that is squashed', () => {
    const { start } = trained();
    const wrong = start(A);
    wrong.verify(W);
    wrong.squash();
    expect([start(A).prediction, start(B).prediction]).toEqual([V, W]);
  });

  it('has room for no more values than its table holds', () => {
    const { feed, state } = vtager({ budget: '8KB' });
    state.spacing = 200;
    const pcs = series(600, 0x1000, 4);
    const rightOf = (valueAt) => {
      for (let round = 0; round < 60; round++) for (const pc of pcs) feed([valueAt(pc)], pc);
      return pcs.filter((pc) => feed([valueAt(pc)], pc)[0] === valueAt(pc)).length;
    };
    expect(rightOf(() => V)).toBeGreaterThan(550);
    const distinct = rightOf((pc) => W + pc);
    expect(distinct).toBeGreaterThan(300);
    expect(distinct).toBeLessThanOrEqual(3 * 128);
  });

  it('ages a full array, so that a later phase finds room', () => {
    const { feed, state } = vtager({ budget: '8KB' });
    state.spacing = 200;
    const run = (pcs, rounds) => {
      for (let round = 0; round < rounds; round++) for (const pc of pcs) feed([V], pc);
      return pcs.filter((pc) => feed([V], pc)[0] === V).length;
    };
    expect(run(series(3000, 0x10000, 4), 25)).toBeGreaterThan(1200);
    expect(run(series(1000, 0x80000, 4), 100)).toBeGreaterThan(800);
  });
});

describe('the two together', () => {
  /** The last of many runs of a loop whose load counts from the same start. */
  function lastLoop(parameters) {
    const { feed, branch, events } = eves(parameters);
    const values = series(200);
    const loop = () => {
      branch(0x84);
      return values.filter((value) => {
        branch(0x20);
        return feed([value])[0] === value;
      }).length;
    };
    for (let run = 0; run < 60; run++) loop();
    const before = parameters.parts === 'stride' ? undefined : events('vtageGuesses');
    return { right: loop(), byVtage: before === undefined ? 0 : events('vtageGuesses') - before };
  }

  it('let E-VTAGE overrule the stride at a restart, and keep it from learning what the stride knows', () => {
    const [both, stride, vtage] = ['both', 'stride', 'vtage'].map((parts) => lastLoop({ parts }));
    expect([both.right, stride.right]).toEqual([200, 199]);
    // It could take entries only in the first 8 instances, and at restarts.
    expect(both.byVtage).toBeGreaterThanOrEqual(1);
    expect(both.byVtage).toBeLessThanOrEqual(8);
    expect(vtage.byVtage).toBeGreaterThan(50);
  });

  it.each([
    [{ confidence: 'none' }, 2],
    [{ confidence: 'counter', confidenceMax: 15, confidenceThreshold: 12 }, 14],
  ])('let %j decide in their place, without a throttle', (parameters, first) => {
    const { feed } = eves(parameters);
    const values = series(20);
    expect(feed(values)).toEqual([...silence(first), ...values.slice(first)]);
    expect(feed(series(3, V))).toEqual([W + 16 * 20, V + 16, V + 32]);
  });

  it("let a scheme withhold E-VTAGE's value", () => {
    const { feed } = eves({ confidence: 'counter', confidenceMax: 99, confidenceThreshold: 99 });
    const predictions = feed(times(120, [V]), C);
    expect([predictions.slice(0, 100), predictions.at(-1)]).toEqual([silence(100), V]);
  });
});

describe('on the core', () => {
  it('sees the latencies that its classes assume', async () => {
    const seen = [];
    const spy = { storageBits: 0, scope: 5, predict: () => false, commit: (op) => seen.push(op.latency) };
    const elf = assemble(
      `la s0, lines\nld t0, 8(s0)\nfence\nld t0, 0(s0)\nfence\nld t0, 1024(s0)\nfence\nld t0, 0(s0)
      fence\nadd t1, t0, t0\nmul t1, t1, t1`,
      '.bss\n.balign 4096\nlines: .zero 4096',
    );
    const set = { l1d: { size: 1024, ways: 1 }, 'dtlb.entries': 0, 'speculation.wrongPath': false };
    await runOnCore(elf, set, { predictors: () => ({ value: spy }) });
    expect(seen.slice(3, 8)).toEqual([4, 244, 14, 1, 3]);
  });

  it.each([
    ['loads', 'squash', 1],
    ['all', 'reissue', 2],
  ])('breaks a chain of strides with scope %s under %s', async (scope, recovery, linksPerNode) => {
    const nodes = 3000;
    // A list whose nodes lie in order, followed through a load and a divide: 4 + 12 cycles a node.
    const elf = assemble(
      `la t0, list\nli t1, ${nodes}\nli s2, 1
      next: ld t0, 0(t0)\ndiv t0, t0, s2\naddi t1, t1, -1\nbnez t1, next`,
      `.data\n.balign 64\nlist:\n.rept ${nodes}\n.quad . + 8\n.endr`,
    );
    const run = (value) => runOnCore(elf, { recovery, value, 'units.divide.pipelined': true });
    const plain = await run('none');
    const own = await run({ name: 'eves', scope });
    const perfect = await run({ name: 'eves', scope, confidence: 'perfect' });
    expect(plain.cycles).toBeGreaterThan(16 * nodes);
    expect(own.cycles).toBeLessThan(4 * nodes);
    expect(own.value.correct).toBeGreaterThan(0.9 * nodes * linksPerNode);
    expect(perfect.value.predicted).toBe(perfect.value.correct);
    expect(perfect.value.correct).toBeGreaterThan(own.value.correct);
  });
});
