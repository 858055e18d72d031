/** The examples, on programs that are counted on paper, and plug-ins that copy a built-in predictor. */
import { describe, expect, it } from 'vitest';
import { conflicts, example, pluginText, resultOf, sevens } from '../support/plugins.js';
import { assemble, fileWith } from '../support/tools.js';

/** A fence lets all before it commit, so the predictor has learnt from each round before the next. */
const oneAtATime = (body) =>
  assemble(`li s0, 100\nli s1, 7\naddi s2, sp, -1024\n1: ${body}\nfence.i\naddi s0, s0, -1\nbnez s0, 1b`);

describe('in 100 rounds, with repeats = 5', () => {
  const run = (kind, body) =>
    resultOf(['run', oneAtATime(body), `--${kind}`, example(kind), '--set', `${kind}.repeats=5`])[kind];

  it('value.ts sees a value once, and five times more, before it predicts', () => {
    expect(run('value', 'sd s1, 0(s2)\nld a1, 0(s2)')).toMatchObject({
      eligible: 100,
      predicted: 94,
      correct: 94,
      storageBits: 1024 * (64 + 3),
      events: { changes: 1 },
    });
  });

  it('address.ts needs two addresses for a stride, and five more', () => {
    expect(run('address', 'ld a1, 0(s2)\naddi s2, s2, 8')).toMatchObject({
      predicted: 93,
      correct: 93,
      events: { newStrides: 2 },
    });
  });

  it('renaming.ts finds the store that is two back, whose data differs each time', () => {
    expect(run('renaming', 'sd s0, 0(s2)\nsd s1, 8(s2)\nld a1, 0(s2)')).toMatchObject({
      predicted: 94,
      correct: 94,
      events: { pairs: 100 },
    });
  });
});

it('address.ts counts its instances in flight, through squashes', () => {
  // The branch on the data is often mispredicted, and the load's stride never changes.
  const program = assemble(`li s0, 400\nli s1, 12345\naddi s2, sp, -2048\nli s3, 1103515245
    1: lw a1, 0(s2)\naddi s2, s2, 4\nmul s1, s1, s3\naddi s1, s1, 1\nsrli a2, s1, 40\nandi a2, a2, 1\nbeqz a2, 2f\nnop
    2: addi s0, s0, -1\nbnez s0, 1b`);
  const { address, wrongPath } = resultOf(['run', program, '--address', example('address')]);
  expect(wrongPath.loads).toBeGreaterThan(50);
  expect(address.predicted).toBeGreaterThan(250);
  expect(address.correct).toBe(address.predicted);
});

describe('a copy of a built-in predictor gives the same run', () => {
  const timing = ({ host, config, dependence, address, value, ...rest }) => {
    const scores = [dependence, address, value].map(({ events, tableReads, tableWrites, ...score }) => score);
    return { ...rest, scores };
  };
  function expectTwins(kind, builtIn, copy, ...flags) {
    const vary = ['--vary', `${kind}=${builtIn},${copy}`];
    const { runs } = resultOf(['compare', conflicts(), '--jobs', '1', ...vary, ...flags]);
    expect(timing(runs[1])).toEqual(timing(runs[0]));
    return runs[1];
  }

  it('dependence.ts is load-wait', () => {
    const flags = ['--set', 'dependence.clearInterval=500'];
    const { dependence } = expectTwins('dependence', 'load-wait', example('dependence'), ...flags);
    expect(dependence.violations).toBeGreaterThan(5);
    expect(dependence.events.waits).toBeGreaterThan(0);
  });

  it.each([
    ['value', ['--recovery', 'reissue', '--set', 'value.scope=all']],
    ['address', ['--set', 'address.scope=both', '--set', 'address.lookupLatency=2']],
  ])('last %s, with %j', (kind, flags) => {
    const copy = pluginText(
      kind,
      `create() {
        const [lows, highs] = [new Int32Array(4096), new Int32Array(4096)];
        return {
          storageBits: 4096 * 64,
          predict: ({ pc }, prediction) => (prediction.offer(lows[pcIndex(pc, 4096)], highs[pcIndex(pc, 4096)]), true),
          commit({ pc }, lo, hi) { lows[pcIndex(pc, 4096)] = lo; highs[pcIndex(pc, 4096)] = hi; },
        };
      }`,
    );
    const simple = ['--set', `${kind}.confidence=none`, '--set', `${kind}.update=commit`];
    const { predicted, correct } = expectTwins(kind, 'last', fileWith('copy.js', copy), ...simple, ...flags)[
      kind
    ];
    expect(correct).toBeGreaterThan(100);
    expect(predicted - correct).toBeGreaterThan(100);
  });
});

it('a dependence plug-in can bypass', () => {
  const text = pluginText(
    'dependence',
    'create: () => ({ storageBits: 0, bypasses: true, predictLoad: (load, gate) => gate.bypass(load.storeNumber - 1, 0) })',
  );
  const { dependence } = resultOf(['run', sevens(), '--dependence', fileWith('bypass.ts', text)]);
  expect(dependence).toMatchObject({ violations: 0, bypasses: 100, wrongBypasses: 0 });
});
