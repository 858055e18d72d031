/** Takes a program from its plan to a result for each machine, with the intervals in parallel. */
import { setImmediate } from 'node:timers/promises';
import type { MachineConfig } from '../../core/settings.js';
import type { ProgressHandler } from '../../run/steps/fast-forward.js';
import { HostConsole, type OutputHandler } from '../../run/steps/host-console.js';
import { type Client, needsFreshThread, type Pool } from '../workers/pool.js';
import { estimate } from './estimate.js';
import type { IntervalJob, IntervalResult } from './interval.js';
import { type Plan, planSample, type SampleJob } from './plan.js';
import type { SampledResult } from './result.js';
import { Scout, type Start } from './scout.js';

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
async function simulateIntervals(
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

/** Both passes run in this thread, so the guest's output can be passed on. `report` gets their instructions. */
export async function sampleHere(
  pool: Pool,
  sample: SampleJob,
  config: MachineConfig,
  client: Client,
  onOutput: OutputHandler,
  report: ProgressHandler,
): Promise<SampledResult> {
  const { input, warn } = client;
  let [before, latest] = [0, 0];
  const add: ProgressHandler = (instructions) => {
    latest = instructions;
    report(before + latest);
  };
  const endStep = (): void => {
    [before, latest] = [before + latest, 0];
  };
  const plan = await planSample(sample, new HostConsole(input.open(), onOutput, warn), add);
  const scout = new Scout(sample.job, plan, new HostConsole(input.open(), () => {}, warn));
  const nextStart = async (): Promise<Start> => {
    // The last interval must get to its thread before this one is busy again.
    await setImmediate();
    endStep();
    return scout.next(add);
  };
  try {
    const [ending] = await simulateIntervals(pool, sample, plan, nextStart, [{ config, client }]);
    if (ending.status === 'rejected') throw ending.reason;
    return ending.value;
  } finally {
    scout.close();
  }
}
