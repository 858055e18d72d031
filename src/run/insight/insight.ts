/** Attaches a profile, pipeline views and a commit log to one run, and sees to their files. */
import { ByteWriter } from '../../base/byte-writer.js';
import type { Pipeline } from '../../core/pipeline.js';
import type { Measurement } from '../../core/stats/measurement.js';
import type { Statistics } from '../../core/stats/statistics.js';
import { CommitReporter } from '../../core/watch/commit-reporter.js';
import { joinWatchers, type Watcher } from '../../core/watch/contract.js';
import { StageTracker } from '../../core/watch/stage-tracker.js';
import type { OutputFile, OutputStream } from '../../host/output/output-file.js';
import { CommitLog } from '../../isa/commit-log.js';
import type { Emulator } from '../../isa/emulator.js';
import type { Job } from '../../workload/job.js';
import { fileWithLines, type Program } from '../../workload/program.js';
import type { InsightRequest, PipeviewRequest, RunCallbacks } from '../request.js';
import { DiagramView } from './diagram.js';
import { KonataView } from './konata.js';
import { O3View } from './o3.js';
import { type Profile, Profiling } from './profile.js';
import { type PipelineView, Timeline } from './timeline.js';

const FILE_INSTRUCTIONS = 10_000;
const DIAGRAM_INSTRUCTIONS = 20;

export class Insight {
  private readonly files: { stream: OutputStream; writer: ByteWriter }[] = [];
  private readonly views: { view: PipelineView; timeline: Timeline; tracker: StageTracker }[] = [];
  private profiling: Profiling | undefined = undefined;

  constructor(
    private readonly request: InsightRequest,
    private readonly callbacks: Pick<RunCallbacks, 'warn' | 'onDiagram'>,
    private readonly profiledFile?: Uint8Array,
  ) {}

  /** For a worker's run or interval, which may have a profile and nothing else. */
  static ofJob({ profiledFile }: Job): Insight | undefined {
    const request = { profile: true, pipeview: undefined, commitLog: undefined };
    return profiledFile && new Insight(request, { warn: () => {} }, profiledFile);
  }

  /** The files appear if `run` gives a result. A guest's fault is a result too. */
  async around<T>(run: () => Promise<T>): Promise<T> {
    try {
      const result = await run();
      this.finishViews();
      for (const { writer } of this.files) writer.flush();
      for (const { stream } of this.files) stream.commit();
      return result;
    } finally {
      for (const { stream } of this.files) stream.close();
    }
  }

  /** The log, if one is wanted. It starts at the guest's present state. */
  commitLogOf(guest: Emulator): CommitLog | undefined {
    const { commitLog } = this.request;
    return commitLog === undefined ? undefined : new CommitLog(guest, this.open(commitLog));
  }

  /** Before the core runs. */
  watch(pipeline: Pipeline, measurement: Measurement<Statistics>, warmup: number): void {
    const log = this.commitLogOf(pipeline.emulator);
    if (this.request.profile) this.profiling = new Profiling(pipeline, measurement);
    if (this.request.pipeview) this.addViews(pipeline, this.request.pipeview, warmup);
    const watchers: (Watcher | undefined)[] = [
      log && new CommitReporter(pipeline, log),
      this.profiling?.profiler,
      this.profiling?.slotProfiler,
      ...this.views.map(({ tracker }) => tracker),
    ];
    pipeline.watcher = joinWatchers(watchers.filter((watcher) => watcher !== undefined));
  }

  /** The fields that it adds to a result. */
  describe(program: Program, warn: (message: string) => void): { profile?: Profile } {
    if (!this.profiling) return {};
    return {
      profile: this.profiling.describe(program, this.profiledFile ?? fileWithLines(program, warn), warn),
    };
  }

  private addViews(pipeline: Pipeline, pipeview: PipeviewRequest, warmup: number): void {
    const { file, format, skip, limit } = pipeview;
    const { onDiagram } = this.callbacks;
    const add = (view: PipelineView, length: number): void => {
      const timeline = new Timeline(view, warmup, pipeline.clock.now);
      const first = warmup + skip;
      this.views.push({
        view,
        timeline,
        tracker: new StageTracker(pipeline, first, first + length, timeline),
      });
    };
    if (file !== undefined)
      add(new (format === 'o3' ? O3View : KonataView)(this.open(file)), limit ?? FILE_INSTRUCTIONS);
    if (onDiagram) add(new DiagramView(onDiagram), limit ?? DIAGRAM_INSTRUCTIONS);
  }

  private finishViews(): void {
    for (const { view, timeline, tracker } of this.views) {
      tracker.finish();
      view.finish?.();
      if (timeline.count === 0)
        this.callbacks.warn(
          'the run ended before the pipeline view began, so that is empty. Lower --pipeview-skip',
        );
    }
  }

  private open(file: OutputFile): ByteWriter {
    const stream = file.open({ isLong: true });
    const writer = new ByteWriter((chunk) => stream.write(chunk));
    this.files.push({ stream, writer });
    return writer;
  }
}
