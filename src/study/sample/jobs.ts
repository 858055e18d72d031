/** Which programs are sampled, and how: as the caller says, over what their suites say. */
import { SpeculaError } from '../../base/errors.js';
import type { MachineConfig } from '../../core/settings.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import type { Workload } from '../../workload/job.js';
import { type SampleOptions, type SampleSpec, sampleSettingsOf, sampleSpecOf } from '../options/sample.js';
import { loadFiles, openSavedFiles, settingsByProgram } from './files.js';
import type { SampleJob } from './plan.js';

function suiteSpecOf({ job, sample }: Workload): SampleSpec | undefined {
  if (sample === undefined) return undefined;
  try {
    const spec = sampleSpecOf(sample.spec as SampleOptions);
    if ((spec.save ?? spec.load) !== undefined)
      throw new SpeculaError('a suite keeps its intervals by itself. Drop "save" and "load".');
    // The caller's --prewarm stands for this, unless the caller gives this too.
    return job.slice.prewarm > 0 ? { ...spec, functionalWarmup: undefined } : spec;
  } catch (error) {
    if (!(error instanceof SpeculaError)) throw error;
    throw new SpeculaError(`in the "sample" of ${job.program.name}'s suite file: ${error.message}`);
  }
}

/** Undefined for a program that is not sampled. It reads and checks every file, so that no mistake waits for a run. */
export function sampleJobsOf(
  workloads: readonly Workload[],
  given: SampleSpec | undefined,
): (SampleJob | undefined)[] {
  const names = workloads.map(({ job }) => job.program.name);
  const specs = given ? settingsByProgram(given, names) : [];
  return workloads.map((workload, index) => {
    const ofSuite = suiteSpecOf(workload);
    const spec = specs[index] ?? ofSuite;
    if (spec === undefined) return undefined;
    const settings = sampleSettingsOf(spec, ofSuite);
    if (settings.save !== undefined) openSavedFiles(settings.save);
    // Each other way of sampling it would fill the disk as much again.
    const isKept =
      ofSuite !== undefined &&
      workload.sample?.isUntouched === true &&
      JSON.stringify(settings) === JSON.stringify(sampleSettingsOf(ofSuite));
    return { job: workload.job, settings, loaded: loadFiles(settings), isKept };
  });
}

/** The slowest learners need about this much. */
const AMPLE_TRAINING = 10e6;

const learns = (config: MachineConfig): boolean =>
  config.observers.trim() !== '' ||
  DATA_KINDS.some((kind) => !['none', 'oracle'].includes(config[kind].name));

/** A suite's sample may trade this for time, which whoever runs it has not chosen. */
export function warnOfShortTraining(
  samples: readonly (SampleJob | undefined)[],
  configs: readonly MachineConfig[],
  warn: (message: string) => void,
): void {
  const isShort = (sample: SampleJob | undefined): boolean =>
    sample?.isKept === true && (sample.settings.functionalWarmup ?? Infinity) < AMPLE_TRAINING;
  if (!samples.some(isShort) || !configs.some(learns)) return;
  warn(
    "the suite's sample trains load predictors only briefly before each interval, which understates slow learners such as eves. " +
      'For figures to publish, add --prewarm 20M',
  );
}
