/** Takes a program from its plan to a result for each machine, with the intervals in parallel. */
import { setImmediate } from 'node:timers/promises';
import type { MachineConfig } from '../../core/settings.js';
import type { ProgressHandler } from '../fast-forward.js';
import { HostConsole, type OutputHandler } from '../host-console.js';
import { type Client, FRESH_THREAD_INSTRUCTIONS, type Pool } from '../pool.js';
import { estimate } from './estimate.js';
import type { IntervalJob, IntervalResult } from './interval.js';
import { type Plan, planSample, type SampleJob } from './plan.js';
import type { SampledResult } from './result.js';
import { Scout, type Start } from './scout.js';

/** A machine, and the name that a refusal gives its run. */
export interface Machine {
  readonly config: MachineConfig;
  readonly label: string;
}

/** Starts are made no faster than they are used, so few are in memory at once. */
async function simulateIntervals(
  pool: Pool,
  { job, settings }: SampleJob,
  plan: Plan,
  nextStart: () => Promise<Start>,
  machines: readonly Machine[],
  client: Client,
): Promise<SampledResult[]> {
  const parts = machines.map((): Promise<IntervalResult>[] => []);
  let failure: Promise<unknown> | undefined;
  let seconds = plan.seconds;
  for (const planned of plan.intervals) {
    const start = await pool.inTurn(() => failure?.then(nextStart) ?? nextStart());
    seconds += start.seconds;
    for (const [index, { config, label }] of machines.entries()) {
      const interval: IntervalJob = { job, config, start, planned, length: plan.interval };
      const part = pool.inTurn(async (lane) => {
        await failure;
        const result = await pool.ask(lane, 'interval', interval, { ...client, label });
        if (planned.warmup + plan.interval > FRESH_THREAD_INSTRUCTIONS) await lane.stop();
        return result;
      });
      part.catch(() => {
        failure ??= part;
      });
      parts[index].push(part);
    }
  }
  const results = await Promise.all(parts.map((ofMachine) => Promise.all(ofMachine)));
  return machines.map(({ config }, index) =>
    estimate(settings, plan, config, results[index], seconds, client.warn),
  );
}

/** Both passes run in a thread of their own, so that other programs' may run beside them. */
export async function sampleInWorker(
  pool: Pool,
  sample: SampleJob,
  machines: readonly Machine[],
  client: Client,
): Promise<SampledResult[]> {
  const lane = pool.newLane();
  const plan = await pool.inTurn(() => pool.ask(lane, 'plan', sample, client));
  const nextStart = (): Promise<Start> => pool.ask(lane, 'nextStart', undefined, client);
  const results = await simulateIntervals(pool, sample, plan, nextStart, machines, client);
  await lane.stop();
  return results;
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
  const { input, warn, label } = client;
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
    const [result] = await simulateIntervals(pool, sample, plan, nextStart, [{ config, label }], client);
    return result;
  } finally {
    scout.close();
  }
}
