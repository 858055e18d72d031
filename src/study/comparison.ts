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

export function runsByProgram<Run>({ points, runs }: Comparison<Run>): Run[][] {
  return Array.from({ length: runs.length / points.length }, (_, index) =>
    runs.slice(index * points.length, (index + 1) * points.length),
  );
}
