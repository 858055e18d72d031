/** How the address, value and renaming predictors did, active and observing. */
import { printable } from '../base/printable.js';
import { type Comparison, pointLabel } from '../study/comparison.js';
import type { TimedResult } from '../study/sample/result.js';
import { columns, kilobytes, percent } from './format.js';

type Score = TimedResult['value'];

const describe = ({ eligible, predicted, correct, storageBits }: Score): string =>
  `coverage ${percent(predicted, eligible)}, accuracy ${percent(correct, predicted)}, ${kilobytes(storageBits)} KB`;

/** Of the committed loads: those that any observer got right, and those that each got right alone. */
function rightLoads(runs: readonly TimedResult[]): { any: number; alone: number[] } {
  const alone = runs[0].observers.map(() => 0);
  let any = 0;
  for (const [pattern, count] of runs.flatMap(({ overlap }) => Object.entries(overlap))) {
    const first = pattern.indexOf('r');
    if (first >= 0) any += count;
    if (first >= 0 && first === pattern.lastIndexOf('r')) alone[first] += count;
  }
  return { any, alone };
}

/** For the summary of a run. */
export function guessRows(result: TimedResult): string[][] {
  const { config, observers, loads } = result;
  const rows = (['address', 'value', 'renaming'] as const)
    .filter((kind) => config[kind].name !== 'none')
    .map((kind) => [kind, `${config[kind].name}: ${describe(result[kind])}`]);
  for (const observer of observers)
    rows.push(['observer', `${printable(observer.name)}: ${describe(observer)}`]);
  if (observers.length > 1) {
    const { any, alone } = rightLoads([result]);
    const shares = alone.map((count) => percent(count, loads)).join(', ');
    rows.push([
      'overlap',
      `some observer is right on ${percent(any, loads)} of loads; each alone on ${shares}`,
    ]);
  }
  return rows;
}

/** For a comparison: each point's observers, with counts pooled over the programs. */
export function observerTable({ points, runs }: Comparison<TimedResult>): string[] {
  return points.flatMap((point, index) => {
    const ofPoint = runs.filter((_, at) => at % points.length === index);
    const total = (count: (run: TimedResult) => number): number =>
      ofPoint.reduce((sum, run) => sum + count(run), 0);
    const { alone } = rightLoads(ofPoint);
    const rows = ofPoint[0].observers.map(({ name, storageBits }, at) => {
      const [eligible, predicted, correct] = (['eligible', 'predicted', 'correct'] as const).map((field) =>
        total((run) => run.observers[at][field]),
      );
      const shares = [
        percent(predicted, eligible),
        percent(correct, predicted),
        percent(
          alone[at],
          total((run) => run.loads),
        ),
      ];
      return [printable(name), ...shares, kilobytes(storageBits)];
    });
    if (rows.length === 0) return [];
    const label = pointLabel(point);
    return [
      '',
      label === '' ? 'observers' : `observers at ${label}`,
      ...columns([['', 'cov', 'acc', 'alone right', 'KB'], ...rows], {
        colAligns: ['left', 'right', 'right', 'right', 'right'],
      }),
    ];
  });
}
