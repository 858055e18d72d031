/** One checked run, functional or timed, from the start of the guest to its result. */

import { SpeculaError } from '../base/errors.js';
import { Core } from '../core/core.js';
import type { Pipeline } from '../core/pipeline.js';
import type { MachineConfig } from '../core/settings.js';
import type { AttachedPredictor } from '../core/speculation/attached-predictor.js';
import { Measurement } from '../core/stats/measurement.js';
import { difference, type Statistics, snapshot } from '../core/stats/statistics.js';
import type { Emulator } from '../isa/emulator.js';
import type { Marker } from '../isa/m5ops.js';
import { predictorsOf } from '../plugins/predictors.js';
import { TOO_SHALLOW } from '../predict/data-contract.js';
import type { Job } from '../workload/job.js';
import { Insight } from './insight/insight.js';
import type { RunCallbacks, RunRequest } from './request.js';
import type { ExecutionResult, FunctionalCounts, Result } from './result.js';
import { approach, warnIfCold } from './steps/approach.js';
import { describeRun, describeTiming, type Storage } from './steps/describe-run.js';
import { FastForward, hasResetMarker, type ProgressHandler } from './steps/fast-forward.js';
import { HostConsole, inputOf } from './steps/host-console.js';
import { withGuest } from './steps/start-guest.js';

/** An empty measurement would pass for a result. A fault is still reported as one. */
export function checkReached(emulator: Emulator, { program }: Job, start: number): void {
  if (emulator.exitCode === undefined || emulator.fault || emulator.instructions > start) return;
  throw new SpeculaError(
    `${program.name} ended, with status ${emulator.exitCode}, after ${emulator.instructions} instructions, so nothing is ` +
      `left to measure after the first ${start}. Lower --skip or --warmup, or give the program more work.`,
  );
}

/** The fields that say what the guest's markers did, with a warning if the result may surprise. */
export function describeMarkers<Counts extends object>(
  { dumps, isMarked, hasMissedRegion, hasDroppedRegion, hasSeenReset }: Measurement<Counts>,
  guest: Emulator,
  { program }: Job,
  console: HostConsole,
  remedy = '--json has every dump',
): { marked: boolean; dumps: Counts[] } {
  if (guest.exitCode === undefined && !hasSeenReset && hasResetMarker(program.executable)) {
    console.warn(
      '--limit ended the run before any m5 marker in the program was reached. --from m5:roi starts at the first',
    );
  } else if (hasMissedRegion) {
    console.warn(
      "the guest's region of interest ended before the measurement began. Lower --skip or --warmup",
    );
  } else if (hasDroppedRegion) {
    console.warn(`the result covers only the last region that the guest marked; ${remedy}`);
  }
  return { marked: isMarked, dumps };
}

/** A restored guest may have passed markers already. */
export function measurementOf<Counts extends object>(guest: Emulator): Measurement<Counts> {
  const measurement = new Measurement<Counts>();
  for (const marker of guest.pastMarkers) measurement.mark(marker);
  return measurement;
}

function hostSince(startedAt: number, instructions: number): ExecutionResult['host'] {
  const seconds = (performance.now() - startedAt) / 1000;
  return { seconds, mips: instructions / seconds / 1e6 };
}

export async function runFunctional(
  job: Job,
  console: HostConsole,
  onProgress: ProgressHandler,
  insight?: Insight,
): Promise<ExecutionResult> {
  const { from, skip, warmup, limit = Infinity } = job.slice;
  const [emulator, measured] = withGuest(job, console, onProgress, (guest, report) => {
    const startedAt = performance.now();
    const restored = guest.instructions;
    const sofar = (): FunctionalCounts => ({
      instructions: guest.instructions,
      loads: guest.loads,
      stores: guest.stores,
    });
    const measurement = measurementOf<FunctionalCounts>(guest);
    let end = 0;
    const onMarker = (marker: Marker): void => {
      if (measurement.mark(marker, sofar())) end = guest.instructions + limit;
    };
    const forward = new FastForward(guest, onMarker, report);
    forward.toStart(job.program, from);
    const start = guest.instructions + skip + warmup;
    forward.until(() => start - warmup);
    forward.log = insight?.commitLogOf(guest);
    forward.until(() => start);
    measurement.begin(sofar());
    end = start + limit;
    forward.until(() => end);
    checkReached(guest, job, start);
    const counts = measurement.result(sofar()) ?? sofar();
    return {
      ...counts,
      ...describeMarkers(measurement, guest, job, console),
      host: hostSince(startedAt, guest.instructions - restored),
    };
  });
  return { ...(await describeRun(emulator, job.program, job.args, job.slice)), ...measured };
}

export function storageOf({ dependence, dataPredictors }: Pipeline): Storage {
  const bitsOf = (attached: AttachedPredictor | undefined): number => attached?.predictor.storageBits ?? 0;
  return {
    dependence: dependence.storageBits,
    address: bitsOf(dataPredictors.address),
    value: bitsOf(dataPredictors.value),
    renaming: bitsOf(dataPredictors.renaming),
    observers: dataPredictors.observers.map(bitsOf),
  };
}

export function warnOfShallowFrontEnd({ address, value, observers }: Statistics, console: HostConsole): void {
  if (![address, value, ...observers].some(({ events }) => events[TOO_SHALLOW] > 0)) return;
  console.warn(
    "this front end is too shallow for a predictor's look-ups or probes, so their answers come too late. " +
      'Raise core.fetchToDecode or core.decodeToRename, or lower its lookupLatency or probeLatency',
  );
}

export async function runTimed(
  job: Job,
  config: MachineConfig,
  console: HostConsole,
  onProgress: ProgressHandler,
  onStart?: (core: Core) => void,
  insight?: Insight,
): Promise<Result> {
  const { slice } = job;
  const [emulator, { statistics, storage, markers, host }] = withGuest(
    job,
    console,
    onProgress,
    (guest, report) => {
      const { coreAt: skipped, warming } = approach(guest, job, console, report);
      const enteredAt = performance.now();
      const core = new Core(config, guest, predictorsOf(config), job.warmState ?? warming);
      const startedAt = warming ? performance.now() : enteredAt;
      const measurement = measurementOf<Statistics>(guest);
      const { pipeline } = core;
      core.engine.onFallback = (message) => console.warn(message);
      onStart?.(core);
      insight?.watch(pipeline, measurement, slice.warmup);
      const atStart = snapshot(pipeline, 0);
      const nothing = difference(atStart, atStart);
      const measured =
        guest.exitCode === undefined
          ? core.run(slice, (count) => report(skipped + count), measurement)
          : undefined;
      checkReached(guest, job, skipped + slice.warmup);
      warnOfShallowFrontEnd(measured ?? nothing, console);
      warnIfCold(job, skipped, measured?.instructions ?? 0, console);
      return {
        statistics: measured ?? nothing,
        storage: storageOf(pipeline),
        markers: describeMarkers(measurement, guest, job, console),
        host: { ...hostSince(startedAt, pipeline.counts.instructions), engine: core.engine.name },
      };
    },
  );

  return {
    ...(await describeRun(emulator, job.program, job.args, slice)),
    prewarm: slice.prewarm,
    ...describeTiming(statistics, storage, config),
    ...markers,
    ...insight?.describe(job.program, (message) => console.warn(message)),
    config,
    host,
  };
}

export function simulateRequest(request: RunRequest, callbacks: RunCallbacks): Promise<Result> {
  const { job, config } = request;
  const insight = new Insight(request.insight, callbacks);
  const console = consoleOf(request, callbacks);
  return insight.around(() => runTimed(job, config, console, callbacks.onProgress, undefined, insight));
}

export function executeRequest(request: RunRequest, callbacks: RunCallbacks): Promise<ExecutionResult> {
  const insight = new Insight(request.insight, callbacks);
  const console = consoleOf(request, callbacks);
  return insight.around(() => runFunctional(request.job, console, callbacks.onProgress, insight));
}

const consoleOf = ({ stdin, stdinFile }: RunRequest, { onOutput, warn }: RunCallbacks): HostConsole =>
  new HostConsole(inputOf(stdin, stdinFile), onOutput, warn);
