import { expect, it } from 'vitest';
import { resolveConfig } from '../../src/index.js';
import { percent, perThousand } from '../../src/report/format.js';
import { comparisonCaveats, comparisonTable } from '../../src/report/terminal/comparison.js';

const NONE = { eligible: 0, predicted: 0, correct: 0, storageBits: 0 };
const run = (program, ipc, violations, value) => ({
  program,
  ipc,
  exitCode: 0,
  fault: null,
  instructions: 10_000,
  uncountedCalls: 0,
  loads: 2000,
  dependence: { violations },
  address: NONE,
  value: value ? { ...value, storageBits: 3 * 8192 } : NONE,
  observers: [],
  overlap: {},
  config: resolveConfig({ set: { value: value ? 'last' : 'none' } }),
});
const comparison = () => ({
  points: [{ value: 'none' }, { value: 'last' }],
  runs: [
    run('first', 1, 0),
    run('first', 2, 3, { eligible: 2000, predicted: 1000, correct: 900 }),
    run('second', 4, 0),
    run('second', 4.5, 0, { eligible: 2000, predicted: 200, correct: 200 }),
  ],
});

it('marks a program that exited with an error, and the mean that it enters', () => {
  const failed = comparison();
  failed.runs[2].exitCode = 127;
  expect(comparisonTable(failed, 80)).toMatch(
    /\nsecond \(exit status 127\)\n.*2 programs, 1 with an exit status other than 0\n/s,
  );
});

it('shows ratios and their geometric means, worked out on paper', () => {
  expect(comparisonTable(comparison(), 80).split('\n').slice(0, 16)).toEqual([
    'first',
    '                       value  value',
    'value    IPC  speedup    cov    acc  viol   KB',
    'none   1.000    1.000      -      -  0.00  0.0',
    'last   2.000    2.000  50.0%  90.0%  1.50  3.0',
    '',
    'second',
    'none   4.000    1.000      -      -  0.00  0.0',
    'last   4.500    1.125  10.0%   100%  0.00  3.0',
    '',
    'geometric mean of 2 programs',
    '                       value  value',
    'value    IPC  speedup    cov    acc  viol   KB',
    'none   2.000    1.000      -      -  0.00  0.0',
    'last   3.000    1.500  30.0%  91.7%  0.75  3.0',
    '',
  ]);
});

it('pools the observers of each point, with the loads that each alone got right', () => {
  const observed = comparison();
  for (const each of observed.runs) {
    const observer = (name, predicted, correct) => ({
      name,
      eligible: 2000,
      predicted,
      correct,
      storageBits: 8192,
    });
    each.observers = [observer('value=last', 1000, 800), observer('address=stride', 500, 500)];
    each.overlap = { rr: 300, rn: 500, wr: 200, nn: 1000 };
  }
  expect(comparisonTable(observed, 80)).toContain(
    [
      'observers at value=last',
      '                  cov    acc  alone right   KB',
      'value=last      50.0%  80.0%        25.0%  1.0',
      'address=stride  25.0%   100%        10.0%  1.0',
    ].join('\n'),
  );
});

it('numbers the points when their settings would not fit', () => {
  const wide = comparison();
  wide.points = wide.points.map((point) => ({
    ...point,
    'speculation.realOperandsFirst': true,
    'core.issueQueueEntries': 64,
  }));
  const lines = comparisonTable(wide, 60).split('\n');
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(60);
  expect(lines).toContain('#2     2.000    2.000  50.0%  90.0%  1.50  3.0');
  expect(lines.join(' ')).toContain(
    '#2: value=last speculation.realOperandsFirst=true core.issueQueueEntries=64',
  );
});

it('leaves no faulted run out of a mean, and gives no speedup over one', () => {
  const broken = comparison();
  Object.assign(broken.runs[2], {
    exitCode: 139,
    fault: { pc: '0x4', function: null, instruction: null, cause: 'bad access' },
  });
  const lines = comparisonTable(broken, 80).split('\n');
  expect([lines[8], lines[14]]).toEqual([
    'last   4.500        -  10.0%   100%  0.00  3.0',
    'last   3.000        -  30.0%  91.7%  0.75  3.0',
  ]);
  expect(comparisonCaveats(broken)).toEqual(['second: guest fault at pc 0x4: bad access.']);
});

it('warns when the points did not run the same instructions', () => {
  const uneven = comparison();
  expect(comparisonCaveats(uneven)).toEqual([]);
  Object.assign(uneven.runs[1], { instructions: 9998, uncountedCalls: 2 });
  expect(comparisonCaveats(uneven)).toEqual([]);
  uneven.runs[1].instructions++;
  expect(comparisonCaveats(uneven)).toEqual([expect.stringMatching(/^first ran different instructions/)]);
});

it('never rounds a share to all or nothing', () => {
  expect([
    percent(99_999, 100_000),
    percent(1, 100_000),
    percent(0, 5),
    percent(0, 0),
    perThousand(1, 1e6),
  ]).toEqual(['99.9%', '<0.1%', '0.0%', '-', '<0.01']);
});

it('shows a failed run with its cause, and leaves blank every mean that needs it', () => {
  const broken = comparison();
  const { program, config } = broken.runs[3];
  broken.runs[3] = { program, config, exitCode: 125, error: 'out of\nmemory\x1b[2J' };
  const table = comparisonTable(broken, 80);
  expect(table.split('\n').slice(6, 17)).toEqual([
    'second',
    'none    4.000    1.000      -      -  0.00  0.0',
    'last   failed        -      -      -     -    -',
    '',
    'geometric mean of 2 programs, 1 with a failed run',
    '                        value  value',
    'value     IPC  speedup    cov    acc  viol   KB',
    'none    2.000    1.000      -      -  0.00  0.0',
    'last        -        -      -      -     -    -',
    '',
    'second at value=last failed: out of memory?[2J',
  ]);
  expect(comparisonCaveats(broken)).toEqual(['second at value=last failed: out of memory?[2J']);
});

it('finds the predictor that varies when the points have only names', () => {
  const named = { ...comparison(), points: [{ configuration: 'plain' }, { configuration: 'mine' }] };
  expect(comparisonTable(named, 80)).toContain('\nmine           2.000    2.000  50.0%  90.0%  1.50  3.0\n');
});

it('says which configurations have an oracle at work, whatever their names', () => {
  const noteOn = (...sets) => {
    const runs = sets.map((set) => ({ ...run('only', 1, 0), config: resolveConfig({ set }) }));
    const points = sets.map((_, index) => ({ configuration: `design ${index}` }));
    return /An oracle.* in (.*)\./.exec(comparisonTable({ points, runs }, 80).replaceAll('\n', ' '))?.[1];
  };
  const nested = { value: 'hybrid', 'value.components': 'last+stride:confidence=perfect' };
  expect(noteOn({}, { value: 'hybrid' }, { observers: 'value=oracle' })).toBeUndefined();
  expect(noteOn({}, nested)).toBe('configuration 2');
  expect(noteOn({ dependence: 'oracle' }, {}, nested)).toBe('configurations 1, 3');
  expect(noteOn({ branch: 'perfect' }, nested)).toBe('every configuration');
});
