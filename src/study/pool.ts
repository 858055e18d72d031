/** Runs simulations side by side, in worker threads. */
import { pathToFileURL } from 'node:url';
import type { Piscina } from 'piscina';
import { SpeculaError } from '../base/errors.js';
import { packagePath } from './package-files.js';
import { pluginSourcesOf } from './plugins/transfer.js';
import type { SharedInput } from './shared-input.js';
import { type Answer, type Outcome, type Question, type Task, type TaskName, TaskRunner } from './worker.js';

export interface PoolProgress {
  finished: number;
  runs: number;
  /** Completed by all runs together. */
  instructions: number;
}

/** On whose behalf a task runs. */
export interface Client {
  /** Starts a refusal's message, unless it is empty. */
  readonly label: string;
  readonly input: SharedInput;
  readonly warn: (message: string) => void;
}

const PROGRESS_MILLISECONDS = 100;
/**
 * A thread's first simulation gets code specialised to it, and later ones get slower, general code.
 * From about this many instructions, that outweighs starting a thread and compiling again.
 */
export const FRESH_THREAD_INSTRUCTIONS = 8e6;

/** Where one task at a time runs. */
export interface Lane {
  run(task: Task): Promise<Outcome>;
  stop(): Promise<void>;
}

/** Its thread starts when it is needed. */
class ThreadLane implements Lane {
  private thread: Piscina<Task, Outcome> | undefined = undefined;

  constructor(private readonly Threads: typeof Piscina) {}

  run(task: Task): Promise<Outcome> {
    this.thread ??= new this.Threads({
      filename: pathToFileURL(packagePath('dist/study/worker.js')).href,
      minThreads: 1,
      maxThreads: 1,
      // Options of the parent, such as --input-type, can stop a worker from starting.
      execArgv: [],
    });
    return this.thread.run(task);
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
  private readonly waiting: ((lane: Lane) => void)[] = [];
  private busy = 0;
  private isClosed = false;
  private readonly running = new Set<Float64Array>();
  private completed = 0;

  private constructor(
    private readonly makeLane: () => Lane,
    readonly jobs: number,
  ) {}

  /** The threads end with `body`, so its first refusal stops them all. */
  static async serve<T>(
    jobs: number,
    onProgress: (instructions: number) => void,
    body: (pool: Pool) => Promise<T>,
  ): Promise<T> {
    const { Piscina: Threads } = await import('piscina');
    const pool = new Pool(() => new ThreadLane(Threads), jobs);
    const timer = setInterval(() => onProgress(pool.instructions), PROGRESS_MILLISECONDS);
    try {
      return await body(pool);
    } finally {
      pool.isClosed = true;
      clearInterval(timer);
      await Promise.all(pool.lanes.map((lane) => lane.stop()));
    }
  }

  /** The same for one job at a time, in the calling thread, which is kept busy. */
  static serveHere<T>(
    onProgress: (instructions: number) => void,
    body: (pool: Pool) => Promise<T>,
  ): Promise<T> {
    const { run } = new TaskRunner(() => onProgress(pool.instructions));
    const pool: Pool = new Pool(() => ({ run, stop: async () => {} }), 1);
    return body(pool);
  }

  /** Completed by all tasks together. */
  get instructions(): number {
    return [...this.running].reduce((sum, [count]) => sum + count, this.completed);
  }

  /** One beside those that take turns, for a thread that keeps something between tasks. */
  newLane(): Lane {
    this.lanes.push(this.makeLane());
    return this.lanes[this.lanes.length - 1];
  }

  /** Waits until fewer than `jobs` are at work. Turns come in the order in which they were asked for. */
  async inTurn<T>(body: (lane: Lane) => T | Promise<T>): Promise<T> {
    const lane =
      this.busy++ < this.jobs
        ? (this.idle.pop() ?? this.newLane())
        : await new Promise<Lane>((resolve) => this.waiting.push(resolve));
    try {
      return await body(lane);
    } finally {
      this.busy--;
      const next = this.waiting.shift();
      if (next) next(lane);
      else this.idle.push(lane);
    }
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
    question: Question<Name>,
    client: Client,
  ): Promise<Answer<Name>> {
    if (this.isClosed) throw new Error('the pool has closed');
    const { label, input, warn } = client;
    const progress = new Float64Array(new SharedArrayBuffer(8));
    this.running.add(progress);
    const outcome = await lane.run({
      name,
      question,
      plugins: question && 'config' in question ? pluginSourcesOf(question.config) : [],
      stdin: input.bytes,
      fileSize: input.fileSize,
      progress,
    });
    this.running.delete(progress);
    this.completed += progress[0];
    if ('refusal' in outcome)
      throw new SpeculaError(label ? `${label}: ${outcome.refusal}` : outcome.refusal);
    if ('needsInput' in outcome) {
      input.load();
      return this.ask(lane, name, question, client);
    }
    for (const warning of outcome.warnings) warn(warning);
    return outcome.answer as Answer<Name>;
  }
}
