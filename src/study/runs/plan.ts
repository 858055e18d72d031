/** The runs of a comparison, checked and ready for any executor. */
import { digestOf, sha256Of } from '../../base/sha256.js';
import type { MachineConfig } from '../../core/settings.js';
import type { Job } from '../../workload/job.js';
import type { SampleJob } from '../sample/plan.js';
import { identityOf } from '../store/identity.js';
import type { SharedInput } from '../workers/shared-input.js';

export interface PlannedRun {
  /** Runs with the same key, and the same files to read, have the same result. */
  readonly key: string;
  readonly config: MachineConfig;
}

export interface PlannedProgram {
  readonly job: Job;
  readonly sample: SampleJob | undefined;
  readonly input: SharedInput;
  /** One for each point. */
  readonly runs: readonly PlannedRun[];
}

/** What `--sample-load` has read counts, and not where the files are. */
function samplingOf({ settings, loaded }: SampleJob): unknown {
  return [
    { ...settings, load: undefined, save: settings.save !== undefined },
    loaded && { ...loaded, path: undefined },
  ];
}

/** A plug-in's source is hashed in its `config`. */
export function planProgram(
  program: Omit<PlannedProgram, 'runs'>,
  configs: readonly MachineConfig[],
  build: string,
): PlannedProgram {
  const { job, sample, input } = program;
  // Its line table can change while its code does not.
  const profile = job.profiledFile && sha256Of(job.profiledFile);
  const common = digestOf([build, identityOf(job, input), sample && samplingOf(sample), profile]);
  return { ...program, runs: configs.map((config) => ({ key: digestOf([common, config]), config })) };
}
