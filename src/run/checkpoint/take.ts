/** The job behind `specula checkpoint`. */
import { resolve } from 'node:path';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { sha256Of } from '../../base/sha256.js';
import { CALLBACK, checkOptions, GUEST_OPTIONS, type OptionTypes, warnerOf } from '../../config/options.js';
import { OutputFile } from '../../host/output/output-file.js';
import type { Process } from '../../os/process.js';
import { type Snapshot, takeSnapshot } from '../../os/snapshot.js';
import type { RunOptions } from '../../study/simulate.js';
import { startOf } from '../../workload/slice.js';
import { inputsOf } from '../../workload/suite/selection.js';
import { WorkloadLoader } from '../../workload/load.js';
import { faultMessage } from '../result.js';
import { type Job, startGuest } from '../run.js';
import { describeRun } from '../steps/describe-run.js';
import { FastForward } from '../steps/fast-forward.js';
import { inputOf, inputOfFile, passThrough } from '../steps/host-console.js';
import { Recorder } from './recorder.js';

export interface CheckpointOptions extends Omit<RunOptions, 'machine' | 'set' | 'warmup' | 'limit'> {
  /** The file to write. */
  output: string;
}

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

const { machine, set, warmup, limit, ...START_OPTIONS } = GUEST_OPTIONS;
const CHECKPOINT_OPTIONS: OptionTypes = {
  program: [z.string(), 'a name or a path'],
  output: [z.string(), "a file's path"],
  ...START_OPTIONS,
  onOutput: CALLBACK,
};

function outputOf({ output, program }: CheckpointOptions, { args, files }: Job): OutputFile {
  const file = new OutputFile(output, [
    ...inputsOf([program]),
    ...args.map((arg) => resolve(files.folder, arg)),
  ]);
  if (file.isStdout) throw new SpeculaError("stdout has the guest's output. Give --output a file's path.");
  return file;
}

async function endedEarly(guest: Process, { program, args, slice }: Job): Promise<SpeculaError> {
  const { fault } = await describeRun(guest, program, args, slice);
  const ending = `${program.name} ended, with status ${guest.exitCode}, after ${guest.instructions} instructions`;
  return new SpeculaError(
    `${fault ? `${faultMessage(fault)} ` : ''}${ending}, so there is nothing to checkpoint. Lower --skip, or give the program more work.`,
  );
}

async function runToSnapshot(
  job: Job,
  recorder: Recorder,
  { onProgress }: CheckpointOptions,
): Promise<Snapshot> {
  const { console } = recorder;
  const guest = startGuest(job, console);
  const report = (instructions: number): void => {
    console.flush();
    onProgress?.({ instructions });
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

/** Fast-forwards a program, and stores its state for `restore`. It changes none of the guest's files on the host. */
export async function checkpoint(options: CheckpointOptions): Promise<CheckpointResult> {
  checkOptions(options, CHECKPOINT_OPTIONS);
  if (options.output === undefined)
    throw new SpeculaError('the checkpoint has nowhere to go. Name its file with --output.');
  const warn = warnerOf(options);
  const [{ job, stdin }] = await new WorkloadLoader('checkpoint', options, warn).load(options.program);
  const { program, slice } = job;
  if (slice.from === undefined && slice.skip === 0 && options.skip === undefined)
    throw new SpeculaError('nothing says where to take the checkpoint. Give --skip, --from or both.');
  const output = outputOf(options, job);

  const input = stdin ? inputOfFile(stdin) : inputOf(options.stdin);
  const snapshot = await runToSnapshot(
    job,
    new Recorder(input, options.onOutput ?? passThrough, warn),
    options,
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
