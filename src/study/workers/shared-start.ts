/** Fast-forwards a program once, for all the machines that are to run it. */
import { type Snapshot, takeSnapshot } from '../../os/snapshot.js';
import { checkReached, startGuest } from '../../run/run.js';
import { FastForward, type ProgressHandler } from '../../run/steps/fast-forward.js';
import type { HostConsole } from '../../run/steps/host-console.js';
import type { Job } from '../../workload/job.js';
import { startOf } from '../../workload/slice.js';

export const hasFastForward = ({ slice }: Job): boolean => slice.from !== undefined || slice.skip > 0;

/** Undefined if the guest faults on the way, which each run must then report for itself. */
export function fastForwardOnce(
  job: Job,
  console: HostConsole,
  report: ProgressHandler,
): Snapshot | undefined {
  const guest = startGuest(job, console);
  try {
    const end = new FastForward(guest, () => {}, report).pastSkip(job.program, job.slice);
    checkReached(guest, job, end + job.slice.warmup);
    return guest.exitCode === undefined ? takeSnapshot(guest, job.snapshot) : undefined;
  } finally {
    guest.abandon();
  }
}

/** The same run, with the same result, but for the time that it takes. */
export function startingAt(snapshot: Snapshot, job: Job): Job {
  const { from, skip } = startOf(job.slice);
  const restored = { from: from ?? undefined, skip };
  return { ...job, snapshot, slice: { ...job.slice, from: undefined, skip: 0, restored } };
}
