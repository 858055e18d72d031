/** The first pass: runs the guest to its end, and finds the instructions that a full run would measure. */
import type { Marker } from '../../isa/m5ops.js';
import { checkReached, describeMarkers, measurementOf } from '../../run/run.js';
import { describeRun, type RunDescription } from '../../run/steps/describe-run.js';
import { FastForward, type ProgressHandler } from '../../run/steps/fast-forward.js';
import type { HostConsole } from '../../run/steps/host-console.js';
import { withGuest } from '../../run/steps/start-guest.js';
import type { Job } from '../../workload/job.js';
import { type Profile, Profiler } from './profiler.js';
import type { SampleSettings } from './settings.js';

/** Instructions are counted from the guest's first. */
export interface Span {
  /** Where a full run would start to warm the machine. No warm-up reaches back past it. */
  readonly coldAt: number;
  readonly start: number;
  readonly instructions: number;
}

export interface Survey {
  readonly description: RunDescription & { marked: boolean; prewarm: number };
  readonly span: Span;
  /** Of the span, if it was asked for. */
  readonly profile: Profile | undefined;
}

export async function survey(
  job: Job,
  profiling: SampleSettings | undefined,
  console: HostConsole,
  onProgress: ProgressHandler,
): Promise<Survey> {
  const { from, skip, prewarm, warmup, limit = Infinity } = job.slice;
  const [emulator, { marked, ...found }] = withGuest(job, console, onProgress, (guest, report) => {
    const measurement = measurementOf<{ instructions: number }>(guest);
    let profiler: Profiler | undefined;
    let [coldAt, start] = [guest.instructions, 0];
    const sofar = () => ({
      span: { coldAt, start, instructions: guest.instructions - start },
      profile: profiler?.sofar(),
    });
    let closed = sofar();
    const onMarker = (marker: Marker): void => {
      profiler?.catchUp();
      const resets = measurement.mark(marker, { instructions: guest.instructions });
      if (measurement.isClosed) closed = sofar();
      if (!resets) return;
      start = guest.instructions;
      profiler?.restart();
    };

    const forward = new FastForward(guest, onMarker, report);
    forward.toStart(job.program, from);
    const skipped = guest.instructions + skip;
    forward.until(() => skipped + warmup);
    start = guest.instructions;
    if (prewarm === 0) coldAt = Math.min(skipped, start);
    measurement.begin({ instructions: start });
    profiler = profiling && new Profiler(guest, forward, profiling);
    while (guest.exitCode === undefined && guest.instructions < start + limit) {
      forward.until(() => Math.min(start + limit, profiler?.boundary ?? Infinity));
      profiler?.catchUp();
    }
    checkReached(guest, job, skipped + warmup);
    const { marked } = describeMarkers(measurement, guest, job, console, 'a sampled result has no dumps');
    return { marked, ...(measurement.isClosed ? closed : sofar()) };
  });
  const description = await describeRun(emulator, job.program, job.args, job.slice);
  return { description: { ...description, marked, prewarm }, ...found };
}
