/** Turns the options of `checkpoint` into a request. */
import { resolve } from 'node:path';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { checkOptions, type OptionTypes } from '../../config/options.js';
import { OutputFile } from '../../host/output/output-file.js';
import { loadAndRestore } from '../../run/checkpoint/restore.js';
import type { CheckpointRequest } from '../../run/request.js';
import { SLICE_COUNTS, type SliceCount } from '../../workload/slice.js';
import { inputsOf } from '../../workload/suite/selection.js';
import { callerInputOf } from './guest.js';
import { callbacksOf, type Parsed, programSpecOf, RUN_OPTIONS, type RunOptions } from './run.js';

export interface CheckpointOptions extends Omit<RunOptions, 'machine' | 'set' | Exclude<SliceCount, 'skip'>> {
  /** The file to write. */
  output: string;
}

/** A checkpoint suits every machine, and every slice that starts there. */
const UNUSED = ['machine', 'set', ...SLICE_COUNTS.filter((name) => name !== 'skip')];
const CHECKPOINT_OPTIONS: OptionTypes = {
  program: RUN_OPTIONS.program,
  output: [z.string(), "a file's path"],
  ...Object.fromEntries(Object.entries(RUN_OPTIONS).filter(([name]) => !UNUSED.includes(name))),
};

export async function parseCheckpointOptions(options: CheckpointOptions): Promise<Parsed<CheckpointRequest>> {
  checkOptions(options, CHECKPOINT_OPTIONS);
  if (options.output === undefined)
    throw new SpeculaError('the checkpoint has nowhere to go. Name its file with --output.');
  const callbacks = callbacksOf(options);
  const spec = programSpecOf(options);
  const [workload] = await loadAndRestore(spec, { command: 'checkpoint' }, callbacks.warn);
  const { args, files, slice } = workload.job;
  // A suite's member may say where.
  if (slice.from === undefined && slice.skip === 0 && spec.skip === undefined)
    throw new SpeculaError('nothing says where to take the checkpoint. Give --skip, --from or both.');
  const inputs = [...inputsOf([spec.program]), ...args.map((arg) => resolve(files.folder, arg))];
  const output = new OutputFile(options.output, inputs);
  if (output.isStdout) throw new SpeculaError("stdout has the guest's output. Give --output a file's path.");
  return { request: { ...workload, stdin: callerInputOf(options), output }, callbacks };
}
