/** What a worker thread can be asked to do. */
import { SpeculaError } from '../../base/errors.js';
import type { Core } from '../../core/core.js';
import type { MachineConfig } from '../../core/settings.js';
import { readerOf } from '../../os/console.js';
import { HostAccesses } from '../../os/files/host-accesses.js';
import { adoptPlugins, type PluginSource } from '../../plugins/load/transfer.js';
import { Insight } from '../../run/insight/insight.js';
import { runTimed } from '../../run/run.js';
import type { ProgressHandler } from '../../run/steps/fast-forward.js';
import { HostConsole } from '../../run/steps/host-console.js';
import type { Job } from '../../workload/job.js';
import { type IntervalJob, runInterval } from '../sample/interval.js';
import { planSample, type SampleJob } from '../sample/plan.js';
import { type Destination, Snapshotter } from '../sample/starts/snapshotter.js';
import { fastForwardOnce } from './shared-start.js';

interface Host {
  /** Each starts at the beginning of the input, and drops the output. */
  newConsole(): HostConsole;
  readonly report: ProgressHandler;
  keep(core: Core): void;
}

/** A thread that has planned a sample stays with that program. */
let snapshotter: Snapshotter | undefined;

const TASKS = {
  run: ({ job, config }: { job: Job; config: MachineConfig }, { newConsole, report, keep }: Host) =>
    runTimed(job, config, newConsole(), report, keep, Insight.ofJob(job)),
  start: (task: Parameters<typeof fastForwardOnce>[0], { newConsole, report }: Host) =>
    fastForwardOnce(task, newConsole(), report),
  async plan(
    { sample, destination }: { sample: SampleJob; destination: Destination },
    { newConsole, report }: Host,
  ) {
    const plan = await planSample(sample, newConsole(), report);
    snapshotter = new Snapshotter(sample.job, plan, newConsole(), destination);
    return plan;
  },
  nextStart(_: undefined, { report }: Host) {
    if (!snapshotter) throw new Error('no sample has been planned in this thread');
    return snapshotter.next(report);
  },
  interval: (interval: IntervalJob, { newConsole, report, keep }: Host) =>
    runInterval(interval, newConsole(), report, keep),
};

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export interface Task {
  readonly name: TaskName;
  readonly argument: unknown;
  /** The code of the plug-ins that the argument's machine names. */
  readonly plugins: readonly PluginSource[];
  /** Undefined until some guest has asked for input. */
  readonly stdin: Uint8Array | undefined;
  /** Defined if the input is a regular file. */
  readonly fileSize: number | undefined;
  /** One shared number: the instructions completed so far. */
  readonly progress: Float64Array;
}

/** An error's class does not survive the trip between threads, so refusals travel as data. */
export type Outcome =
  | { answer: unknown; warnings: string[]; hostAccesses: HostAccesses }
  | { refusal: string }
  | { needsInput: true };

class NeedsInput extends Error {}

function refuseToRead(): never {
  throw new NeedsInput();
}

/** Runs tasks one after another, in the thread that it is in. */
export class TaskRunner {
  /** If no core were alive between two runs, V8 would drop its classes and all their compiled code. */
  latestCore: Core | undefined = undefined;

  constructor(private readonly onProgress?: () => void) {}

  readonly run = async ({ name, argument, plugins, stdin, fileSize, progress }: Task): Promise<Outcome> => {
    adoptPlugins(plugins);
    const warnings = new Set<string>();
    const hostAccesses = new HostAccesses();
    const host: Host = {
      newConsole: () =>
        new HostConsole(
          { read: stdin ? readerOf(stdin) : refuseToRead, fileSize },
          () => {},
          (message) => warnings.add(message),
          hostAccesses,
        ),
      report: (instructions) => {
        progress.fill(instructions);
        this.onProgress?.();
      },
      keep: (core) => {
        this.latestCore = core;
      },
    };
    try {
      return { answer: await TASKS[name](argument as never, host), warnings: [...warnings], hostAccesses };
    } catch (error) {
      if (error instanceof NeedsInput) return { needsInput: true };
      if (error instanceof SpeculaError) return { refusal: error.message };
      throw error;
    }
  };
}

export default new TaskRunner().run;
