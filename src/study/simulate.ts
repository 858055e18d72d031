/** The jobs behind `specula run` and `specula exec`. */

import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { SpeculaError } from '../base/errors.js';
import {
  CALLBACK,
  checkOptions,
  GUEST_OPTIONS,
  type GuestOptions,
  JOBS,
  machineOf,
  type OptionTypes,
  warnerOf,
} from '../config/options.js';
import { Insight } from '../run/insight/insight.js';
import {
  COMMIT_LOG_OPTION,
  type CommitLogOption,
  INSIGHT_OPTIONS,
  type InsightOptions,
  refuseInsight,
} from './options/insight.js';
import type { ExecutionResult, Result } from '../run/result.js';
import { runFunctional, runTimed } from '../run/run.js';
import {
  HostConsole,
  inputOf,
  inputOfFile,
  type OutputHandler,
  passThrough,
} from '../run/steps/host-console.js';
import { WorkloadLoader } from '../workload/load.js';
import { sampleJobsOf } from './sample/plan.js';
import type { SampledResult, TimedResult } from './sample/result.js';
import { sampleHere } from './sample/schedule.js';
import { SAMPLE, type SampleMethod, type SampleOptions, sampleSettingsOf } from './options/sample.js';
import { Pool } from './workers/pool.js';
import { SharedInput } from './workers/shared-input.js';

export interface RunOptions extends GuestOptions {
  /** A bundled program's name, the path of an ELF or source file, or `suite:SUITE/NAME`. */
  program: string;
  /** Takes the guest's output. The default passes it to this process's stdout and stderr. */
  onOutput?: OutputHandler;
  /** Called many times a second. `instructions` includes skipped ones. */
  onProgress?: (progress: { instructions: number }) => void;
}

export interface SampledRunOptions extends RunOptions {
  sample: SampleMethod | SampleOptions;
  /** Intervals at a time, in worker threads. The default is one for each core. */
  jobs?: number;
}

const RUN_OPTIONS: OptionTypes = {
  program: [z.string(), 'a name or a path'],
  ...GUEST_OPTIONS,
  onOutput: CALLBACK,
};

/** Checks everything, the cheap things first, before any guest runs. */
async function prepare(command: 'run' | 'exec', options: RunOptions) {
  const warn = warnerOf(options);
  const loader = new WorkloadLoader(command, options, warn);
  const config = machineOf(options);
  const [{ job, stdin }] = await loader.load(options.program);
  return {
    job,
    config,
    warn,
    stdin,
    onOutput: options.onOutput ?? passThrough,
    onProgress: (instructions: number) => options.onProgress?.({ instructions }),
  };
}

function consoleOf(
  { stdin, onOutput, warn }: Awaited<ReturnType<typeof prepare>>,
  options: RunOptions,
): HostConsole {
  const input = stdin ? inputOfFile(stdin) : inputOf(options.stdin);
  return new HostConsole(input, onOutput, warn);
}

async function simulateSampled(options: SampledRunOptions & InsightOptions): Promise<SampledResult> {
  refuseInsight(options);
  const settings = sampleSettingsOf(options.sample);
  const { job, config, warn, stdin, onOutput, onProgress } = await prepare('run', options);
  const [sample] = sampleJobsOf([job], settings);
  const client = { input: new SharedInput(inputOf(options.stdin)).orFile(stdin), warn };
  let here = 0;
  const report = ({ instructions }: Pool): void => onProgress(here + instructions);
  const body = (pool: Pool): Promise<SampledResult> =>
    sampleHere(pool, sample, config, client, onOutput, (instructions) => {
      here = instructions;
      report(pool);
    });
  const { jobs = availableParallelism() } = options;
  return jobs === 1 ? Pool.serveHere(report, body) : Pool.serve(jobs, report, body);
}

/** Runs a program on the out-of-order core, in this thread unless it is sampled. A guest's fault is a result, not an error. */
export function simulate(options: SampledRunOptions): Promise<SampledResult>;
export function simulate(options: RunOptions & InsightOptions): Promise<Result>;
export async function simulate(
  options: RunOptions & InsightOptions & Partial<SampledRunOptions>,
): Promise<TimedResult> {
  checkOptions(options, { ...RUN_OPTIONS, ...INSIGHT_OPTIONS, sample: SAMPLE, jobs: JOBS });
  if (options.sample !== undefined) return simulateSampled({ ...options, sample: options.sample });
  if (options.jobs !== undefined)
    throw new SpeculaError('a run has one thread unless it is sampled. Drop --jobs, or add --sample.');
  const run = await prepare('run', options);
  const insight = new Insight(options);
  return insight.around(
    () => runTimed(run.job, run.config, consoleOf(run, options), run.onProgress, undefined, insight),
    run.warn,
  );
}

/** Runs a program on the emulator alone, with no timing. */
export async function execute(options: RunOptions & CommitLogOption): Promise<ExecutionResult> {
  checkOptions(options, { ...RUN_OPTIONS, ...COMMIT_LOG_OPTION });
  const run = await prepare('exec', options);
  const insight = new Insight(options);
  return insight.around(
    () => runFunctional(run.job, consoleOf(run, options), run.onProgress, insight),
    run.warn,
  );
}
