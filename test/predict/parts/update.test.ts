/** When a sequence predictor is updated: Calder and Reinman's survey, sections 3.2 and 10. */
import { describe, expect, it } from 'vitest';
import { runOnCore } from '../../support/machine.js';
import { ALWAYS, bench, NO_PREDICTION } from '../../support/predictor-bench.js';
import { assemble } from '../../support/tools.js';

function striding(update) {
  const stride = bench('stride', { update, ...ALWAYS });
  stride.feed([0, 8, 16]);
  return stride;
}

it.each([
  ['predict', [24, 32, 40, 48]],
  ['write-back', [24, 24, 32, 32]],
  ['commit', [24, 24, 24, 32]],
])(
  "%s: predictions before and after the first one's dispatch, write-back and commit are %j",
  (update, predictions) => {
    const { dispatch } = striding(update);
    const loads = [dispatch(), dispatch()];
    loads[0].verify(24);
    loads.push(dispatch());
    loads[0].commit(24);
    expect([...loads, dispatch()].map(({ prediction }) => prediction)).toEqual(predictions);
  },
);

it.each([
  ['predict', 24],
  ['write-back', 108],
  ['commit', 24],
])('%s: after a wrong path has loaded 100, the prediction is %i', (update, prediction) => {
  const { dispatch } = striding(update);
  const doomed = dispatch();
  doomed.verify(100);
  doomed.squash();
  expect(dispatch().prediction).toBe(prediction);
});

it.each([
  ['write-back', 24 + 8],
  ['commit', 32 + 8],
])('%s: after two loads finish out of order, the prediction is %i', (update, prediction) => {
  const { dispatch } = striding(update);
  const [older, younger] = [dispatch(), dispatch()];
  younger.verify(32);
  older.commit(24);
  younger.commit(32);
  expect(dispatch().prediction).toBe(prediction);
});

it.each([
  ['predict', [7, NO_PREDICTION, 7]],
  ['write-back', [7, NO_PREDICTION, NO_PREDICTION]],
  ['commit', [7, 7, 7]],
])("%s: predictions before and after a wrong one's write-back and squash are %j", (update, predictions) => {
  const { feed, dispatch } = bench('last', { update });
  feed([7, 7, 7]);
  const doomed = dispatch();
  doomed.verify(9);
  const next = dispatch();
  next.squash();
  doomed.squash();
  expect([doomed, next, dispatch()].map(({ prediction }) => prediction)).toEqual(predictions);
});

describe('oracleCounters', () => {
  /** The oracle knows the `truth` of a load that has one. */
  const oracle = {
    value: ({ truth }, out) => truth !== undefined && Boolean(Object.assign(out, { lo: truth, hi: 0 })),
  };
  function confident(name, oracleCounters) {
    const rig = bench(name, { oracleCounters }, 'reissue', { oracle });
    rig.feed([7, 7, 7]);
    return rig;
  }

  it.each(['last', 'hybrid'])(
    'lets %s make the first wrong prediction, and stops those behind it',
    (name) => {
      const predictions = (oracleCounters) => {
        const { dispatch } = confident(name, oracleCounters);
        return [9, 9, 9].map((truth) => dispatch(0x100, { truth }).prediction);
      };
      expect([predictions(false), predictions(true)]).toEqual([
        [7, 7, 7],
        [7, NO_PREDICTION, NO_PREDICTION],
      ]);
    },
  );

  it('teaches no value, counts each outcome once, and is undone by a squash', () => {
    const { dispatch } = confident('last', true);
    const [right, wrong] = [7, 9].map((truth) => dispatch(0x100, { truth }));
    right.verify(7);
    wrong.verify(9);
    // From 2, up to 3 and down to 2. Then down to 1.
    const doomed = dispatch(0x100, { truth: 9 });
    const silenced = dispatch();
    silenced.squash();
    doomed.squash();
    expect([doomed.prediction, silenced.prediction, silenced.candidate, dispatch().prediction]).toEqual([
      7,
      NO_PREDICTION,
      7,
      7,
    ]);
  });

  it.each([{ update: 'write-back' }, { update: 'commit' }, { confidence: 'sag' }])(
    'is refused with %j',
    (other) => {
      for (const name of ['stride', 'hybrid'])
        expect(() => bench(name, { oracleCounters: true, ...other })).toThrow(
          'oracleCounters needs counters',
        );
    },
  );

  it.each([
    // Last address is right 99 times, of which 30 earn the threshold; last value is right 199 times.
    ['address', 100 - 1 - 30 + 1, 100 - 1 - 30],
    ['value', 200 - 1 - 30, 200 - 1 - 30],
  ])(
    'in the core makes the %s counter as if each load had finished before the next',
    async (kind, predicted, correct) => {
      // The first load takes the entry. The first 100 read one cell, and the rest walk down through zeros.
      const elf = assemble(
        `li s1, 199\nli s2, 100\naddi s0, sp, -2040\njal read\nrdcycle t0
      1: sgt t1, s1, s2\nxori t1, t1, 1\nslli t1, t1, 3\nsub s0, s0, t1\njal read\naddi s1, s1, -1\nbnez s1, 1b
      j 2f\nread: ld a1, 0(s0)\nret\n2:`,
      );
      const run = await runOnCore(elf, { branch: 'perfect', [kind]: { name: 'last', oracleCounters: true } });
      expect(run[kind]).toMatchObject({ eligible: 200, predicted, correct });
    },
  );
});
