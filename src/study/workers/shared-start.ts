/** Fast-forwards a program once, for all the machines that are to run it, and warms once for those that are alike. */
import { warmStateOf } from '../../core/core.js';
import type { MachineConfig } from '../../core/settings.js';
import { takeSnapshot } from '../../os/snapshot.js';
import { predictorsOf } from '../../plugins/predictors.js';
import { checkReached } from '../../run/run.js';
import { approach } from '../../run/steps/approach.js';
import type { ProgressHandler } from '../../run/steps/fast-forward.js';
import type { HostConsole } from '../../run/steps/host-console.js';
import { startGuest } from '../../run/steps/start-guest.js';
import type { Job } from '../../workload/job.js';
import { startOf } from '../../workload/slice.js';

/** A place in the fast-forward, with the instructions of it that are still to come. */
export type Outset = Pick<Job, 'snapshot' | 'recentLines' | 'warmState'> & { readonly skip: number };

export const hasFastForward = ({ slice }: Job): boolean =>
  slice.from !== undefined || slice.skip > slice.prewarm;

/**
 * It stops where the warming starts, or with `config` where that machine's ends. Undefined if the guest faults on
 * the way, which each run must then report for itself.
 */
export function fastForwardOnce(
  { job, config }: { job: Job; config?: MachineConfig },
  console: HostConsole,
  report: ProgressHandler,
): Outset | undefined {
  const guest = startGuest(job, console);
  try {
    const { coreAt, warming } = approach(guest, job, console, report);
    const warmState = config && warming && warmStateOf(config, guest, predictorsOf(config), warming);
    checkReached(guest, job, coreAt + job.slice.warmup);
    if (guest.exitCode !== undefined) return undefined;
    const snapshot = takeSnapshot(guest, job.snapshot);
    const recentLines = warmState ? undefined : warming?.recentLines;
    return { snapshot, recentLines, warmState, skip: coreAt - guest.instructions };
  } finally {
    guest.abandon();
  }
}

/** The same run, with the same result, but for the time that it takes. */
export function startingAt(outset: Outset | undefined, job: Job): Job {
  if (!outset) return job;
  const { skip, ...start } = outset;
  const whole = startOf(job.slice);
  const restored = { from: whole.from ?? undefined, skip: whole.skip - skip };
  return { ...job, ...start, slice: { ...job.slice, from: undefined, skip, restored } };
}
