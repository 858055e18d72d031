/** Runs a program's share of a comparison on this machine. One run's failure does not stop the others. */
import { SpeculaError } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import { windowSlotsOf } from '../../core/pipeline.js';
import { warmingKeyOf } from '../../core/warming/warm-state.js';
import type { HostAccesses } from '../../os/files/host-accesses.js';
import type { Job } from '../../workload/job.js';
import { sampleInWorker } from '../sample/in-worker.js';
import type { SampleJob } from '../sample/plan.js';
import { type Client, needsFreshThread, Pool } from '../workers/pool.js';
import type { SharedInput } from '../workers/shared-input.js';
import { hasFastForward, type Outset, startingAt } from '../workers/shared-start.js';
import type { PlannedProgram, PlannedRun } from './plan.js';
import type { Provenance, RunTracker } from './run-tracker.js';

/** Where all of a program's runs begin, and what was seen on the way there. */
export interface SharedStart extends Provenance {
  readonly outset: Outset | undefined;
}

const NO_START: SharedStart = { outset: undefined, warnings: [], hostAccesses: [] };

/** A client that gathers the provenance of its tasks. */
class ProvenanceRecorder implements Client, Provenance {
  readonly warnings: string[] = [];
  readonly hostAccesses: HostAccesses[] = [];
  readonly warn = (message: string): void => void this.warnings.push(message);
  readonly notice = (hostAccesses: HostAccesses): void => void this.hostAccesses.push(hostAccesses);

  constructor(
    readonly input: SharedInput,
    readonly shareDone?: Client['shareDone'],
  ) {}

  after(earlier: Provenance): Provenance {
    return {
      warnings: [...earlier.warnings, ...this.warnings],
      hostAccesses: [...earlier.hostAccesses, ...this.hostAccesses],
    };
  }
}

function causeOf(error: unknown): string {
  if (error instanceof SpeculaError) return error.message;
  const { message, code } = error as NodeJS.ErrnoException;
  if (code === 'ERR_WORKER_OUT_OF_MEMORY') return 'its thread ran out of memory. Try smaller tables.';
  if (message.startsWith('worker exited')) return 'its thread was stopped. Give the same command again.';
  return `internal error: ${message}. Please report it, with the output of the same "specula run" and --log-level debug.`;
}

export const sharesStart = ({ job, sample }: PlannedProgram, runs: readonly PlannedRun[]): boolean =>
  !sample && hasFastForward(job) && runs.length > 1;

export async function makeStart(pool: Pool, { job, input }: PlannedProgram): Promise<SharedStart> {
  const recorder = new ProvenanceRecorder(input);
  const outset = await pool.inTurn((lane) => pool.ask(lane, 'start', { job }, recorder));
  return { outset, ...recorder.after(NO_START) };
}

/** The runs, in groups that can share their warming. */
const warmedAlike = ({ slice }: Job, runs: readonly PlannedRun[]): PlannedRun[][] =>
  groupBy(runs, (run) => (slice.prewarm === 0 ? '' : (warmingKeyOf(run.config) ?? run.key)));

function shareDoneOf({ slice, snapshot }: Job): Client['shareDone'] {
  const { skip, warmup, limit } = slice;
  if (limit === undefined || slice.from !== undefined) return undefined;
  const start = (snapshot?.hart.instructions ?? 0) + skip;
  return (instructions) => Math.min(1, Math.max(0, (instructions - start) / (warmup + limit)));
}

export class LocalRunner {
  constructor(
    private readonly pool: Pool,
    private readonly tracker: RunTracker,
  ) {}

  /** Ends each of `runs`. `given` is a start that was made elsewhere. */
  async run(program: PlannedProgram, runs: readonly PlannedRun[], given = NO_START): Promise<void> {
    if (runs.length === 0) return;
    try {
      if (program.sample) return await this.runSampled(program, program.sample, runs);
      const start = sharesStart(program, runs) ? await makeStart(this.pool, program) : given;
      await this.pool.map(warmedAlike(program.job, runs), (group) => this.runAlike(program, group, start));
    } catch (error) {
      for (const run of runs)
        if (!this.tracker.endingOf(program, run)) this.tracker.fail(program, run, causeOf(error));
    }
  }

  private async runAlike(
    program: PlannedProgram,
    runs: readonly PlannedRun[],
    start: SharedStart,
  ): Promise<void> {
    const { pool } = this;
    let job = startingAt(start.outset, program.job);
    let provenance: Provenance = start;
    if (runs.length > 1 && job.slice.prewarm > 0) {
      const [{ config }] = runs.toSorted((a, b) => windowSlotsOf(b.config) - windowSlotsOf(a.config));
      const recorder = new ProvenanceRecorder(program.input);
      // If this fails, each run warms for itself, and so only those fail that must.
      const warmed = await pool
        .inTurn((lane) => pool.ask(lane, 'start', { job, config }, recorder))
        .catch(() => undefined);
      job = startingAt(warmed, job);
      provenance = recorder.after(start);
    }
    await Promise.all(runs.map((run) => this.runWhole(program, run, job, provenance)));
  }

  private runWhole(program: PlannedProgram, run: PlannedRun, job: Job, start: Provenance): Promise<void> {
    const { pool, tracker } = this;
    const recorder = new ProvenanceRecorder(program.input, shareDoneOf(job));
    return pool.inTurn(async (lane) => {
      try {
        const result = await pool.ask(lane, 'run', { job, config: run.config }, recorder);
        tracker.succeed(program, run, result, recorder.after(start));
        if (needsFreshThread(run.config, result.prewarm + result.warmup + result.instructions))
          await lane.stop();
      } catch (error) {
        tracker.fail(program, run, causeOf(error));
      }
    });
  }

  private async runSampled(
    program: PlannedProgram,
    sample: SampleJob,
    runs: readonly PlannedRun[],
  ): Promise<void> {
    const shared = new ProvenanceRecorder(program.input);
    const machines = runs.map(({ config }) => ({ config, client: new ProvenanceRecorder(program.input) }));
    const endings = await sampleInWorker(this.pool, sample, machines, shared, this.tracker.warn);
    for (const [index, ending] of endings.entries()) {
      if (ending.status === 'rejected') this.tracker.fail(program, runs[index], causeOf(ending.reason));
      else this.tracker.succeed(program, runs[index], ending.value, machines[index].client.after(shared));
    }
  }
}

/** No more programs are in hand than there are threads, so few starts are in memory at once. */
export function runLocally(
  programs: readonly PlannedProgram[],
  tracker: RunTracker,
  jobs: number,
  onProgress: (pool: Pool) => void,
): Promise<unknown> {
  return Pool.serve(jobs, onProgress, (pool) => {
    const runner = new LocalRunner(pool, tracker);
    return pool.map(programs, (program) => runner.run(program, tracker.pending(program)));
  });
}
