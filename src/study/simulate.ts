/** The jobs behind `specula run` and `specula exec`. */
import { z } from 'zod';
import { writeAll } from '../base/descriptors.js';
import { filesFor, guestFilesOf } from './guest-files.js';
import { HostConsole, inputReader, type OutputHandler } from './host-console.js';
import {
  CALLBACK,
  checkOptions,
  GUEST_OPTIONS,
  type GuestOptions,
  machineOf,
  sliceOf,
  warnerOf,
} from './options.js';
import { loadProgram } from './program.js';
import type { ExecutionResult, Result } from './result.js';
import { type Job, runFunctional, runTimed } from './run.js';

export interface RunOptions extends GuestOptions {
  /** A bundled program's name, or the path of an ELF, C or assembly file. */
  program: string;
  /** Takes the guest's output. The default passes it to this process's stdout and stderr. */
  onOutput?: OutputHandler;
  /** Called many times a second. `instructions` includes skipped ones. */
  onProgress?: (progress: { instructions: number }) => void;
}

const passThrough: OutputHandler = (stream, data) => writeAll(stream === 'stdout' ? 1 : 2, data);

/** Checks everything, the cheap things first, before any guest runs. */
async function prepare(options: RunOptions) {
  checkOptions(options, { program: [z.string(), 'a name or a path'], ...GUEST_OPTIONS, onOutput: CALLBACK });
  const warn = warnerOf(options);
  const slice = sliceOf(options);
  const config = machineOf(options);
  const files = guestFilesOf(options, false);
  const program = await loadProgram(options.program, warn);
  const job: Job = {
    program,
    args: (options.args ?? []).map(String),
    slice,
    files: filesFor(program, files),
  };
  const console = new HostConsole(inputReader(options.stdin), options.onOutput ?? passThrough, warn);
  return {
    job,
    config,
    console,
    onProgress: (instructions: number) => options.onProgress?.({ instructions }),
  };
}

/** Runs a program on the out-of-order core, in this thread. A guest's fault is a result, not an error. */
export async function simulate(options: RunOptions): Promise<Result> {
  const { job, config, console, onProgress } = await prepare(options);
  return runTimed(job, config, console, onProgress);
}

/** Runs a program on the emulator alone, with no timing. */
export async function execute(options: RunOptions): Promise<ExecutionResult> {
  const { job, console, onProgress } = await prepare(options);
  return runFunctional(job, console, onProgress);
}
