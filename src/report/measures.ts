/** The numbers behind every report. NaN stands for one that cannot be given. */
import { DATA_KINDS } from '../predict/data-contract.js';
import { oraclesOf } from '../predict/sees-future.js';
import { type AnyRun, type Comparison, hasFailed, runsByProgram } from '../study/comparison.js';
import { referencesOf } from '../study/design/versus.js';
import { marginOfMean } from '../study/sample/confidence.js';
import { sampleOf, type TimedResult } from '../study/sample/result.js';
import { isEstimate } from './terminal/sample.js';

/** One point's runs of one or more programs, with its reference's of the same ones. */
export interface Cell {
  readonly runs: readonly AnyRun[];
  readonly baselines: readonly AnyRun[];
}

export const PREDICTOR_KINDS = ['dependence', ...DATA_KINDS] as const;
export type PredictorKind = (typeof PREDICTOR_KINDS)[number];

export const hasCounts = (run: AnyRun): run is TimedResult => !hasFailed(run);

/** A run that faulted did not do the program's work, so each figure of time that needs it is blank. */
export const hasTiming = (run: AnyRun): run is TimedResult => hasCounts(run) && !run.fault;

export const isEstimated = (run: AnyRun): boolean => 'sample' in run && isEstimate(run);

/** The settings whose oracles bear on its cycles. An observer changes none. */
export const oraclesAtWork = ({ config }: AnyRun): string[] =>
  oraclesOf(config).filter((key) => key !== 'observers');

/** `programs` has each program's runs, and `references` each point's reference. */
export const cellOf = (
  programs: readonly (readonly AnyRun[])[],
  point: number,
  references: readonly number[],
): Cell => ({
  runs: programs.map((runs) => runs[point]),
  baselines: programs.map((runs) => runs[references[point]]),
});

/** For each point, its runs of the programs, which by default are all of them. */
export function cellsByPoint(
  comparison: Comparison<AnyRun>,
  programs: readonly (readonly AnyRun[])[] = runsByProgram(comparison),
): Cell[] {
  const references = referencesOf(comparison);
  return references.map((_, point) => cellOf(programs, point, references));
}

export const total = ({ runs }: Pick<Cell, 'runs'>, count: (run: TimedResult) => number): number =>
  runs.reduce((sum, run) => sum + (hasCounts(run) ? count(run) : NaN), 0);

function geometricMean(values: readonly number[]): number {
  // A logarithm and back would move the last digit.
  const mean =
    values.length === 1
      ? values[0]
      : Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
  return Number.isFinite(mean) ? mean : NaN;
}

const ipcOfRun = (run: AnyRun): number => (hasTiming(run) ? run.ipc : NaN);

export const ipcOf = ({ runs }: Cell): number => geometricMean(runs.map(ipcOfRun));

const speedupsOf = ({ runs, baselines }: Cell): number[] =>
  runs.map((run, index) => ipcOfRun(run) / ipcOfRun(baselines[index]));

export const speedupOf = (cell: Cell): number => geometricMean(speedupsOf(cell));

/** Its speedup is 1 by definition. */
export const isReference = ({ runs, baselines }: Cell): boolean => runs[0] === baselines[0];

export interface ProgramSpeedup {
  /** Counts through the cell's runs. */
  readonly program: number;
  readonly speedup: number;
}

/** How the programs behind a mean speedup differ. */
export interface Spread {
  /** The ends of the mean's 95% confidence interval. */
  readonly low: number;
  readonly high: number;
  readonly worst: ProgramSpeedup;
  readonly best: ProgramSpeedup;
}

/** Student's t on the logarithms, with the programs taken as a sample of endlessly many. */
export function spreadOf(cell: Cell): Spread | undefined {
  const mean = speedupOf(cell);
  if (cell.runs.length < 2 || isReference(cell) || !(mean > 0)) return undefined;
  const speedups = speedupsOf(cell);
  const factor = Math.exp(marginOfMean(speedups.map(Math.log), Infinity));
  const [worst, best] = [Math.min(...speedups), Math.max(...speedups)].map((speedup) => ({
    program: speedups.indexOf(speedup),
    speedup,
  }));
  return { low: mean / factor, high: mean * factor, worst, best };
}

export const hasMargin = (run: AnyRun): boolean =>
  hasCounts(run) && typeof sampleOf(run)?.speedup?.margin === 'number';

/** Programs are sampled apart, so their relative margins add in squares. One that ran whole has none. */
export function speedupMargin(cell: Cell): number {
  const squares = total(cell, (run) => {
    if (!sampleOf(run)) return 0;
    const speedup = sampleOf(run)?.speedup;
    if (!speedup || (speedup.margin === null && isEstimated(run))) return NaN;
    return ((speedup.margin ?? 0) / speedup.value) ** 2;
  });
  return (speedupOf(cell) * Math.sqrt(squares)) / cell.runs.length;
}

/** An unbounded predictor's storage differs between programs, so this is the most that any needed. */
export function storageBitsOf({ runs }: Cell, kinds: readonly PredictorKind[]): number {
  const bitsOf = (run: TimedResult): number => kinds.reduce((sum, kind) => sum + run[kind].storageBits, 0);
  return Math.max(...runs.map((run) => (hasCounts(run) ? bitsOf(run) : NaN)));
}
