import { expect, it } from 'vitest';
import { comparisonCaveats, comparisonTable } from '../../src/report/comparison.js';
import { percent, perThousand } from '../../src/report/format.js';

const NONE = { eligible: 0, predicted: 0, correct: 0 };
const run = (program, ipc, violations, value) => ({
  program,
  ipc,
  exitCode: 0,
  fault: null,
  instructions: 10_000,
  loads: 2000,
  dependence: { violations },
  address: NONE,
  value: value ?? NONE,
  config: { address: { name: 'none' }, value: { name: value ? 'last' : 'none' } },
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
    'value    IPC  speedup    cov    acc  viol',
    'none   1.000    1.000      -      -  0.00',
    'last   2.000    2.000  50.0%  90.0%  1.50',
    '',
    'second',
    'none   4.000    1.000      -      -  0.00',
    'last   4.500    1.125  10.0%   100%  0.00',
    '',
    'geometric mean of 2 programs',
    '                       value  value',
    'value    IPC  speedup    cov    acc  viol',
    'none   2.000    1.000      -      -  0.00',
    'last   3.000    1.500  30.0%  91.7%  0.75',
    '',
  ]);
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
  expect(lines).toContain('#2     2.000    2.000  50.0%  90.0%  1.50');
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
    'last   4.500        -  10.0%   100%  0.00',
    'last   3.000        -  30.0%  91.7%  0.75',
  ]);
  expect(comparisonCaveats(broken)).toEqual(['second: guest fault at pc 0x4: bad access.']);
});

it('warns when the points did not run the same instructions', () => {
  const uneven = comparison();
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
