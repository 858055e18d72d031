/** How the address, value and renaming predictors did, active and observing. */
import { printable } from '../../base/printable.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import { type AnyRun, type Comparison, pointLabel } from '../../study/comparison.js';
import type { TimedResult } from '../../study/sample/result.js';
import { columns, kilobytes, percent } from '../format.js';
import { cellsByPoint, hasCounts, total } from '../measures.js';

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
export function predictionRows(result: TimedResult): string[][] {
  const { config, observers, loads } = result;
  const rows = DATA_KINDS.filter((kind) => config[kind].name !== 'none').map((kind) => [
    kind,
    `${config[kind].name}: ${describe(result[kind])}`,
  ]);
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

export const OBSERVER_HEADINGS = ['cov', 'acc', 'alone right', 'KB'];

/** For each point that has observers: a row for each, with counts pooled over the programs. */
export function observerBlocks(comparison: Comparison<AnyRun>): { label: string; rows: string[][] }[] {
  return cellsByPoint(comparison).flatMap((cell, index) => {
    const counted = cell.runs.filter(hasCounts);
    if (!counted[0]?.observers.length) return [];
    const { alone } = rightLoads(counted);
    const loads = total(cell, (run) => run.loads);
    const rows = counted[0].observers.map(({ name, storageBits }, at) => {
      const [eligible, predicted, correct] = (['eligible', 'predicted', 'correct'] as const).map((field) =>
        total(cell, (run) => run.observers[at][field]),
      );
      const shares = [percent(predicted, eligible), percent(correct, predicted), percent(alone[at], loads)];
      return [printable(name), ...shares, kilobytes(storageBits)];
    });
    return { label: printable(pointLabel(comparison.points[index])), rows };
  });
}

export function observerTable(comparison: Comparison<AnyRun>): string[] {
  return observerBlocks(comparison).flatMap(({ label, rows }) => [
    '',
    label === '' ? 'observers' : `observers at ${label}`,
    ...columns([['', ...OBSERVER_HEADINGS], ...rows], {
      colAligns: ['left', 'right', 'right', 'right', 'right'],
    }),
  ]);
}
