/** Fast-forwards a guest, and writes its state to a file. */
import { SpeculaError } from '../../base/errors.js';
import { sha256Of } from '../../base/sha256.js';
import type { Process } from '../../os/process.js';
import { type Snapshot, takeSnapshot } from '../../os/snapshot.js';
import type { Job } from '../../workload/job.js';
import { startOf } from '../../workload/slice.js';
import type { CheckpointRequest, RunCallbacks } from '../request.js';
import { faultMessage } from '../result.js';
import { describeRun } from '../steps/describe-run.js';
import { FastForward, type ProgressHandler } from '../steps/fast-forward.js';
import { inputOf } from '../steps/host-console.js';
import { startGuest } from '../steps/start-guest.js';
import { Recorder } from './recorder.js';

export interface CheckpointResult {
  program: string;
  args: string[];
  /** What brings an unbroken run to the same place. */
  from: string | null;
  skip: number;
  /** Since the guest's start. */
  instructions: number;
  /** The size of the file. */
  bytes: number;
}

async function endedEarly(guest: Process, { program, args, slice }: Job): Promise<SpeculaError> {
  const { fault } = await describeRun(guest, program, args, slice);
  const ending = `${program.name} ended, with status ${guest.exitCode}, after ${guest.instructions} instructions`;
  return new SpeculaError(
    `${fault ? `${faultMessage(fault)} ` : ''}${ending}, so there is nothing to checkpoint. Lower --skip, or give the program more work.`,
  );
}

async function runToSnapshot(job: Job, recorder: Recorder, onProgress: ProgressHandler): Promise<Snapshot> {
  const { console } = recorder;
  const guest = startGuest(job, console);
  const report = (instructions: number): void => {
    console.flush();
    onProgress(instructions);
  };
  try {
    new FastForward(guest, () => {}, report).pastSkip(job.program, job.slice);
    if (guest.exitCode !== undefined) throw await endedEarly(guest, job);
    return recorder.complete(takeSnapshot(guest, job.snapshot, { hashesInputs: true }));
  } finally {
    guest.abandon();
    console.flush();
  }
}

export async function takeCheckpoint(
  { job, stdin, stdinFile, output }: CheckpointRequest,
  { warn, onOutput, onProgress }: RunCallbacks,
): Promise<CheckpointResult> {
  const { program, slice } = job;
  const snapshot = await runToSnapshot(
    job,
    new Recorder(inputOf(stdin, stdinFile), onOutput, warn),
    onProgress,
  );
  const args = [...job.args];
  const { from, skip } = startOf(slice);
  const { encodeCheckpoint } = await import('./file.js');
  const file = encodeCheckpoint({
    program: { name: program.argv0, sha256: sha256Of(program.file) },
    args,
    from,
    skip,
    snapshot,
  });
  output.write(file);
  return {
    program: program.name,
    args,
    from,
    skip,
    instructions: snapshot.hart.instructions,
    bytes: file.length,
  };
}
