/** The columns and blocks of a comparison's table, which the terminal, Markdown and the page all lay out. */
import { printable } from '../../base/printable.js';
import type { DataKind } from '../../predict/data-contract.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import {
  type AnyRun,
  type Comparison,
  hasFailed,
  pointLabel,
  runsByProgram,
} from '../../study/comparison.js';
import { referencesOf } from '../../study/design/versus.js';
import { sampleOf } from '../../study/sample/result.js';
import { kilobytes, NO_FIGURE, percent, perThousand } from '../format.js';
import {
  type Cell,
  cellOf,
  cellsByPoint,
  hasCounts,
  hasMargin,
  hasTiming,
  ipcOf,
  isEstimated,
  oraclesAtWork,
  type PredictorKind,
  type Spread,
  speedupMargin,
  speedupOf,
  spreadOf,
  storageBitsOf,
  total,
} from '../measures.js';
import { pointKeys, varies } from '../variation.js';
import { marginText } from './sample.js';

export interface Column {
  readonly heading: readonly [string, string];
  /** Its entries hold the user's words, and are set to the left. */
  readonly hasWords?: true;
  figure(cell: Cell): string;
}

/** A program's rows, or those of the mean. */
export interface Block {
  readonly name: string;
  /** Follows the name. A table is often copied without its warnings, so they are here too. */
  readonly caution: string;
  readonly programs: readonly (readonly AnyRun[])[];
  /** One for each point. */
  readonly cells: readonly Cell[];
}

export const threePlaces = (value: number): string => (Number.isNaN(value) ? NO_FIGURE : value.toFixed(3));

function predictionColumns(kind: DataKind, label: string): Column[] {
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

function storageColumn(kind: PredictorKind): Column {
  return { heading: ['', 'KB'], figure: (cell) => kilobytes(storageBitsOf(cell, [kind])) };
}

const PREDICTION_LABELS: Record<DataKind, string> = { address: 'addr', value: 'value', renaming: 'rename' };

const NOTES: Record<string, string> = {
  '±': 'the margin of the speedup, with 95% confidence',
  cov: 'coverage, the loads predicted',
  acc: 'accuracy, the predictions that were right',
  viol: 'violations of memory order per 1000 loads',
  false: 'false dependences per 1000 loads',
  KB: 'the storage of the predictor that varies',
};

export function figureColumns(comparison: Comparison<AnyRun>): Column[] {
  const { runs } = comparison;
  const used = DATA_KINDS.filter((kind) => runs.some(({ config }) => config[kind].name !== 'none'));
  const isDependenceVaried = varies(comparison, 'dependence');
  const isOfDependence = isDependenceVaried && used.length === 0;
  // With more than one kind of prediction, the table has no room for it.
  const isOfOneDataPredictor = used.length === 1 && varies(comparison, used[0]) && !isDependenceVaried;
  const margin: Column = { heading: ['', '±'], figure: (cell) => marginText(speedupMargin(cell)) };
  return [
    {
      heading: ['', 'IPC'],
      figure: (cell) =>
        cell.runs.length === 1 && hasFailed(cell.runs[0]) ? 'failed' : threePlaces(ipcOf(cell)),
    },
    { heading: ['', 'speedup'], figure: (cell) => threePlaces(speedupOf(cell)) },
    ...(runs.some(hasMargin) ? [margin] : []),
    ...used.flatMap((kind) => predictionColumns(kind, PREDICTION_LABELS[kind])),
    perThousandLoads('viol', 'violations'),
    ...(isOfDependence ? [perThousandLoads('false', 'falseDependences'), storageColumn('dependence')] : []),
    ...(isOfOneDataPredictor ? [storageColumn(used[0])] : []),
  ];
}

export const intervalText = ({ low, high }: Spread): string => `${threePlaces(low)} to ${threePlaces(high)}`;

const hasSpread = (comparison: Comparison<AnyRun>): boolean => cellsByPoint(comparison).some(spreadOf);

/** For the means alone: how the programs differ. There are none if no mean has a spread. */
export function spreadColumns(comparison: Comparison<AnyRun>): Column[] {
  const column = (label: string, text: (spread: Spread, cell: Cell) => string): Column => ({
    heading: ['', label],
    figure(cell) {
      const spread = spreadOf(cell);
      return spread ? text(spread, cell) : NO_FIGURE;
    },
  });
  const extreme = (which: 'worst' | 'best'): Column => ({
    ...column(
      which,
      ({ [which]: { program, speedup }, worst, best }, { runs }) =>
        `${threePlaces(speedup)} ${worst.speedup === best.speedup ? '(all)' : printable(runs[program].program)}`,
    ),
    hasWords: true,
  });
  return hasSpread(comparison)
    ? [column('95% interval', intervalText), extreme('worst'), extreme('best')]
    : [];
}

/** The varied keys, and then each point's values of them. */
export function labelColumns(comparison: Comparison<AnyRun>): string[][] {
  const keys = pointKeys(comparison);
  const rows = comparison.points.map((point) => keys.map((key) => String(point[key] ?? '')));
  return [keys, ...rows].map((row) => row.map(printable));
}

/** The guest's first status other than 0. */
export const guestStatus = (runs: readonly AnyRun[]): number =>
  runs.find((run) => hasCounts(run) && run.exitCode !== 0)?.exitCode ?? 0;

export function programBlocks(comparison: Comparison<AnyRun>): Block[] {
  const references = referencesOf(comparison);
  return runsByProgram(comparison).map((runs) => {
    const status = guestStatus(runs);
    const sample = runs.filter(hasCounts).filter(isEstimated).map(sampleOf)[0];
    return {
      name: printable(runs[0].program),
      caution:
        (status ? ` (exit status ${status})` : '') +
        (sample ? `, estimated from ${sample.intervals.length} ${printable(sample.method)} intervals` : ''),
      programs: [runs],
      cells: references.map((_, point) => cellOf([runs], point, references)),
    };
  });
}

/** One program has no mean. */
export function meanBlock(comparison: Comparison<AnyRun>): Block | undefined {
  const programs = runsByProgram(comparison);
  if (programs.length === 1) return undefined;
  const nonZeroExits = programs.filter(guestStatus).length;
  const failed = programs.filter((runs) => runs.some(hasFailed)).length;
  return {
    name: `geometric mean of ${programs.length} programs`,
    caution:
      (comparison.runs.some(isEstimated) ? ', estimated' : '') +
      (nonZeroExits > 0 ? `, ${nonZeroExits} with an exit status other than 0` : '') +
      (failed > 0 ? `, ${failed} with a failed run` : ''),
    programs,
    cells: cellsByPoint(comparison),
  };
}

/** `index` counts through the comparison's runs. */
export function runLabel({ points, runs }: Comparison<AnyRun>, index: number): string {
  const point = pointLabel(points[index % points.length]);
  return printable(runs[index].program + (point && ` at ${point}`));
}

export const oneLine = (text: string): string => printable(text.trim().replace(/\s*\n\s*/g, ' '));

/** A sentence for each run that failed, with its cause. */
export function failures(comparison: Comparison<AnyRun>): string[] {
  return comparison.runs.flatMap((run, index) =>
    hasFailed(run) ? `${runLabel(comparison, index)} failed: ${oneLine(run.error)}` : [],
  );
}

const hasWiderScope = ({ config: { address, value } }: AnyRun): boolean =>
  [address.scope, value.scope].some((scope) => scope !== undefined && scope !== 'loads');

const WHY_BLANK =
  'A run that failed or faulted has no IPC, so every speedup and mean that needs it is blank.';

/**
 * A point's name need not show that it has an oracle, which may lie inside a hybrid or come from a machine file.
 * `name` words the points that have one.
 */
export function oracleNotes(
  { points, runs }: Comparison<AnyRun>,
  name: (points: number[]) => string,
): string[] {
  const helped = points.flatMap((_, point) => (oraclesAtWork(runs[point]).length > 0 ? point : []));
  if (helped.length === 0) return [];
  const where = helped.length === points.length ? 'every configuration' : name(helped);
  return [`An oracle sees the future, as no hardware can, in ${where}.`];
}

const byNumber = (points: readonly number[]): string =>
  `${points.length === 1 ? 'configuration' : 'configurations'} ${points.map((point) => point + 1).join(', ')}`;

/** What the columns mean. `first` words the first point. */
export function tableNotes(comparison: Comparison<AnyRun>, first = 'the first row'): string {
  const { points, versus, runs } = comparison;
  const labels = new Set(figureColumns(comparison).map(({ heading }) => heading[1]));
  return [
    `speedup: IPC over ${versus ? `the row that has ${printable(pointLabel(versus))} and is otherwise the same` : first}.`,
    ...[...labels].flatMap((label) => (label in NOTES ? `${label}: ${NOTES[label]}.` : [])),
    ...(runs.some(hasWiderScope)
      ? ['Where the scope is not loads, coverage is of all that is in the scope.']
      : []),
    ...(runs.length > points.length ? ['Beside the means, counts are pooled over the programs.'] : []),
    ...(hasSpread(comparison)
      ? ['95% interval: of the mean speedup, from how much the programs differ.']
      : []),
    ...(runs.every(hasTiming) ? [] : [WHY_BLANK]),
    ...oracleNotes(comparison, byNumber),
  ].join(' ');
}
