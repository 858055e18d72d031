/** A comparison with the names and cells that its figures share. Marks go by position, since names may repeat. */
import {
  type AnyRun,
  type Comparison,
  NAME_KEY,
  type Point,
  pointLabel,
  runsByProgram,
} from '../../study/comparison.js';
import { referencesOf } from '../../study/design/versus.js';
import { listed } from '../format.js';
import { type Cell, cellsByPoint, hasTiming } from '../measures.js';
import { meanBlock, oneLine, oracleNotes, programBlocks } from '../terminal/table.js';
import { pointKeys } from '../variation.js';
import { legible } from './markup.js';
import { shortened } from './text-size.js';

const CONFIGURATION_WIDTH = 290;
const PROGRAM_WIDTH = 130;

export interface Subject {
  readonly comparison: Comparison<AnyRun>;
  /** Each program's runs. */
  readonly programs: readonly (readonly AnyRun[])[];
  readonly programNames: readonly string[];
  /** For each point, its runs of all the programs. */
  readonly cells: readonly Cell[];
  /** For each point, the one that its speedup is over. */
  readonly references: readonly number[];
  /** Of the points. */
  readonly names: readonly string[];
  /** The settings whose values make up those names; empty for a study's own names. */
  readonly naming: string;
  /** The programs that a figure is of, with what is amiss in their runs. */
  readonly scope: string;
}

export const NEEDS_FAILED_RUN = 'a run that it needs failed or faulted';

export const indicesOf = (items: readonly unknown[]): number[] => items.map((_, index) => index);

export const fitted = (name: string, width = CONFIGURATION_WIDTH): string =>
  shortened(legible(oneLine(name)), width);

/** The word that stands in for a figure of time which these runs cannot give. */
export function absence({ runs, baselines }: Cell): string {
  const untimed = [...runs, ...baselines].find((run) => !hasTiming(run));
  if (!untimed) return 'none';
  if (!runs.includes(untimed)) return 'no base';
  return 'error' in untimed ? 'failed' : 'fault';
}

/** Names that are alike, as given or once shortened, are numbered in their order. */
function toldApart(names: readonly string[]): string[] {
  const areDistinct = new Set(names).size === names.length;
  return names.map((name, index) => (areDistinct ? name : `#${index + 1} ${name}`));
}

export function subjectOf(comparison: Comparison<AnyRun>): Subject {
  const { points } = comparison;
  const keys = pointKeys(comparison);
  const isCross = points.every((point) => keys.every((key) => key in point));
  const nameOf = (point: Point): string =>
    isCross ? keys.map((key) => point[key]).join(' / ') : pointLabel(point);
  const programs = runsByProgram(comparison);
  const mean = meanBlock(comparison);
  const [first] = programBlocks(comparison);
  return {
    comparison,
    programs,
    programNames: toldApart(programs.map(([{ program }]) => fitted(program, PROGRAM_WIDTH))),
    cells: cellsByPoint(comparison),
    references: referencesOf(comparison),
    names: toldApart(points.map((point) => fitted(nameOf(point) || 'the machine as given'))),
    naming: isCross && keys.some((key) => key !== NAME_KEY) ? fitted(keys.join(' / '), 500) : '',
    scope: mean ? `${programs.length} programs${mean.caution}` : fitted(first.name) + first.caution,
  };
}

/** The sentences that say what a figure is of. */
export function scopeNotes({ comparison, programs, names, scope, naming }: Subject, mean: string): string[] {
  return [
    `${programs.length > 1 ? mean : 'On'} ${scope}.`,
    ...(naming ? [`Configurations are named by ${naming}.`] : []),
    ...oracleNotes(comparison, (points) => listed(points.map((point) => `“${names[point]}”`))),
  ];
}

export const baselineNote = ({ comparison: { versus }, names }: Subject): string =>
  versus
    ? `Each speedup is over the configuration that has ${fitted(pointLabel(versus), 800)} and is otherwise the same.`
    : `The baseline is “${names[0]}”.`;

/** A figure may be shown without its notes. */
export const speedupLabel = ({ comparison: { versus } }: Subject): string =>
  versus ? `speedup over ${fitted(pointLabel(versus), 160)}` : 'speedup';
