/** Runs simulations side by side, in worker threads. */
import { pathToFileURL } from 'node:url';
import type { Piscina } from 'piscina';
import { SpeculaError } from '../../base/errors.js';
import type { MachineConfig } from '../../core/settings.js';
import { packagePath } from '../../host/package-files.js';
import type { HostAccesses } from '../../os/files/host-accesses.js';
import { pluginSourcesOf } from '../../plugins/load/transfer.js';
import type { SharedInput } from './shared-input.js';
import { Turns } from './turns.js';
import {
  type Outcome,
  type Task,
  type TaskInput,
  type TaskName,
  type TaskOutput,
  TaskRunner,
} from './worker.js';

/** On whose behalf a task runs. */
export interface Client {
  readonly input: SharedInput;
  readonly warn: (message: string) => void;
  readonly notice?: (hostAccesses: HostAccesses) => void;
  /** The share of its run that is done, from the task's count of instructions. */
  readonly shareDone?: (instructions: number) => number;
}

const PROGRESS_MILLISECONDS = 100;
/**
 * A run reserves 6 GB of addresses. V8 takes that for an emergency, and throws away its caches, if it is over half
 * of this limit.
 */
const THREAD_HEAP_MEGABYTES = 16_384;
const FRESH_THREAD_INSTRUCTIONS = 8e6;

/**
 * A core with a plug-in runs as JavaScript, which V8 fits to a thread's first machine and makes slower for later
 * ones. For long runs, that outweighs starting a thread.
 */
export const needsFreshThread = (config: MachineConfig, instructions: number): boolean =>
  instructions > FRESH_THREAD_INSTRUCTIONS && pluginSourcesOf(config).length > 0;

/** Where one task at a time runs. */
export interface Lane {
  run(task: Task): Promise<Outcome>;
  stop(): Promise<void>;
}

/** Its thread starts when it is needed. */
class ThreadLane implements Lane {
  private thread: Piscina<Task, Outcome> | undefined = undefined;

  constructor(private readonly Threads: typeof Piscina) {}

  /** After a failure that is no refusal, the thread is in speculation, so the next task gets another. */
  async run(task: Task): Promise<Outcome> {
    this.thread ??= new this.Threads({
      filename: pathToFileURL(packagePath('dist/study/workers/worker.js')).href,
      minThreads: 1,
      maxThreads: 1,
      // Options of the parent, such as --input-type, can stop a worker from starting.
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: THREAD_HEAP_MEGABYTES },
    });
    try {
      return await this.thread.run(task);
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  async stop(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    await thread?.destroy();
  }
}

export class Pool {
  private readonly lanes: Lane[] = [];
  private readonly idle: Lane[] = [];
  private readonly turns: Turns;
  private isClosed = false;
  private readonly running = new Map<Float64Array, Client>();
  private completed = 0;

  private constructor(
    private readonly makeLane: () => Lane,
    readonly jobs: number,
  ) {
    this.turns = new Turns(jobs);
  }

  /** The threads end with `body`, so its first refusal stops them all. */
  static async serve<T>(
    jobs: number,
    onProgress: (pool: Pool) => void,
    body: (pool: Pool) => Promise<T>,
  ): Promise<T> {
    const { Piscina: Threads } = await import('piscina');
    const pool = new Pool(() => new ThreadLane(Threads), jobs);
    const timer = setInterval(() => onProgress(pool), PROGRESS_MILLISECONDS);
    try {
      return await body(pool);
    } finally {
      pool.isClosed = true;
      clearInterval(timer);
      await Promise.all(pool.lanes.map((lane) => lane.stop()));
    }
  }

  /** The same for one job at a time, in the calling thread, which is kept busy. */
  static serveHere<T>(onProgress: (pool: Pool) => void, body: (pool: Pool) => Promise<T>): Promise<T> {
    const { run } = new TaskRunner(() => onProgress(pool));
    const pool: Pool = new Pool(() => ({ run, stop: async () => {} }), 1);
    return body(pool);
  }

  /** Completed by all tasks together. */
  get instructions(): number {
    return [...this.running.keys()].reduce((sum, [count]) => sum + count, this.completed);
  }

  /** The sum of the shares that are done of the runs under way. */
  get partsDone(): number {
    return [...this.running].reduce((sum, [[count], client]) => sum + (client.shareDone?.(count) ?? 0), 0);
  }

  /** One beside those that take turns, for a thread that keeps something between tasks. */
  newLane(): Lane {
    this.lanes.push(this.makeLane());
    return this.lanes[this.lanes.length - 1];
  }

  /** Waits until fewer than `jobs` are at work. Turns come in the order in which they were asked for. */
  inTurn<T>(body: (lane: Lane) => T | Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      const lane = this.idle.pop() ?? this.newLane();
      try {
        return await body(lane);
      } finally {
        this.idle.push(lane);
      }
    });
  }

  /** Returns the results in the order of the items, of which no more than `jobs` are in hand at once. */
  async map<Item, T>(items: readonly Item[], body: (item: Item) => Promise<T>): Promise<T[]> {
    const results: T[] = [];
    let started = 0;
    const work = async (): Promise<void> => {
      while (started < items.length) {
        const index = started++;
        results[index] = await body(items[index]);
      }
    };
    await Promise.all(Array.from({ length: Math.min(items.length, this.jobs) }, work));
    return results;
  }

  async ask<Name extends TaskName>(
    lane: Lane,
    name: Name,
    argument: TaskInput<Name>,
    client: Client,
  ): Promise<TaskOutput<Name>> {
    if (this.isClosed) throw new Error('the pool has closed');
    const { input } = client;
    const progress = new Float64Array(new SharedArrayBuffer(8));
    this.running.set(progress, client);
    const plugins =
      argument && 'config' in argument && argument.config ? pluginSourcesOf(argument.config) : [];
    const outcome = await lane
      .run({ name, argument, plugins, stdin: input.bytes, fileSize: input.fileSize, progress })
      .finally(() => this.running.delete(progress));
    this.completed += progress[0];
    if ('refusal' in outcome) throw new SpeculaError(outcome.refusal);
    if ('needsInput' in outcome) {
      input.load();
      return this.ask(lane, name, argument, client);
    }
    for (const warning of outcome.warnings) client.warn(warning);
    client.notice?.(outcome.hostAccesses);
    return outcome.answer as TaskOutput<Name>;
  }
}
