/** The jobs behind `specula run` and `specula exec`. */
import { z } from 'zod';
import { readerOf } from '../os/console.js';
import { HostConsole, inputOf, type OutputHandler, passThrough } from './host-console.js';
import { CALLBACK, checkOptions, GUEST_OPTIONS, type GuestOptions, machineOf, warnerOf } from './options.js';
import type { ExecutionResult, Result } from './result.js';
import { runFunctional, runTimed } from './run.js';
import { WorkloadLoader } from './workload.js';

export interface RunOptions extends GuestOptions {
  /** A bundled program's name, the path of an ELF or source file, or `suite:SUITE/NAME`. */
  program: string;
  /** Takes the guest's output. The default passes it to this process's stdout and stderr. */
  onOutput?: OutputHandler;
  /** Called many times a second. `instructions` includes skipped ones. */
  onProgress?: (progress: { instructions: number }) => void;
}

/** Checks everything, the cheap things first, before any guest runs. */
async function prepare(command: 'run' | 'exec', options: RunOptions) {
  checkOptions(options, { program: [z.string(), 'a name or a path'], ...GUEST_OPTIONS, onOutput: CALLBACK });
  const warn = warnerOf(options);
  const loader = new WorkloadLoader(command, options, warn);
  const config = machineOf(options);
  const [{ job, stdin }] = await loader.load(options.program);
  const input = stdin ? { read: readerOf(stdin), fileSize: stdin.length } : inputOf(options.stdin);
  const console = new HostConsole(input, options.onOutput ?? passThrough, warn);
  return {
    job,
    config,
    console,
    onProgress: (instructions: number) => options.onProgress?.({ instructions }),
  };
}

/** Runs a program on the out-of-order core, in this thread. A guest's fault is a result, not an error. */
export async function simulate(options: RunOptions): Promise<Result> {
  const { job, config, console, onProgress } = await prepare('run', options);
  return runTimed(job, config, console, onProgress);
}

/** Runs a program on the emulator alone, with no timing. */
export async function execute(options: RunOptions): Promise<ExecutionResult> {
  const { job, console, onProgress } = await prepare('exec', options);
  return runFunctional(job, console, onProgress);
}
