/** Turns the options of `simulate` and `execute` into a request. The cheap checks come first. */
import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { CALLBACK, checkOptions, machineOf, type OptionTypes, warnerOf } from '../../config/options.js';
import { loadAndRestore } from '../../run/checkpoint/restore.js';
import type { RunCallbacks, RunRequest } from '../../run/request.js';
import { type OutputHandler, passThrough } from '../../run/steps/host-console.js';
import { profiled } from '../../workload/job.js';
import type { Purpose } from '../../workload/load.js';
import type { ProgramSpec } from '../../workload/spec/spec.js';
import { inputsOf } from '../../workload/suite/selection.js';
import { sampleJobsOf, warnOfShortTraining } from '../sample/jobs.js';
import type { SampledRunRequest } from '../sample/sampled-run.js';
import type { SampleMethod } from '../sample/settings.js';
import { callerInputOf, GUEST_OPTIONS, type GuestOptions, guestSpecOf, JOBS } from './guest.js';
import {
  COMMIT_LOG_OPTION,
  type CommitLogOption,
  INSIGHT_OPTIONS,
  type InsightOptions,
  insightOf,
  refuseInsight,
} from './insight.js';
import { SAMPLE, type SampleOptions, sampleSpecOf } from './sample.js';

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

export type AnyRunOptions = RunOptions & InsightOptions & Partial<SampledRunOptions>;

/** What an entry of the library hands on. */
export interface Parsed<Request> {
  readonly request: Request;
  readonly callbacks: RunCallbacks;
}

export const RUN_OPTIONS: OptionTypes = {
  program: [z.string(), 'a name or a path'],
  ...GUEST_OPTIONS,
  onOutput: CALLBACK,
};

export function callbacksOf(options: RunOptions & InsightOptions): RunCallbacks {
  const { onOutput = passThrough, pipeview } = options;
  return {
    warn: warnerOf(options),
    onOutput,
    onProgress: (instructions) => options.onProgress?.({ instructions }),
    onDiagram: typeof pipeview === 'object' ? pipeview.onDiagram : undefined,
  };
}

export function programSpecOf(options: RunOptions): ProgramSpec {
  const { program } = options;
  if (program === undefined)
    throw new SpeculaError('no program was given. Give a path, or a name from "specula list".');
  return { ...guestSpecOf(options), program };
}

async function parseRun(options: RunOptions & InsightOptions, purpose: Purpose): Promise<Parsed<RunRequest>> {
  const { program, machine = '', restore = '' } = options;
  const callbacks = callbacksOf(options);
  const spec = programSpecOf(options);
  const config = machineOf(options, callbacks.warn);
  const insight = insightOf(options, () => [...inputsOf([program]), machine, restore]);
  const [workload] = await loadAndRestore(spec, purpose, callbacks.warn);
  return { request: { ...workload, stdin: callerInputOf(options), config, insight }, callbacks };
}

export function parseExecuteOptions(options: RunOptions & CommitLogOption): Promise<Parsed<RunRequest>> {
  checkOptions(options, { ...RUN_OPTIONS, ...COMMIT_LOG_OPTION });
  return parseRun(options, { command: 'exec' });
}

export async function parseSimulateOptions(
  options: AnyRunOptions,
): Promise<Parsed<RunRequest | SampledRunRequest>> {
  checkOptions(options, { ...RUN_OPTIONS, ...INSIGHT_OPTIONS, sample: SAMPLE, jobs: JOBS });
  const given = options.sample === undefined ? undefined : sampleSpecOf(options.sample);
  if (given) refuseInsight(options);
  const { request, callbacks } = await parseRun(options, { command: 'run', isSampled: given !== undefined });
  const [sample] = sampleJobsOf([request], given);
  if (!sample) {
    if (options.jobs === undefined) return { request, callbacks };
    throw new SpeculaError('a run has one thread unless it is sampled. Drop --jobs, or add --sample.');
  }
  refuseInsight(options, true);
  const { stdin, stdinFile, config } = request;
  warnOfShortTraining([sample], [config], callbacks.warn);
  const { jobs = availableParallelism() } = options;
  const job = options.profile ? profiled(sample.job, callbacks.warn) : sample.job;
  return { request: { sample: { ...sample, job }, stdin, stdinFile, config, jobs }, callbacks };
}
