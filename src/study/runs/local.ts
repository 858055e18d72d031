/** Runs a program's share of a comparison on this machine. One run's failure does not stop the others. */
import { SpeculaError } from '../../base/errors.js';
import type { HostAccesses } from '../../os/files/host-accesses.js';
import type { Snapshot } from '../../os/snapshot.js';
import type { Job } from '../../workload/job.js';
import type { SampleJob } from '../sample/plan.js';
import { sampleInWorker } from '../sample/schedule.js';
import { type Client, needsFreshThread, Pool } from '../workers/pool.js';
import type { SharedInput } from '../workers/shared-input.js';
import { hasFastForward, startingAt } from '../workers/shared-start.js';
import type { Evidence, Ledger } from './ledger.js';
import type { PlannedProgram, PlannedRun } from './plan.js';

/** Where all of a program's runs begin, and what was seen on the way there. */
export interface SharedStart extends Evidence {
  readonly snapshot: Snapshot | undefined;
}

const NO_START: SharedStart = { snapshot: undefined, warnings: [], hostAccesses: [] };

/** A client that gathers the evidence of its tasks. */
class Witness implements Client, Evidence {
  readonly warnings: string[] = [];
  readonly hostAccesses: HostAccesses[] = [];
  readonly warn = (message: string): void => void this.warnings.push(message);
  readonly notice = (hostAccesses: HostAccesses): void => void this.hostAccesses.push(hostAccesses);

  constructor(
    readonly input: SharedInput,
    readonly shareDone?: Client['shareDone'],
  ) {}

  after(earlier: Evidence): Evidence {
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
  const witness = new Witness(input);
  const snapshot = await pool.inTurn((lane) => pool.ask(lane, 'start', job, witness));
  return { snapshot, ...witness.after(NO_START) };
}

function shareDoneOf({ slice, snapshot }: Job): Client['shareDone'] {
  const { skip, warmup, limit } = slice;
  if (limit === undefined || slice.from !== undefined) return undefined;
  const start = (snapshot?.hart.instructions ?? 0) + skip;
  return (instructions) => Math.min(1, Math.max(0, (instructions - start) / (warmup + limit)));
}

export class LocalRunner {
  constructor(
    private readonly pool: Pool,
    private readonly ledger: Ledger,
  ) {}

  /** Ends each of `runs`. `given` is a start that was made elsewhere. */
  async run(program: PlannedProgram, runs: readonly PlannedRun[], given = NO_START): Promise<void> {
    if (runs.length === 0) return;
    try {
      if (program.sample) return await this.runSampled(program, program.sample, runs);
      const start = sharesStart(program, runs) ? await makeStart(this.pool, program) : given;
      await Promise.all(runs.map((run) => this.runWhole(program, run, start)));
    } catch (error) {
      for (const run of runs)
        if (!this.ledger.endingOf(program, run)) this.ledger.fail(program, run, causeOf(error));
    }
  }

  private runWhole(program: PlannedProgram, run: PlannedRun, start: SharedStart): Promise<void> {
    const { pool, ledger } = this;
    const job = start.snapshot ? startingAt(start.snapshot, program.job) : program.job;
    const witness = new Witness(program.input, shareDoneOf(job));
    return pool.inTurn(async (lane) => {
      try {
        const result = await pool.ask(lane, 'run', { job, config: run.config }, witness);
        ledger.succeed(program, run, result, witness.after(start));
        if (needsFreshThread(run.config, result.warmup + result.instructions)) await lane.stop();
      } catch (error) {
        ledger.fail(program, run, causeOf(error));
      }
    });
  }

  private async runSampled(
    program: PlannedProgram,
    sample: SampleJob,
    runs: readonly PlannedRun[],
  ): Promise<void> {
    const shared = new Witness(program.input);
    const machines = runs.map(({ config }) => ({ config, client: new Witness(program.input) }));
    const endings = await sampleInWorker(this.pool, sample, machines, shared);
    for (const [index, ending] of endings.entries()) {
      if (ending.status === 'rejected') this.ledger.fail(program, runs[index], causeOf(ending.reason));
      else this.ledger.succeed(program, runs[index], ending.value, machines[index].client.after(shared));
    }
  }
}

/** No more programs are in hand than there are threads, so few starts are in memory at once. */
export function runLocally(
  programs: readonly PlannedProgram[],
  ledger: Ledger,
  jobs: number,
  onProgress: (pool: Pool) => void,
): Promise<unknown> {
  return Pool.serve(jobs, onProgress, (pool) => {
    const runner = new LocalRunner(pool, ledger);
    return pool.map(programs, (program) => runner.run(program, ledger.pending(program)));
  });
}
