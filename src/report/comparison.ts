/** A comparison as a table for a terminal: a block for each program, and one for them all. */

import { printable } from '../base/printable.js';
import { lengthOf } from '../core/statistics.js';
import type { GuessKind } from '../predict/guess/contract.js';
import { type Comparison, pointLabel, runsByProgram } from '../study/comparison.js';
import { faultMessage } from '../study/result.js';
import { sampleOf, type TimedResult } from '../study/sample/result.js';
import { columns, kilobytes, NO_FIGURE, percent, perThousand } from './format.js';
import { observerTable } from './guesses.js';
import { isEstimate, marginText } from './sample.js';

/** One point's results on one or more programs, with the baseline's on the same ones. */
interface Cell {
  readonly runs: readonly TimedResult[];
  readonly baselines: readonly TimedResult[];
}

interface Column {
  readonly heading: readonly [string, string];
  figure(cell: Cell): string;
}

const total = ({ runs }: Cell, count: (run: TimedResult) => number): number =>
  runs.reduce((sum, run) => sum + count(run), 0);

/** A run that faulted did not do the program's work, so it spoils every figure that it enters. */
const ipcOf = ({ fault, ipc }: TimedResult): number => (fault ? NaN : ipc);

function geometricMean(
  { runs, baselines }: Cell,
  ratio: (run: TimedResult, baseline: TimedResult) => number,
): string {
  const logs = runs.map((run, index) => Math.log(ratio(run, baselines[index])));
  const mean = Math.exp(logs.reduce((sum, log) => sum + log) / logs.length);
  return Number.isFinite(mean) ? mean.toFixed(3) : NO_FIGURE;
}

/** Programs are sampled apart, so their relative margins add in squares. One that ran whole has none. */
function speedupMargin({ runs }: Cell): string {
  const speedups = runs.flatMap((run) => (run.fault ? [] : (sampleOf(run)?.speedup ?? [])));
  if (speedups.length < runs.length) return NO_FIGURE;
  const mean = Math.exp(speedups.reduce((sum, { value }) => sum + Math.log(value), 0) / runs.length);
  const squares = speedups.reduce((sum, { value, margin }) => sum + ((margin ?? 0) / value) ** 2, 0);
  return marginText((mean * Math.sqrt(squares)) / runs.length);
}

const isEstimated = (run: TimedResult): boolean => 'sample' in run && isEstimate(run);

function guessColumns(kind: GuessKind, label: string): Column[] {
  const share = (cell: Cell, part: 'predicted' | 'correct', whole: 'eligible' | 'predicted'): string =>
    percent(
      total(cell, (run) => run[kind][part]),
      total(cell, (run) => run[kind][whole]),
    );
  return [
    { heading: [label, 'cov'], figure: (cell) => share(cell, 'predicted', 'eligible') },
    { heading: [label, 'acc'], figure: (cell) => share(cell, 'correct', 'predicted') },
  ];
}

function perThousandLoads(label: string, count: 'violations' | 'falseDependences'): Column {
  return {
    heading: ['', label],
    figure: (cell) =>
      perThousand(
        total(cell, (run) => run.dependence[count]),
        total(cell, (run) => run.loads),
      ),
  };
}

/** An unbounded predictor's storage differs between programs. */
function storageColumn(kind: GuessKind | 'dependence'): Column {
  return {
    heading: ['', 'KB'],
    figure: ({ runs }) => kilobytes(Math.max(...runs.map((run) => run[kind].storageBits))),
  };
}

const GUESS_LABELS: Record<GuessKind, string> = { address: 'addr', value: 'value', renaming: 'rename' };

const NOTES: Record<string, string> = {
  speedup: 'IPC over the first row',
  '±': 'the margin of the speedup, with 95% confidence',
  cov: 'coverage, the loads predicted',
  acc: 'accuracy, the predictions that were right',
  viol: 'violations of memory order per 1000 loads',
  false: 'false dependences per 1000 loads',
  KB: 'the storage of the predictor that varies',
};

function figureColumns({ points, runs }: Comparison<TimedResult>): Column[] {
  const isUsed = (kind: GuessKind): boolean => runs.some(({ config }) => config[kind].name !== 'none');
  const varies = (kind: string): boolean => Object.keys(points[0]).some((key) => key.split('.')[0] === kind);
  const used = (Object.keys(GUESS_LABELS) as GuessKind[]).filter(isUsed);
  const isOfDependence = varies('dependence') && used.length === 0;
  // With more than one kind of guess, the table has no room for it.
  const isOfOneGuess = used.length === 1 && varies(used[0]) && !varies('dependence');
  const hasMargins = runs.some((run) => typeof sampleOf(run)?.speedup?.margin === 'number');
  return [
    { heading: ['', 'IPC'], figure: (cell) => geometricMean(cell, ipcOf) },
    {
      heading: ['', 'speedup'],
      figure: (cell) => geometricMean(cell, (run, baseline) => ipcOf(run) / ipcOf(baseline)),
    },
    ...(hasMargins ? [{ heading: ['', '±'] as const, figure: speedupMargin }] : []),
    ...used.flatMap((kind) => guessColumns(kind, GUESS_LABELS[kind])),
    perThousandLoads('viol', 'violations'),
    ...(isOfDependence ? [perThousandLoads('false', 'falseDependences'), storageColumn('dependence')] : []),
    ...(isOfOneGuess ? [storageColumn(used[0])] : []),
  ];
}

/** A program that failed may not have done its work, and a table is often copied without its warnings. */
const statusOf = (runs: readonly TimedResult[]): number =>
  runs.find(({ exitCode }) => exitCode !== 0)?.exitCode ?? 0;

/** `labels` has the heading, and then the words for each point. */
function layOut(comparison: Comparison<TimedResult>, [labelHeadings, ...labels]: string[][]): string[] {
  const programs = runsByProgram(comparison);
  const blocks = programs.map((runs) => {
    const status = statusOf(runs);
    const sample = isEstimated(runs[0]) && sampleOf(runs[0]);
    return {
      title:
        printable(runs[0].program) +
        (status ? ` (exit status ${status})` : '') +
        (sample ? `, estimated from ${sample.intervals.length} ${sample.method} intervals` : ''),
      programs: [runs],
    };
  });
  const failures = programs.filter(statusOf).length;
  const caution = failures > 0 ? `, ${failures} with an exit status other than 0` : '';
  const estimated = comparison.runs.some(isEstimated) ? ', estimated' : '';
  if (programs.length > 1)
    blocks.push({ title: `geometric mean of ${programs.length} programs${estimated}${caution}`, programs });

  const figures = figureColumns(comparison);
  const rows = blocks.flatMap((block) =>
    labels.map((label, point) => {
      const cell = {
        runs: block.programs.map((runs) => runs[point]),
        baselines: block.programs.map((runs) => runs[0]),
      };
      return [...label, ...figures.map(({ figure }) => figure(cell))];
    }),
  );
  const headings = [0, 1].map((line) => [
    ...labelHeadings.map((heading) => (line === 1 ? heading : '')),
    ...figures.map(({ heading }) => heading[line]),
  ]);
  const colAligns = [...labelHeadings.map(() => 'left' as const), ...figures.map(() => 'right' as const)];
  const [upper, lower, ...lines] = columns([...headings, ...rows], { colAligns });

  // The headings come again over the mean, since a long table has scrolled them away by then.
  return blocks.flatMap(({ title }, index) => {
    const isHeaded = index === 0 || index === programs.length;
    const body = lines.slice(index * labels.length, (index + 1) * labels.length);
    return [...(index > 0 ? [''] : []), title, ...(isHeaded ? [upper, lower].filter(Boolean) : []), ...body];
  });
}

const hasWiderScope = ({ address, value }: TimedResult['config']): boolean =>
  [address.scope, value.scope].some((scope) => scope !== undefined && scope !== 'loads');

function wrap(text: string, width: number): string[] {
  return columns([[text]], { colWidths: [width], wordWrap: true });
}

export function comparisonTable(comparison: Comparison<TimedResult>, width: number): string {
  const { points } = comparison;
  let lines = layOut(comparison, [
    Object.keys(points[0]),
    ...points.map((point) => Object.values(point).map(String)),
  ]);
  // If the settings do not fit beside the figures, the points are numbered and listed apart.
  if (lines.some((line) => line.length > width)) {
    const key = points.flatMap((point, index) => wrap(`#${index + 1}: ${pointLabel(point)}`, width));
    lines = [...layOut(comparison, [['point'], ...points.map((_, index) => [`#${index + 1}`])]), '', ...key];
  }

  const labels = new Set(figureColumns(comparison).map(({ heading }) => heading[1]));
  const notes = [
    ...[...labels].flatMap((label) => (label in NOTES ? `${label}: ${NOTES[label]}.` : [])),
    ...(comparison.runs.some(({ config }) => hasWiderScope(config))
      ? ['Where the scope is not loads, coverage is of all that is in the scope.']
      : []),
    ...(comparison.runs.length > points.length
      ? ['Beside the means, counts are pooled over the programs.']
      : []),
  ];
  const observers = observerTable(comparison);
  return `${[...lines, ...observers, '', ...wrap(notes.join(' '), Math.min(width, 80))].join('\n')}\n`;
}

/** What a reader must know before trusting the table. */
export function comparisonCaveats(comparison: Comparison<TimedResult>): string[] {
  return runsByProgram(comparison).flatMap((runs) => {
    const name = printable(runs[0].program);
    const failed = runs.find(({ exitCode }) => exitCode !== 0);
    if (failed?.fault) return `${name}: ${faultMessage(failed.fault)}`;
    if (failed) return `${name} exited with status ${failed.exitCode}; "specula exec" shows its output`;
    const lengths = runs.map(lengthOf);
    if (lengths.every((length) => length === lengths[0])) return [];
    return `${name} ran different instructions at different points, as a program that reads the cycle counter may`;
  });
}
