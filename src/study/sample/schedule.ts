/** Takes a program from its plan to a result for each machine, with the intervals in parallel. */
import type { MachineConfig } from '../../core/settings.js';
import { type Client, needsFreshThread, type Pool } from '../workers/pool.js';
import { estimate } from './estimate.js';
import type { IntervalJob, IntervalResult } from './interval.js';
import type { Plan, SampleJob } from './plan.js';
import type { SampledResult } from './result.js';
import type { Start } from './snapshotter.js';

export interface Machine {
  readonly config: MachineConfig;
  readonly client: Client;
}

/** One machine's intervals. Once one has failed, the rest are not simulated. */
class Intervals {
  readonly parts: Promise<IntervalResult>[] = [];
  failure: Promise<unknown> | undefined = undefined;

  constructor(readonly machine: Machine) {}

  add(pool: Pool, job: Omit<IntervalJob, 'config'>): void {
    const { config, client } = this.machine;
    const part = pool.inTurn(async (lane) => {
      await this.failure;
      const result = await pool.ask(lane, 'interval', { ...job, config }, client);
      if (needsFreshThread(config, job.planned.warmup + job.length)) await lane.stop();
      return result;
    });
    part.catch(() => {
      this.failure ??= part;
    });
    this.parts.push(part);
  }
}

/** Starts are made no faster than they are used, so few are in memory at once. */
export async function simulateIntervals(
  pool: Pool,
  { job, settings }: SampleJob,
  plan: Plan,
  nextStart: () => Promise<Start>,
  machines: readonly Machine[],
): Promise<PromiseSettledResult<SampledResult>[]> {
  const all = machines.map((machine) => new Intervals(machine));
  let seconds = plan.seconds;
  for (const planned of plan.intervals) {
    const start = await pool.inTurn(() => (all.every(({ failure }) => failure) ? undefined : nextStart()));
    if (!start) break;
    seconds += start.seconds;
    for (const intervals of all) intervals.add(pool, { job, start, planned, length: plan.interval });
  }
  return Promise.allSettled(
    all.map(async ({ machine: { config, client }, parts }) =>
      estimate(settings, plan, config, await Promise.all(parts), seconds, client.warn),
    ),
  );
}

/** Both passes run for `client` in a thread of their own, so that other programs' may run beside them. */
export async function sampleInWorker(
  pool: Pool,
  sample: SampleJob,
  machines: readonly Machine[],
  client: Client,
): Promise<PromiseSettledResult<SampledResult>[]> {
  const lane = pool.newLane();
  try {
    const plan = await pool.inTurn(() => pool.ask(lane, 'plan', sample, client));
    const nextStart = (): Promise<Start> => pool.ask(lane, 'nextStart', undefined, client);
    return await simulateIntervals(pool, sample, plan, nextStart, machines);
  } finally {
    await lane.stop();
  }
}
