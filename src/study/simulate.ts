/** The library's entries for one program, behind `specula run`, `exec` and `checkpoint`. */
import { type CheckpointResult, takeCheckpoint } from '../run/checkpoint/take.js';
import type { ExecutionResult, Result } from '../run/result.js';
import { executeRequest, simulateRequest } from '../run/run.js';
import { type CheckpointOptions, parseCheckpointOptions } from './options/checkpoint.js';
import type { CommitLogOption, InsightOptions } from './options/insight.js';
import {
  type AnyRunOptions,
  parseExecuteOptions,
  parseSimulateOptions,
  type RunOptions,
  type SampledRunOptions,
} from './options/run.js';
import type { SampledResult, TimedResult } from './sample/result.js';
import { simulateSampled } from './sample/sampled-run.js';

/** Runs a program on the out-of-order core, in this thread unless it is sampled. A guest's fault is a result, not an error. */
export function simulate(options: SampledRunOptions): Promise<SampledResult>;
export function simulate(options: RunOptions & InsightOptions): Promise<Result>;
export async function simulate(options: AnyRunOptions): Promise<TimedResult> {
  const { request, callbacks } = await parseSimulateOptions(options);
  return 'jobs' in request ? simulateSampled(request, callbacks) : simulateRequest(request, callbacks);
}

/** Runs a program on the emulator alone, with no timing. */
export async function execute(options: RunOptions & CommitLogOption): Promise<ExecutionResult> {
  const { request, callbacks } = await parseExecuteOptions(options);
  return executeRequest(request, callbacks);
}

/** Fast-forwards a program, and stores its state for `restore`. It changes none of the guest's files on the host. */
export async function checkpoint(options: CheckpointOptions): Promise<CheckpointResult> {
  const { request, callbacks } = await parseCheckpointOptions(options);
  return takeCheckpoint(request, callbacks);
}
