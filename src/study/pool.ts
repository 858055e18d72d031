/** Runs simulations side by side, in worker threads. */
import { pathToFileURL } from 'node:url';
import type { Piscina } from 'piscina';
import { SpeculaError } from '../base/errors.js';
import { readToEnd } from '../os/console.js';
import type { Input } from './host-console.js';
import { packagePath } from './package-files.js';
import type { Result } from './result.js';
import { sharedCopy } from './shared-bytes.js';
import type { Outcome, Task } from './worker.js';

export interface PoolProgress {
  finished: number;
  runs: number;
  /** Completed by all runs together. */
  instructions: number;
}

interface Run extends Pick<Task, 'job' | 'config' | 'stdin'> {
  /** Names it in messages. */
  readonly label: string;
}

interface PoolOptions {
  readonly jobs: number;
  /** The input of the runs that have none of their own. */
  readonly input: Input;
  readonly warn: (message: string) => void;
  readonly onProgress: ((progress: PoolProgress) => void) | undefined;
}

const PROGRESS_MILLISECONDS = 100;
/**
 * A thread's first simulation gets code specialised to it, and later ones get slower, general code.
 * From about this many instructions, that outweighs starting a thread and compiling again.
 */
const FRESH_THREAD_INSTRUCTIONS = 8e6;

/** One thread at a time, replaced after each long run, since the next is likely to be long too. */
class Lane {
  private thread: Piscina<Task, Outcome> | undefined = undefined;

  constructor(private readonly Pool: typeof Piscina) {}

  async run(task: Task): Promise<Outcome> {
    this.thread ??= new this.Pool({
      filename: pathToFileURL(packagePath('dist/study/worker.js')).href,
      minThreads: 1,
      maxThreads: 1,
      // Options of the parent, such as --input-type, can stop a worker from starting.
      execArgv: [],
    });
    const outcome = await this.thread.run(task);
    if (task.progress[0] - task.job.slice.skip > FRESH_THREAD_INSTRUCTIONS) await this.stop();
    return outcome;
  }

  async stop(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    await thread?.destroy();
  }
}

/** Returns the results in the order of the runs. The first refusal stops them all. */
export async function runInParallel(runs: readonly Run[], options: PoolOptions): Promise<Result[]> {
  const { Piscina: Pool } = await import('piscina');
  const lanes = Array.from({ length: Math.min(runs.length, options.jobs) }, () => new Lane(Pool));
  const results: Result[] = [];
  const completed = new Float64Array(new SharedArrayBuffer(8 * runs.length));
  let started = 0;
  let finished = 0;
  // Input is read only if a guest asks for it, since an inherited pipe may never be closed.
  let commonInput: Uint8Array | undefined;

  const runOne = async (lane: Lane, index: number): Promise<Result> => {
    const { job, config, label, stdin = commonInput } = runs[index];
    const fileSize = runs[index].stdin?.length ?? options.input.fileSize;
    const outcome = await lane.run({
      job,
      config,
      stdin,
      fileSize,
      progress: completed.subarray(index, index + 1),
    });
    if ('refusal' in outcome) throw new SpeculaError(`${label}: ${outcome.refusal}`);
    if ('needsInput' in outcome) {
      commonInput ??= sharedCopy(readToEnd(options.input.read));
      return runOne(lane, index);
    }
    for (const warning of outcome.warnings) options.warn(`${job.program.name}: ${warning}`);
    finished++;
    return outcome.result;
  };
  const work = async (lane: Lane): Promise<void> => {
    while (started < runs.length) {
      const index = started++;
      results[index] = await runOne(lane, index);
    }
  };

  const timer = setInterval(() => {
    options.onProgress?.({
      finished,
      runs: runs.length,
      instructions: completed.reduce((sum, count) => sum + count),
    });
  }, PROGRESS_MILLISECONDS);
  try {
    await Promise.all(lanes.map(work));
    return results;
  } finally {
    started = runs.length;
    clearInterval(timer);
    await Promise.all(lanes.map((lane) => lane.stop()));
  }
}
