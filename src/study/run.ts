/** One checked run, functional or timed, from the start of the guest to its result. */
import { SpeculaError } from '../base/errors.js';
import { Core } from '../core/core.js';
import type { MachineConfig } from '../core/settings.js';
import { difference, snapshot } from '../core/statistics.js';
import type { Emulator } from '../isa/emulator.js';
import type { GuestFileOptions } from '../os/files/options.js';
import { startProcess } from '../os/process.js';
import { createLoadPredictors } from '../predict/registry.js';
import type { HostConsole } from './host-console.js';
import type { Slice } from './options.js';
import type { Program } from './program.js';
import { describeRun, type ExecutionResult, type Result } from './result.js';

export interface Job {
  readonly program: Program;
  readonly args: readonly string[];
  readonly slice: Slice;
  readonly files: GuestFileOptions;
}

/** Gets the instructions completed so far, skipped ones included, many times a second. */
export type ProgressHandler = (instructions: number) => void;

const INSTRUCTIONS_PER_SLICE = 2_000_000;

function fastForward(emulator: Emulator, until: number, report: ProgressHandler): void {
  while (emulator.exitCode === undefined && emulator.instructions < until) {
    emulator.run(Math.min(INSTRUCTIONS_PER_SLICE, until - emulator.instructions));
    report(emulator.instructions);
  }
}

/** An empty measurement would pass for a result. A fault is still reported as one. */
function checkReached(emulator: Emulator, { program, slice }: Job): void {
  const start = slice.skip + slice.warmup;
  if (emulator.exitCode === undefined || emulator.fault || emulator.instructions > start) return;
  throw new SpeculaError(
    `${program.name} ended, with status ${emulator.exitCode}, after ${emulator.instructions} instructions, so nothing is ` +
      `left to measure after the first ${start}. Lower --skip or --warmup, or give the program more work.`,
  );
}

function hostSince(startedAt: number, instructions: number): ExecutionResult['host'] {
  const seconds = (performance.now() - startedAt) / 1000;
  return { seconds, mips: instructions / seconds / 1e6 };
}

/** Starts the guest, and sees that its output comes out as `body` goes and however it ends. */
function withGuest<T>(
  { program, args, files }: Job,
  console: HostConsole,
  onProgress: ProgressHandler,
  body: (emulator: Emulator, report: ProgressHandler) => T,
): [Emulator, T] {
  const emulator = startProcess(program.executable, [program.name, ...args], console, files);
  const report: ProgressHandler = (instructions) => {
    console.flush();
    onProgress(instructions);
  };
  try {
    return [emulator, body(emulator, report)];
  } finally {
    emulator.close();
    console.flush();
  }
}

export async function runFunctional(
  job: Job,
  console: HostConsole,
  onProgress: ProgressHandler,
): Promise<ExecutionResult> {
  const { skip, warmup, limit = Infinity } = job.slice;
  const countsOf = ({ instructions, loads, stores }: Emulator) => ({ instructions, loads, stores });
  const [emulator, measured] = withGuest(job, console, onProgress, (guest, report) => {
    const startedAt = performance.now();
    fastForward(guest, skip + warmup, report);
    const start = countsOf(guest);
    fastForward(guest, skip + warmup + limit, report);
    return { ...difference(countsOf(guest), start), host: hostSince(startedAt, guest.instructions) };
  });
  checkReached(emulator, job);
  return { ...(await describeRun(emulator, job.program, job.args, job.slice)), ...measured };
}

export async function runTimed(
  job: Job,
  config: MachineConfig,
  console: HostConsole,
  onProgress: ProgressHandler,
  onStart?: (core: Core) => void,
): Promise<Result> {
  const { slice } = job;
  const [emulator, { statistics, chooser, host }] = withGuest(job, console, onProgress, (guest, report) => {
    fastForward(guest, slice.skip, report);
    const startedAt = performance.now();
    const core = new Core(config, guest, (context) => createLoadPredictors(config, context));
    const { pipeline } = core;
    onStart?.(core);
    const nothing = snapshot(pipeline, 0);
    const measured =
      guest.exitCode === undefined ? core.run(slice, (count) => report(slice.skip + count)) : undefined;
    return {
      statistics: measured ?? nothing,
      chooser: pipeline.chooser,
      host: hostSince(startedAt, pipeline.counts.instructions),
    };
  });
  checkReached(emulator, job);

  const { instructions, cycles, dependence, address, value, recovery, caches, tlbs, ...rest } = statistics;
  return {
    ...(await describeRun(emulator, job.program, job.args, slice)),
    instructions,
    cycles,
    ipc: cycles === 0 ? 0 : instructions / cycles,
    ...rest,
    dependence: { ...dependence, storageBits: chooser.dependence.storageBits },
    address: { ...address, storageBits: chooser.address?.storageBits ?? 0 },
    value: { ...value, storageBits: chooser.value?.storageBits ?? 0 },
    // The only renaming predictor is `none`.
    renaming: { eligible: 0, predicted: 0, correct: 0, storageBits: 0 },
    recovery,
    caches,
    tlbs,
    config,
    host,
  };
}
