/** One interval on one machine. */
import { SpeculaError } from '../../base/errors.js';
import { Core } from '../../core/core.js';
import type { EngineName } from '../../core/engine.js';
import type { MachineConfig } from '../../core/settings.js';
import { Measurement } from '../../core/stats/measurement.js';
import { difference, lengthOf, type Statistics, snapshot } from '../../core/stats/statistics.js';
import { collectGarbage } from '../../host/collect-garbage.js';
import { predictorsOf } from '../../plugins/predictors.js';
import { Insight } from '../../run/insight/insight.js';
import type { Profile } from '../../run/insight/profile.js';
import { storageOf, warnOfShallowFrontEnd } from '../../run/run.js';
import type { Storage } from '../../run/steps/describe-run.js';
import type { ProgressHandler } from '../../run/steps/fast-forward.js';
import type { HostConsole } from '../../run/steps/host-console.js';
import { withGuest } from '../../run/steps/start-guest.js';
import type { Job } from '../../workload/job.js';
import type { PlannedInterval } from './plan.js';
import { isLarge, isSaved, openStart, type SavedStart, type Start } from './starts/saved-start.js';

export interface IntervalJob {
  readonly job: Job;
  readonly config: MachineConfig;
  readonly start: Start | SavedStart;
  readonly planned: PlannedInterval;
  readonly length: number;
}

export interface IntervalResult {
  readonly statistics: Statistics;
  readonly storage: Storage;
  readonly seconds: number;
  readonly engine: EngineName;
  readonly profile?: Profile;
}

/** A thread simulates many intervals, so V8 optimises the JavaScript once, while each core is compiled anew. */
const WORTH_COMPILING = 500e3;
/** A guest that prints its cycles may take a few instructions fewer to print others. */
const LEAST_COMPLETED = 0.99;

/** The plan has taken account of the guest's markers. */
class UnmarkedMeasurement extends Measurement<Statistics> {
  override mark(): boolean {
    return false;
  }
}

/** A large guest's memory goes back to the host at once, so `keep` is not given its core. */
export function runInterval(
  interval: IntervalJob,
  console: HostConsole,
  onProgress: ProgressHandler,
  keep: (core: Core) => void,
): IntervalResult {
  if (!isLarge(interval.start)) return simulate(interval, console, onProgress, keep);
  try {
    return simulate(interval, console, onProgress, () => {});
  } finally {
    collectGarbage();
  }
}

function simulate(
  { job, config, start: given, planned, length }: IntervalJob,
  console: HostConsole,
  onProgress: ProgressHandler,
  onStart: (core: Core) => void,
): IntervalResult {
  const startedAt = performance.now();
  const start = isSaved(given) ? openStart(given) : given;
  const [, measured] = withGuest(
    { ...job, snapshot: start.snapshot },
    console,
    onProgress,
    (guest, report) => {
      const warming = { ...start, instructions: planned.functionalWarmup };
      const core = new Core(config, guest, predictorsOf(config), warming);
      core.engine.onFallback = (message) => console.warn(message);
      onStart(core);
      const measurement = new UnmarkedMeasurement();
      const insight = Insight.ofJob(job);
      insight?.watch(core.pipeline, measurement, planned.warmup);
      const atStart = snapshot(core.pipeline, 0);
      const statistics =
        length === 0
          ? difference(atStart, atStart)
          : core.run(
              { warmup: planned.warmup, limit: length, worthCompiling: WORTH_COMPILING },
              report,
              measurement,
            );
      if (!statistics || lengthOf(statistics) < LEAST_COMPLETED * length) {
        throw new SpeculaError(
          `${job.program.name} ended sooner on the core than on the emulator, as a program that reads the cycle counter may. Run it without --sample.`,
        );
      }
      warnOfShallowFrontEnd(statistics, console);
      const profile = insight?.describe(job.program, (message) => console.warn(message));
      return { statistics, storage: storageOf(core.pipeline), engine: core.engine.name, ...profile };
    },
  );
  return { ...measured, seconds: (performance.now() - startedAt) / 1000 };
}
