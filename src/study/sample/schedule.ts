/** Takes a program from its plan to a result for each machine, with the intervals in parallel. */
import type { MachineConfig } from '../../core/settings.js';
import { type Client, needsFreshThread, type Pool } from '../workers/pool.js';
import { Turns } from '../workers/turns.js';
import { estimate } from './estimate.js';
import type { IntervalJob, IntervalResult } from './interval.js';
import type { SampleJob } from './plan.js';
import type { SampledResult } from './result.js';
import { isLarge } from './starts/saved-start.js';
import type { Source } from './starts/source.js';

export interface Machine {
  readonly config: MachineConfig;
  readonly client: Client;
}

/** One machine's intervals. Once one has failed, the rest are not simulated. */
class Intervals {
  readonly parts: Promise<IntervalResult>[] = [];
  failure: Promise<unknown> | undefined = undefined;

  constructor(readonly machine: Machine) {}

  /** It waits for one of `turns` too, if there are any. */
  add(pool: Pool, job: Omit<IntervalJob, 'config'>, turns: Turns | undefined): Promise<IntervalResult> {
    const { config, client } = this.machine;
    const simulate = (): Promise<IntervalResult> =>
      pool.inTurn(async (lane) => {
        await this.failure;
        const result = await pool.ask(lane, 'interval', { ...job, config }, client);
        const { functionalWarmup, warmup } = job.planned;
        if (needsFreshThread(config, functionalWarmup + warmup + job.length)) await lane.stop();
        return result;
      });
    const part = turns ? turns.take(simulate) : simulate();
    part.catch(() => {
      this.failure ??= part;
    });
    this.parts.push(part);
    return part;
  }
}

/** Starts are made no faster than they are used, so few are in memory or on disk at once. */
export async function simulateIntervals(
  pool: Pool,
  { job, settings }: SampleJob,
  source: Source,
  machines: readonly Machine[],
): Promise<PromiseSettledResult<SampledResult>[]> {
  const { plan } = source;
  const all = machines.map((machine) => new Intervals(machine));
  // The second pass holds a copy of a large guest even while it waits, so it counts as one of the jobs.
  const mostLarge = Math.max(1, pool.jobs - 1);
  const large = new Turns(mostLarge);
  const largeInUse: Promise<unknown>[] = [];
  let seconds = plan.seconds;
  for (const planned of plan.intervals) {
    if (largeInUse.length > mostLarge) await largeInUse.shift();
    const made = await pool.inTurn(() => (all.every(({ failure }) => failure) ? undefined : source.next()));
    if (!made) break;
    seconds += made.seconds;
    const { start } = made;
    const turns = source.holdsGuest && isLarge(start) ? large : undefined;
    const parts = all.map((each) => each.add(pool, { job, start, planned, length: plan.interval }, turns));
    if (turns) largeInUse.push(Promise.allSettled(parts).then(() => source.release(start)));
  }
  await Promise.allSettled(all.flatMap(({ parts }) => parts));
  return Promise.allSettled(
    all.map(async ({ machine: { config, client }, parts }) =>
      estimate(settings, plan, config, await Promise.all(parts), seconds, client.warn),
    ),
  );
}
