/** A comparison as plain data, and the callbacks that go with it. */
import type { CallerInput } from '../../run/steps/host-console.js';
import type { ProgramSpec } from '../../workload/spec/spec.js';
import type { Point } from '../comparison.js';
import type { SampleSpec } from '../options/sample.js';
import type { CompareProgress } from '../runs/progress.js';
import type { Space } from './points.js';

/**
 * The caller's options over the study file, if there is one. Every cheap check has been made. The machines and the
 * programs may need compiling, so they are checked when the comparison is planned.
 */
export interface StudyRequest {
  readonly title: string | undefined;
  readonly description: string | undefined;
  /** The study file's text, if there is one. */
  readonly text: string | undefined;
  readonly programs: readonly ProgramSpec[];
  readonly stdin: CallerInput;
  readonly space: Space;
  readonly sample: SampleSpec | undefined;
  /** As it was given: no point need have these values. */
  readonly versus: Point | undefined;
  readonly profile: boolean;
  /** If nobody asked for the folder, it is optional: the runs go on even if it cannot be used. */
  readonly store: { readonly folder: string; readonly isOptional: boolean } | undefined;
  /** Undefined if the runs are on this machine. */
  readonly slurm: { readonly sbatchArguments: readonly string[] } | undefined;
  /** Runs at a time. Each executor has its own default. */
  readonly jobs: number | undefined;
}

export interface StudyCallbacks {
  readonly warn: (message: string) => void;
  /** Takes a message that is not a warning, such as that tasks were submitted. */
  readonly onNotice: (message: string) => void;
  readonly onProgress?: (progress: CompareProgress) => void;
}
