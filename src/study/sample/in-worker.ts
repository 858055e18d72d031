import type { Client, Pool } from '../workers/pool.js';
import type { SampleJob } from './plan.js';
import type { SampledResult } from './result.js';
import { type Machine, simulateIntervals } from './schedule.js';
import { type PassRunner, withSource } from './starts/source.js';

/** Both passes run for `client` in a thread of their own, so that other programs' may run beside them. */
export async function sampleInWorker(
  pool: Pool,
  sample: SampleJob,
  machines: readonly Machine[],
  client: Client,
  notify: (message: string) => void,
): Promise<PromiseSettledResult<SampledResult>[]> {
  const lane = pool.newLane();
  const passes: PassRunner = {
    plan: (destination, noting) => pool.inTurn(() => pool.ask(lane, 'plan', { sample, destination }, noting)),
    next: (noting) => pool.ask(lane, 'nextStart', undefined, noting),
  };
  try {
    return await withSource(sample, passes, client, notify, (source) =>
      simulateIntervals(pool, sample, source, machines),
    );
  } finally {
    await lane.stop();
  }
}
