/** A comparison as tidy CSV: a row for each run. docs/results.md defines the columns, whose names never change. */
import { printable } from '../../base/printable.js';
import { STRUCTURES } from '../../core/stats/full-stalls.js';
import { requireLate } from '../../host/package-files.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import { faultMessage } from '../../run/result.js';
import { type AnyRun, type Comparison, hasFailed, pointLabel } from '../../study/comparison.js';
import { referencesOf } from '../../study/design/versus.js';
import { sampleOf, type TimedResult } from '../../study/sample/result.js';
import { shellWords } from '../format.js';
import {
  type Cell,
  hasCounts,
  hasMargin,
  hasTiming,
  ipcOf,
  isEstimated,
  PREDICTOR_KINDS,
  speedupMargin,
  speedupOf,
} from '../measures.js';
import { CAUSES, cpiStackOf } from '../terminal/cpi-stack.js';
import { oneLine } from '../terminal/table.js';
import { differingKeys, pointKeys, settingsByPoint } from '../variation.js';

type Value = string | number | boolean | null | undefined;

interface Row {
  readonly run: AnyRun;
  readonly point: number;
  readonly cell: Cell;
}

type Column = readonly [name: string, value: (row: Row) => Value];

const counted = (name: string, value: (run: TimedResult) => Value): Column => [
  name,
  ({ run }) => (hasCounts(run) ? value(run) : undefined),
];

/** Fields of a result, each in a column that is named for its path. */
function fields<Part>(
  prefix: string,
  part: (run: TimedResult) => Part,
  names: readonly (keyof Part & string)[],
): Column[] {
  return names.map((name) => counted(prefix + name, (run) => part(run)[name] as Value));
}

function statusOf(run: AnyRun): string {
  if (hasFailed(run)) return 'failed';
  if (run.fault) return 'fault';
  return run.exitCode === 0 ? 'ok' : 'exit';
}

function errorOf(run: AnyRun): Value {
  return hasFailed(run) ? oneLine(run.error) : run.fault && faultMessage(run.fault);
}

function fixedColumns({ points }: Comparison<AnyRun>): Column[] {
  return [
    ['program', ({ run }) => run.program],
    ['args', ({ run }) => shellWords(run.args)],
    ['point', ({ point }) => point + 1],
    ['configuration', ({ point }) => pointLabel(points[point])],
    ['status', ({ run }) => statusOf(run)],
    ['exitCode', ({ run }) => run.exitCode],
    ['error', ({ run }) => errorOf(run)],
    ...PREDICTOR_KINDS.map((kind): Column => [kind, ({ run }) => run.config[kind].name]),
    ['recovery', ({ run }) => run.config.recovery],
    ...fields('', (run) => run, ['from', 'skip', 'warmup', 'limit']),
    counted('sample', (run) => sampleOf(run)?.method),
    counted('estimated', isEstimated),
    ...fields('', (run) => run, ['instructions', 'cycles']),
    ['ipc', ({ cell }) => ipcOf(cell)],
    ['speedup', ({ cell }) => speedupOf(cell)],
    ['speedupMargin', ({ run, cell }) => (hasMargin(run) ? speedupMargin(cell) : undefined)],
    counted('cpiMargin', (run) => (hasTiming(run) ? sampleOf(run)?.cpi.margin : undefined)),
    ...fields('', (run) => run, ['loads', 'stores']),
    ...fields('branches.', (run) => run.branches, ['committed', 'mispredicted']),
    ...fields('wrongPath.', (run) => run.wrongPath, ['fetched', 'executed', 'loads']),
    ...fields('dependence.', (run) => run.dependence, ['violations', 'falseDependences', 'storageBits']),
    ...DATA_KINDS.flatMap((kind) => [
      ...fields(`${kind}.`, (run) => run[kind], ['eligible', 'predicted', 'correct', 'storageBits']),
      counted(`${kind}.coverage`, (run) => run[kind].predicted / run[kind].eligible),
      counted(`${kind}.accuracy`, (run) => run[kind].correct / run[kind].predicted),
    ]),
    ...fields('recovery.', (run) => run.recovery, ['squashes', 'reissued']),
    ...(['l1i', 'l1d', 'l2', 'l3'] as const).flatMap((cache) =>
      fields(`caches.${cache}.`, (run) => run.caches[cache], ['accesses', 'misses']),
    ),
    ...CAUSES.map((cause) => counted(`cpiStack.${cause}`, (run) => cpiStackOf(run)?.[cause])),
  ];
}

/** Results of earlier releases lack these counts, and leave their columns empty. */
function limitColumns(): Column[] {
  const outcomes = ['prefetches', 'usefulPrefetches', 'latePrefetches', 'uselessPrefetches'] as const;
  return [
    ...STRUCTURES.map((name) => counted(`stalls.${name}`, (run) => run.stalls?.[name])),
    ...(['l1d', 'l2'] as const).flatMap((cache) =>
      fields(`caches.${cache}.`, (run) => run.caches[cache], outcomes),
    ),
  ];
}

function variedColumns(comparison: Comparison<AnyRun>): Column[] {
  const machines = settingsByPoint(comparison);
  const given = pointKeys(comparison);
  const settings = new Set([
    ...given.filter((key) => machines.some((machine) => machine.has(key))),
    ...differingKeys(machines),
  ]);
  return [
    ...given.map((key): Column => [`point.${key}`, ({ point }) => comparison.points[point][key]]),
    ...[...settings].map((key): Column => [`config.${key}`, ({ point }) => machines[point].get(key)]),
  ];
}

/** A number stays one, so that only text is guarded from being read as a formula. */
function fieldOf(value: Value): string | number {
  if (typeof value === 'number') return Number.isFinite(value) ? value : '';
  return printable(String(value ?? '')).trim();
}

export function comparisonCsv(comparison: Comparison<AnyRun>): string {
  const { stringify } = requireLate('csv-stringify/sync') as typeof import('csv-stringify/sync');
  const { points, runs } = comparison;
  // Newer columns go last, so that no released one moves.
  const newer = [...fields('', (run) => run, ['seesFuture', 'prewarm']), ...limitColumns()];
  const references = referencesOf(comparison);
  const reference: Column = ['reference', ({ point }) => references[point] + 1];
  const columns = [...fixedColumns(comparison), ...variedColumns(comparison), ...newer, reference];
  const rows = runs.map((run, index) => {
    const point = index % points.length;
    const row = { run, point, cell: { runs: [run], baselines: [runs[index - point + references[point]]] } };
    return columns.map(([, value]) => fieldOf(value(row)));
  });
  // Some spreadsheets also split at a semicolon, after which a formula could start.
  return stringify([columns.map(([name]) => fieldOf(name)), ...rows], {
    escape_formulas: true,
    quoted_match: ';',
  });
}
