import type { WarmState } from '../core/warming/warm-state.js';
import type { GuestFileOptions } from '../os/files/options.js';
import type { Snapshot } from '../os/snapshot.js';
import { fileWithLines, type Program } from './program.js';
import type { Slice } from './slice.js';

/** A checked guest, ready to run on any machine. It is plain data, so that it can be sent to a worker. */
export interface Job {
  readonly program: Program;
  readonly args: readonly string[];
  readonly slice: Slice;
  readonly files: GuestFileOptions;
  /** Where the guest starts, if not at its entry point. The slice counts from there. */
  readonly snapshot?: Snapshot;
  /** What was touched on the way to the snapshot, if that was noted for `prewarm`. */
  readonly recentLines?: Int32Array;
  /** What all the warming has left, if it ended at the snapshot. */
  readonly warmState?: WarmState;
  /** Of the user's checkpoint file, if the snapshot is from one. */
  readonly checkpointHash?: string;
  /** If workers are to profile it: the program's file, with a line table if it can have one. */
  readonly profiledFile?: Uint8Array;
}

/** A source file is built for its lines here, once, and not by each worker or node. */
export const profiled = (job: Job, warn: (message: string) => void): Job => ({
  ...job,
  profiledFile: fileWithLines(job.program, warn),
});

export interface Workload {
  readonly job: Job;
  /** The contents of the file that a suite or a study gives it as input. Without one it gets the caller's input. */
  readonly stdinFile: Uint8Array | undefined;
  /** How its suite samples it, if it does. The spec's fields have not been checked. */
  readonly sample?: {
    readonly spec: string | object;
    /** The caller has changed neither its arguments nor what is measured. */
    readonly isUntouched: boolean;
  };
}
