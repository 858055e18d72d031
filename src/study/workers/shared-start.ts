/** Fast-forwards a program once, for all the machines that are to run it. */
import { type Snapshot, takeSnapshot } from '../../os/snapshot.js';
import { checkReached } from '../../run/run.js';
import { approach } from '../../run/steps/approach.js';
import type { ProgressHandler } from '../../run/steps/fast-forward.js';
import type { HostConsole } from '../../run/steps/host-console.js';
import { startGuest } from '../../run/steps/start-guest.js';
import type { Job } from '../../workload/job.js';
import { startOf } from '../../workload/slice.js';

/** Where the warming starts, or else the core. */
export interface Outset {
  readonly snapshot: Snapshot;
  readonly recentLines: Int32Array | undefined;
  /** The instructions of the fast-forward that are still to come. */
  readonly skip: number;
}

export const hasFastForward = ({ slice }: Job): boolean =>
  slice.from !== undefined || slice.skip > slice.prewarm;

/** Undefined if the guest faults on the way, which each run must then report for itself. */
export function fastForwardOnce(job: Job, console: HostConsole, report: ProgressHandler): Outset | undefined {
  const guest = startGuest(job, console);
  try {
    const { coreAt, warming } = approach(guest, job, console, report);
    checkReached(guest, job, coreAt + job.slice.warmup);
    if (guest.exitCode !== undefined) return undefined;
    const snapshot = takeSnapshot(guest, job.snapshot);
    return { snapshot, recentLines: warming?.recentLines, skip: coreAt - guest.instructions };
  } finally {
    guest.abandon();
  }
}

/** The same run, with the same result, but for the time that it takes. */
export function startingAt({ snapshot, recentLines, skip }: Outset, job: Job): Job {
  const whole = startOf(job.slice);
  const restored = { from: whole.from ?? undefined, skip: whole.skip - skip };
  return { ...job, snapshot, recentLines, slice: { ...job.slice, from: undefined, skip, restored } };
}
