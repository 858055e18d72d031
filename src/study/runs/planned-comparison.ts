/** The job behind `specula compare`: every program on every point, in parallel. */
import { availableParallelism } from 'node:os';
import { SpeculaError } from '../../base/errors.js';
import { warnerOf } from '../../config/options.js';
import { warnOfUnusedKeys } from '../../config/resolve.js';
import { RESULT_FORMAT } from '../../run/result.js';
import { inputOf } from '../../run/steps/host-console.js';
import { type AnyRun, type Comparison, hasFailed, type Point, pointLabel } from '../comparison.js';
import {
  type AnyCompareOptions,
  type CompareOptions,
  type Design,
  designOf,
  type SampledCompareOptions,
} from '../options/compare.js';
import { checkSize, pointsOf } from '../design/points.js';
import { loadPrograms } from '../design/programs.js';
import { Ledger } from './ledger.js';
import { runLocally } from './local.js';
import { type PlannedProgram, planProgram } from './plan.js';
import { ProgressMeter } from './progress.js';
import { runsOf } from './results.js';
import { sampleJobsOf } from '../sample/plan.js';
import type { SampledResult } from '../sample/result.js';
import { sampleSettingsOf } from '../options/sample.js';
import { buildId } from '../store/build-id.js';
import { Store, usualStore } from '../store/store.js';
import { SharedInput } from '../workers/shared-input.js';

/** Some runs failed. The others finished, and are in `comparison`. */
export class ComparisonError extends SpeculaError {
  constructor(
    message: string,
    readonly comparison: Comparison<AnyRun>,
  ) {
    super(message);
  }
}

export interface ListedRun {
  readonly program: string;
  readonly point: Point;
  /** `same` is a machine that an earlier point has already. */
  readonly state: 'stored' | 'new' | 'same';
}

function storeOf({ store, executor }: Design, warn: (message: string) => void): Store | undefined {
  if (typeof store === 'string') return new Store(store);
  if (executor === 'slurm') {
    if (store !== false) return new Store(usualStore());
    throw new SpeculaError("Slurm's tasks hand in their runs through the store. Drop --no-store.");
  }
  try {
    return store ? new Store(usualStore()) : undefined;
  } catch (error) {
    // Nobody asked for this folder, so it is no reason to stop.
    warn(`${(error as Error).message} These runs will not be kept`);
    return undefined;
  }
}

/** A comparison of which every program and point has been checked, and nothing has run yet. */
export class PlannedComparison {
  private readonly ledger: Ledger;

  private constructor(
    private readonly design: Design,
    private readonly options: CompareOptions,
    readonly points: Point[],
    private readonly programs: readonly PlannedProgram[],
    readonly store: Store | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.ledger = new Ledger(store, warn);
    // Only a run writes the files of `--sample-save`.
    for (const program of programs) {
      const [first] = program.runs;
      const mustRun = program.sample?.settings.save === undefined ? undefined : first.key;
      this.ledger.recall(
        program,
        this.ledger.pending(program).filter(({ key }) => key !== mustRun),
      );
    }
  }

  static async of(design: Design, options: CompareOptions): Promise<PlannedComparison> {
    const warn = warnerOf(options);
    const sampling = design.sample && sampleSettingsOf(design.sample);
    const { points, resolutions } = pointsOf(design.space, design.programs.length);
    warnOfUnusedKeys(resolutions, warn);
    const store = storeOf(design, warn);

    const workloads = await loadPrograms(design, warn);
    checkSize(points.length * workloads.length);
    const samples =
      sampling &&
      sampleJobsOf(
        workloads.map(({ job }) => job),
        sampling,
      );
    const input = new SharedInput(inputOf(options.stdin));
    const configs = resolutions.map(({ config }) => config);
    const build = store ? buildId() : '';
    const programs = workloads.map(({ job, stdin }, index) =>
      planProgram({ job, sample: samples?.[index], input: input.orFile(stdin) }, configs, build),
    );
    return new PlannedComparison(design, options, points, programs, store, warn);
  }

  list(): ListedRun[] {
    return this.programs.flatMap((program) => {
      const seen = new Set<string>();
      return program.runs.map((run, index) => {
        const state = this.ledger.endingOf(program, run) ? 'stored' : seen.has(run.key) ? 'same' : 'new';
        seen.add(run.key);
        return { program: program.job.program.name, point: this.points[index], state };
      });
    });
  }

  /** A run that fails is in the result as such. `tell` gets news that is no warning. */
  async run(tell: (message: string) => void = () => {}): Promise<Comparison<AnyRun>> {
    const { design, ledger, points, store, warn } = this;
    const meter = new ProgressMeter(this.programs, ledger);
    const { jobs, onProgress } = this.options;
    const open = this.programs.filter((program) => ledger.pending(program).length > 0);
    if (open.length > 0 && store && design.executor === 'slurm') {
      const { runOnSlurm } = await import('../slurm/executor.js');
      const onPoll = (): void => onProgress?.(meter.read());
      await runOnSlurm(open, ledger, { store, options: design.slurm ?? {}, jobs, warn, tell, onPoll });
    } else if (open.length > 0)
      await runLocally(open, ledger, jobs ?? availableParallelism(), (pool) =>
        onProgress?.(meter.read(pool)),
      );

    const { title, description } = design;
    const runs = this.programs.flatMap((program) => runsOf(program, ledger));
    return {
      format: RESULT_FORMAT,
      ...(title && { title }),
      ...(description && { description }),
      points,
      runs,
    };
  }
}

/** Checks every program and point before any of them runs. The guests' output is dropped. */
export function compare(options: SampledCompareOptions): Promise<Comparison<SampledResult>>;
export function compare(options: CompareOptions): Promise<Comparison>;
export async function compare(options: AnyCompareOptions): Promise<Comparison<AnyRun>> {
  const planned = await PlannedComparison.of(designOf(options), options);
  const comparison = await planned.run();
  const { points, runs } = comparison;
  const [first, ...others] = runs.filter(hasFailed);
  if (!first) return comparison;
  const label = `${first.program} ${pointLabel(points[runs.indexOf(first) % points.length])}`.trimEnd();
  const more = others.length === 0 ? '' : ` ${others.length} more of the ${runs.length} runs failed too.`;
  throw new ComparisonError(`${label}: ${first.error}${more}`, comparison);
}
