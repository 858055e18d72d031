/** Plans a comparison, and hands the runs that the store lacks to an executor. */
import { availableParallelism } from 'node:os';
import { warnOfUnusedKeys } from '../../config/resolve.js';
import { RESULT_FORMAT } from '../../run/result.js';
import { inputOf } from '../../run/steps/host-console.js';
import type { AnyRun, Comparison, Point } from '../comparison.js';
import { checkSize, pointsOf } from '../design/points.js';
import { loadPrograms } from '../design/programs.js';
import type { StudyCallbacks, StudyRequest } from '../design/request.js';
import { versusAmong } from '../design/versus.js';
import { paired } from '../paired.js';
import { sampleJobsOf, warnOfShortTraining } from '../sample/jobs.js';
import { buildId } from '../store/build-id.js';
import { Store } from '../store/store.js';
import { SharedInput } from '../workers/shared-input.js';
import { runLocally } from './local.js';
import { type PlannedProgram, planProgram } from './plan.js';
import { ProgressMeter } from './progress.js';
import { runsOf } from './results.js';
import { RunTracker } from './run-tracker.js';

export interface ListedRun {
  readonly program: string;
  readonly point: Point;
  /** `same` is a machine that an earlier point has already. */
  readonly state: 'stored' | 'new' | 'same';
}

function openStore({ store }: StudyRequest, warn: (message: string) => void): Store | undefined {
  try {
    return store && new Store(store.folder);
  } catch (error) {
    if (!store?.isOptional) throw error;
    warn(`${(error as Error).message} These runs will not be kept`);
    return undefined;
  }
}

/** A comparison of which every program and point has been checked, and nothing has run yet. */
export class PlannedComparison {
  private readonly tracker: RunTracker;

  private constructor(
    private readonly request: StudyRequest,
    private readonly callbacks: StudyCallbacks,
    readonly points: Point[],
    private readonly programs: readonly PlannedProgram[],
    readonly store: Store | undefined,
  ) {
    this.tracker = new RunTracker(store, callbacks.warn);
    // Only a run writes the files of `--sample-save`.
    for (const program of programs) {
      const [first] = program.runs;
      const mustRun = program.sample?.settings.save === undefined ? undefined : first.key;
      this.tracker.recall(
        program,
        this.tracker.pending(program).filter(({ key }) => key !== mustRun),
      );
    }
  }

  static async of(request: StudyRequest, callbacks: StudyCallbacks): Promise<PlannedComparison> {
    const { warn } = callbacks;
    const { points, resolutions } = pointsOf(request.space, request.programs.length);
    const configs = resolutions.map(({ config }) => config);
    // A wrong one is refused now, and not after the runs.
    if (request.versus) versusAmong(request.versus, points, configs);
    warnOfUnusedKeys(resolutions, warn);
    const store = openStore(request, warn);

    const workloads = await loadPrograms(request, warn);
    checkSize(points.length * workloads.length);
    const samples = sampleJobsOf(workloads, request.sample);
    warnOfShortTraining(samples, configs, warn);
    const input = new SharedInput(inputOf(request.stdin));
    const build = store ? buildId() : '';
    const programs = workloads.map(({ job, stdinFile }, index) =>
      planProgram({ job, sample: samples[index], input: input.orFile(stdinFile) }, configs, build),
    );
    return new PlannedComparison(request, callbacks, points, programs, store);
  }

  list(): ListedRun[] {
    return this.programs.flatMap((program) => {
      const seen = new Set<string>();
      return program.runs.map((run, index) => {
        const state = this.tracker.endingOf(program, run) ? 'stored' : seen.has(run.key) ? 'same' : 'new';
        seen.add(run.key);
        return { program: program.job.program.name, point: this.points[index], state };
      });
    });
  }

  /** A run that fails is in the result as such. */
  async run(): Promise<Comparison<AnyRun>> {
    const { tracker, points, store } = this;
    const { title, description, versus, slurm, jobs } = this.request;
    const { warn, onNotice, onProgress } = this.callbacks;
    const meter = new ProgressMeter(this.programs, tracker);
    const open = this.programs.filter((program) => tracker.pending(program).length > 0);
    if (open.length > 0 && store && slurm) {
      const { runOnSlurm } = await import('../slurm/executor.js');
      const onPoll = (): void => onProgress?.(meter.read());
      await runOnSlurm(open, tracker, { store, ...slurm, jobs, warn, onNotice, onPoll });
    } else if (open.length > 0)
      await runLocally(open, tracker, jobs ?? availableParallelism(), (pool) =>
        onProgress?.(meter.read(pool)),
      );

    const runs = this.programs.flatMap((program) => runsOf(program, tracker));
    const comparison = {
      format: RESULT_FORMAT,
      ...(title && { title }),
      ...(description && { description }),
      points,
      runs,
    };
    return paired(comparison, versus);
  }
}
