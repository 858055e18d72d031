/** The part of a timing run that is the same on every machine: the fast-forward, as far as the warming starts. */
import type { Warming } from '../../core/warming/warmer.js';
import type { Emulator } from '../../isa/emulator.js';
import type { Job } from '../../workload/job.js';
import { FastForward, type ProgressHandler } from './fast-forward.js';
import type { HostConsole } from './host-console.js';
import { LineHistory } from './line-history.js';
import { startGuest } from './start-guest.js';

export interface Approach {
  /** The count of instructions at which the core takes over. The guest may end before. */
  readonly coreAt: number;
  /** What lies between the guest's present state and that. */
  readonly warming: Warming | undefined;
}

/** Where `--from` leads cannot be known ahead, so a guest that leaves no trace goes there first. */
function rehearse(job: Job, console: HostConsole, report: ProgressHandler): number {
  const guest = startGuest({ ...job, files: { ...job.files, isPrivate: true } }, console);
  try {
    new FastForward(
      guest,
      () => {},
      () => report(0),
    ).toStart(job.program, job.slice.from);
    // The real guest must come to the fault too.
    return guest.instructions + (guest.fault ? 1 : 0);
  } finally {
    guest.abandon();
  }
}

export function approach(guest: Emulator, job: Job, console: HostConsole, report: ProgressHandler): Approach {
  const { program, slice } = job;
  const forward = new FastForward(guest, () => {}, report);
  if (slice.prewarm === 0) return { coreAt: forward.pastSkip(program, slice), warming: undefined };

  const start =
    slice.from === undefined
      ? guest.instructions
      : console.rehearse((silent) => rehearse(job, silent, report));
  const coreAt = start + slice.skip;
  const instructions = Math.min(slice.prewarm, coreAt - guest.instructions);
  let { recentLines = new Int32Array(0) } = job;
  if (guest.instructions < coreAt - instructions) {
    const history = new LineHistory(guest);
    forward.attach(history.probe);
    history.follow(coreAt - instructions, (end) => forward.until(() => end));
    recentLines = history.list();
  }
  const onProgress = (count: number): void => report(coreAt - instructions + count);
  return { coreAt, warming: { recentLines, instructions, onProgress } };
}

/** A shorter skip leaves nothing much to have learnt. */
const LEAST_MISSED = 100e3;
/** A warm-up of this length on the core is about as good, and so is a measurement of ten times that. */
const AMPLE_WARMUP = 10e6;

export function warnIfCold({ slice }: Job, skipped: number, measured: number, console: HostConsole): void {
  const isWarm = slice.prewarm > 0 || slice.warmup >= Math.min(skipped, AMPLE_WARMUP);
  if (isWarm || skipped < LEAST_MISSED || measured === 0 || measured >= 10 * AMPLE_WARMUP) return;
  console.warn(
    'the machine is cold: its caches and predictors have seen none of the skipped instructions, so IPC and gains may be far off. ' +
      'Add --prewarm N, to warm it over the last N of them: all of a short skip, or 30M of a long one',
  );
}
