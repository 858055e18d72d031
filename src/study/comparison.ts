/** What `compare` returns and `--json` stores. docs/results.md defines each field. */
import type { SettingValue } from '../base/setting.js';
import type { MachineConfig } from '../core/settings.js';
import type { Result } from '../run/result.js';
import type { TimedResult } from './sample/result.js';

/** The settings that tell one configuration from the others. A study's own name for it is under `configuration`. */
export type Point = Record<string, SettingValue>;

export const NAME_KEY = 'configuration';

export interface Comparison<Run = Result> {
  format: number;
  title?: string;
  description?: string;
  /** The first is the baseline. */
  points: Point[];
  /** Each point's speedup is over the point that has these values and is otherwise the same, and not over the first. */
  versus?: Point;
  /** For each program in turn, a result for each point. */
  runs: Run[];
  /** How the command came by the runs. */
  host?: {
    version: string;
    /** Its arguments, after `specula`. */
    command: string[];
    /** The text of the study file, if there was one. */
    study?: string;
  };
}

/** A run that gave no result. It has no counts, so that no sum can take it for one that did. */
export interface FailedRun {
  format: number;
  program: string;
  args: string[];
  exitCode: number;
  error: string;
  config: MachineConfig;
}

export type AnyRun = TimedResult | FailedRun;

export const hasFailed = (run: AnyRun): run is FailedRun => 'error' in run;

export function pointLabel(point: Point): string {
  return Object.entries(point)
    .map(([key, value]) => (key === NAME_KEY ? value : `${key}=${value}`))
    .join(' ');
}

/** Named configurations need not all have the same keys. */
export const keysOfPoints = (points: readonly Point[]): string[] => [
  ...new Set(points.flatMap((point) => Object.keys(point))),
];

/** Whether `key` varies, but only when one of `leaders` does, as the keys of one axis do. */
export function follows(points: readonly Point[], key: string, leaders: readonly string[]): boolean {
  const countOf = (keys: readonly string[]): number =>
    new Set(points.map((point) => JSON.stringify(keys.map((each) => point[each])))).size;
  return countOf([key]) > 1 && countOf([...leaders, key]) === countOf(leaders);
}

export function runsByProgram<Run>({ points, runs }: Comparison<Run>): Run[][] {
  return Array.from({ length: runs.length / points.length }, (_, index) =>
    runs.slice(index * points.length, (index + 1) * points.length),
  );
}
