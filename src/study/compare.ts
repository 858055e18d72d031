/** The job behind `specula compare`: every program on every point of a cross product, in parallel. */

import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { SpeculaError } from '../base/errors.js';
import type { SettingValue } from '../base/setting.js';
import type { MachineConfig } from '../core/settings.js';
import { type Comparison, type Point, pointLabel } from './comparison.js';
import { type Layer, layerOf } from './config/machine-file.js';
import { canonicalKey, type Resolution, resolveMachines, warnOfIdleKeys } from './config/resolve.js';
import { MECHANISM_KINDS } from './config/schema.js';
import { inputOf } from './host-console.js';
import {
  checkOptions,
  GUEST_OPTIONS,
  type GuestOptions,
  JOBS,
  layersOf,
  type OptionTypes,
  warnerOf,
} from './options.js';
import { type Client, FRESH_THREAD_INSTRUCTIONS, Pool, type PoolProgress } from './pool.js';
import { RESULT_FORMAT, type Result } from './result.js';
import type { Job } from './run.js';
import { withSpeedup } from './sample/estimate.js';
import { sampleJobsOf } from './sample/plan.js';
import type { SampledResult, TimedResult } from './sample/result.js';
import { sampleInWorker } from './sample/schedule.js';
import { SAMPLE, type SampleMethod, type SampleOptions, sampleSettingsOf } from './sample/settings.js';
import { SharedInput } from './shared-input.js';
import { type Workload, WorkloadLoader } from './workload.js';

export interface CompareOptions extends GuestOptions {
  /** As for `simulate`, or whole suites. */
  programs: readonly string[];
  /** Values for settings, or for `machine`. The last key changes fastest, and the first point is the baseline. */
  vary?: Readonly<Record<string, readonly SettingValue[]>>;
  /** Worker threads. The default is one for each core. */
  jobs?: number;
  onProgress?: (progress: PoolProgress) => void;
}

export interface SampledCompareOptions extends CompareOptions {
  sample: SampleMethod | SampleOptions;
}

const COMPARE_OPTIONS: OptionTypes = {
  programs: [z.array(z.string()), 'an array of names or paths'],
  vary: [z.record(z.string(), z.array(z.unknown()).min(1)), 'an object with a list of values for each key'],
  ...GUEST_OPTIONS,
  jobs: JOBS,
  sample: SAMPLE,
};
const MAX_RUNS = 100_000;

function checkSize(runs: number): void {
  if (runs > MAX_RUNS)
    throw new SpeculaError(`the comparison has more than ${MAX_RUNS} runs. Vary fewer values, or split it.`);
}

/** `all` stands for every mechanism of a kind that the list does not name. */
function expand(key: string, values: readonly SettingValue[]): SettingValue[] {
  const names = MECHANISM_KINDS.get(key)?.choices.map(({ name }) => name);
  return values.flatMap((value) =>
    names && value === 'all' ? names.filter((name) => !values.includes(name)) : [value],
  );
}

function crossProduct(vary: NonNullable<CompareOptions['vary']>, programs: number): Point[] {
  let points: Point[] = [{}];
  for (const [spelt, given] of Object.entries(vary)) {
    const key = canonicalKey(spelt);
    const values = expand(key, given);
    if (key in points[0]) throw new SpeculaError(`${key} is varied twice. Give all its values in one list.`);
    checkSize(points.length * values.length * programs);
    points = points.flatMap((point) => values.map((value) => ({ ...point, [key]: value })));
  }
  return points;
}

/** Each machine file is read once, however many points use it. */
function resolvePoints(points: readonly Point[], { machine: usual, set }: CompareOptions): Resolution[] {
  const layersByMachine = new Map<string | undefined, Layer[]>();
  const machines = points.map(({ machine: varied, ...settings }) => {
    const machine = varied === undefined ? usual : String(varied);
    const layers = layersByMachine.get(machine) ?? layersOf({ machine, set });
    layersByMachine.set(machine, layers);
    return [...layers, layerOf(settings)];
  });
  return resolveMachines(machines);
}

/** A thread is replaced after a long run, since the next is likely to be long too. */
function runWhole(pool: Pool, job: Job, config: MachineConfig, client: Client): Promise<Result> {
  return pool.inTurn(async (lane) => {
    const result = await pool.ask(lane, 'run', { job, config }, client);
    if (result.warmup + result.instructions > FRESH_THREAD_INSTRUCTIONS) await lane.stop();
    return result;
  });
}

/** Checks every program and point before any of them runs. The guests' output is dropped. */
export function compare(options: SampledCompareOptions): Promise<Comparison<SampledResult>>;
export function compare(options: CompareOptions): Promise<Comparison>;
export async function compare(
  options: CompareOptions & Partial<SampledCompareOptions>,
): Promise<Comparison<TimedResult>> {
  checkOptions(options, COMPARE_OPTIONS);
  const sampling = options.sample === undefined ? undefined : sampleSettingsOf(options.sample);
  const { jobs = availableParallelism(), onProgress } = options;

  if (!options.programs?.length) {
    throw new SpeculaError(
      'there is no program to compare. List some; "specula list" shows the bundled ones.',
    );
  }
  const warn = warnerOf(options);
  const loader = new WorkloadLoader('compare', options, warn);
  const points = crossProduct(options.vary ?? {}, options.programs.length);
  const resolutions = resolvePoints(points, options);
  warnOfIdleKeys(resolutions, warn);

  const workloads: Workload[] = [];
  for (const given of options.programs) workloads.push(...(await loader.load(given)));
  checkSize(points.length * workloads.length);
  const samples =
    sampling &&
    sampleJobsOf(
      workloads.map(({ job }) => job),
      sampling,
    );
  const input = new SharedInput(inputOf(options.stdin));
  const programs = workloads.map(({ job, stdin }) => {
    const { name } = job.program;
    const client: Client = {
      label: name,
      input: input.orFile(stdin),
      warn: (message) => warn(`${name}: ${message}`),
    };
    const machines = resolutions.map(({ config }, index) => ({
      config,
      label: `${name} ${pointLabel(points[index])}`.trimEnd(),
    }));
    return { job, client, machines };
  });

  let finished = 0;
  const report = (instructions: number): void =>
    onProgress?.({ finished, runs: points.length * programs.length, instructions });
  const runs = await Pool.serve<TimedResult[]>(jobs, report, async (pool) => {
    if (samples) {
      const byProgram = await pool.map([...programs.entries()], async ([index, { client, machines }]) => {
        const results = await sampleInWorker(pool, samples[index], machines, client);
        finished += results.length;
        return results.map((result) => withSpeedup(result, results[0]));
      });
      return byProgram.flat();
    }
    const all = programs.flatMap(({ machines, ...program }) =>
      machines.map((machine) => ({ ...program, ...machine })),
    );
    return pool.map(all, async ({ job, config, client, label }) => {
      const result = await runWhole(pool, job, config, { ...client, label });
      finished++;
      return result;
    });
  });
  return { format: RESULT_FORMAT, points, runs };
}
