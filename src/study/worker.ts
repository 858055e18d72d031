/** One run of a comparison, in a worker thread. */
import { SpeculaError } from '../base/errors.js';
import type { MachineConfig } from '../core/settings.js';
import { readerOf } from '../os/console.js';
import { HostConsole } from './host-console.js';
import type { Result } from './result.js';
import { type Job, runTimed } from './run.js';

export interface Task {
  readonly job: Job;
  readonly config: MachineConfig;
  /** Undefined until some guest has asked for input. */
  readonly stdin: Uint8Array | undefined;
  /** Defined if the input is a regular file. */
  readonly fileSize: number | undefined;
  /** One shared number: the instructions completed so far. */
  readonly progress: Float64Array;
}

/** An error's class does not survive the trip between threads, so refusals travel as data. */
export type Outcome = { result: Result; warnings: string[] } | { refusal: string } | { needsInput: true };

/** If no core were alive between two runs, V8 would drop its classes and all their compiled code. */
const kept = new Array<unknown>(1);

class NeedsInput extends Error {}

function refuseToRead(): never {
  throw new NeedsInput();
}

export default async function runTask({ job, config, stdin, fileSize, progress }: Task): Promise<Outcome> {
  const warnings = new Set<string>();
  const console = new HostConsole(
    { read: stdin ? readerOf(stdin) : refuseToRead, fileSize },
    () => {},
    (message) => warnings.add(message),
  );
  try {
    const result = await runTimed(
      job,
      config,
      console,
      (instructions) => progress.fill(instructions),
      (core) => kept.fill(core),
    );
    return { result, warnings: [...warnings] };
  } catch (error) {
    if (error instanceof NeedsInput) return { needsInput: true };
    if (error instanceof SpeculaError) return { refusal: error.message };
    throw error;
  }
}
