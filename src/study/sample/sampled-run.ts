/** One sampled run on one machine. Both passes run in this thread, so that the guest's output can be passed on. */
import { setImmediate } from 'node:timers/promises';
import type { RunCallbacks, RunRequest } from '../../run/request.js';
import type { ProgressHandler } from '../../run/steps/fast-forward.js';
import { HostConsole, inputOf, type OutputHandler } from '../../run/steps/host-console.js';
import { type Client, Pool } from '../workers/pool.js';
import { SharedInput } from '../workers/shared-input.js';
import { planSample, type SampleJob } from './plan.js';
import type { SampledResult } from './result.js';
import { simulateIntervals } from './schedule.js';
import { Snapshotter } from './starts/snapshotter.js';
import { type PassRunner, withSource } from './starts/source.js';

export interface SampledRunRequest extends Pick<RunRequest, 'stdin' | 'stdinFile' | 'config'> {
  readonly sample: SampleJob;
  /** Intervals at a time. */
  readonly jobs: number;
}

export function simulateSampled(
  { sample, stdin, stdinFile, config, jobs }: SampledRunRequest,
  { warn, onOutput, onProgress }: RunCallbacks,
): Promise<SampledResult> {
  const input = new SharedInput(inputOf(stdin)).orFile(stdinFile);
  // This thread's instructions: those of its finished steps, and those of the present one.
  let [before, latest] = [0, 0];
  const report = (pool: Pool): void => onProgress(before + latest + pool.instructions);

  const run = async (pool: Pool): Promise<SampledResult> => {
    const reportStep: ProgressHandler = (instructions) => {
      latest = instructions;
      report(pool);
    };
    let snapshotter: Snapshotter | undefined;
    const consoleOf = (client: Client, output: OutputHandler): HostConsole => {
      const console = new HostConsole(input.open(), output, client.warn);
      client.notice?.(console.hostAccesses);
      return console;
    };
    const passes: PassRunner = {
      async plan(destination, client) {
        const plan = await planSample(sample, consoleOf(client, onOutput), reportStep);
        snapshotter = new Snapshotter(
          sample.job,
          plan,
          consoleOf(client, () => {}),
          destination,
        );
        return plan;
      },
      async next() {
        // The last interval must get to its thread before this one is busy again.
        await setImmediate();
        [before, latest] = [before + latest, 0];
        return (snapshotter as Snapshotter).next(reportStep);
      },
    };
    const client = { input, warn };
    try {
      const [outcome] = await withSource(sample, passes, client, warn, (source) => {
        if (!source.holdsGuest) for (const piece of source.plan.output ?? []) onOutput(...piece);
        return simulateIntervals(pool, sample, source, [{ config, client }]);
      });
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    } finally {
      snapshotter?.close();
    }
  };
  return jobs === 1 ? Pool.serveHere(report, run) : Pool.serve(jobs, report, run);
}
