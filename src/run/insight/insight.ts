/** Attaches a profile, pipeline views and a commit log to one run, and sees to their files. */
import { ByteWriter } from '../../base/byte-writer.js';
import { SpeculaError } from '../../base/errors.js';
import type { GuestOptions } from '../../config/options.js';
import type { Pipeline } from '../../core/pipeline.js';
import type { Measurement } from '../../core/stats/measurement.js';
import type { Statistics } from '../../core/stats/statistics.js';
import { CommitReporter } from '../../core/watch/commit-reporter.js';
import { joinWatchers, type Watcher } from '../../core/watch/contract.js';
import { StageTracker } from '../../core/watch/stage-tracker.js';
import { OutputFile, type OutputStream, placeOf } from '../../host/output/output-file.js';
import { CommitLog } from '../../isa/commit-log.js';
import type { Emulator } from '../../isa/emulator.js';
import type { Program } from '../../workload/program.js';
import { inputsOf } from '../../workload/suite/selection.js';
import { DiagramView } from './diagram.js';
import { KonataView } from './konata.js';
import { O3View } from './o3.js';
import { type InsightOptions, type PipeviewSettings, pipeviewSettingsOf } from '../../study/options/insight.js';
import { type Profile, Profiling } from './profile.js';
import { type PipelineView, Timeline } from './timeline.js';

const FILE_INSTRUCTIONS = 10_000;
const DIAGRAM_INSTRUCTIONS = 20;

export class Insight {
  private readonly pipeview: PipeviewSettings | undefined;
  private readonly files: { stream: OutputStream; writer: ByteWriter }[] = [];
  private readonly views: { view: PipelineView; timeline: Timeline; tracker: StageTracker }[] = [];
  private profiling: Profiling | undefined = undefined;

  /** It checks the options, and opens nothing yet. */
  constructor(private readonly options: InsightOptions & GuestOptions & { program: string }) {
    const { program, machine, restore, commitLog } = options;
    this.pipeview = pipeviewSettingsOf(options.pipeview);
    const paths = [commitLog, this.pipeview?.file].filter((path) => path !== undefined);
    for (const path of paths) new OutputFile(path, [...inputsOf([program]), machine ?? '', restore ?? '']);
    if (new Set(paths.map(placeOf)).size < paths.length && commitLog !== '/dev/null')
      throw new SpeculaError('--pipeview and --commit-log name the same file. Give each its own.');
  }

  /** The files appear if `run` gives a result, which a guest's fault is. */
  async around<T>(run: () => Promise<T>, warn: (message: string) => void): Promise<T> {
    try {
      const result = await run();
      this.finishViews(warn);
      for (const { writer } of this.files) writer.flush();
      for (const { stream } of this.files) stream.commit();
      return result;
    } finally {
      for (const { stream } of this.files) stream.close();
    }
  }

  /** The log, if one is wanted. It starts at the guest's present state. */
  commitLogOf(guest: Emulator): CommitLog | undefined {
    const { commitLog } = this.options;
    return commitLog === undefined ? undefined : new CommitLog(guest, this.open(commitLog));
  }

  /** Before the core runs. */
  watch(pipeline: Pipeline, measurement: Measurement<Statistics>, warmup: number): void {
    const log = this.commitLogOf(pipeline.emulator);
    if (this.options.profile) this.profiling = new Profiling(pipeline, measurement);
    if (this.pipeview) this.addViews(pipeline, this.pipeview, warmup);
    const watchers: (Watcher | undefined)[] = [
      log && new CommitReporter(pipeline, log),
      this.profiling?.profiler,
      ...this.views.map(({ tracker }) => tracker),
    ];
    pipeline.watcher = joinWatchers(watchers.filter((watcher) => watcher !== undefined));
  }

  /** The fields that it adds to a result. */
  describe(program: Program, warn: (message: string) => void): { profile?: Profile } {
    return this.profiling ? { profile: this.profiling.describe(program, warn) } : {};
  }

  private addViews(pipeline: Pipeline, settings: PipeviewSettings, warmup: number): void {
    const { file, format, onDiagram, skip, limit } = settings;
    const add = (view: PipelineView, length: number): void => {
      const timeline = new Timeline(view, warmup);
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

  private finishViews(warn: (message: string) => void): void {
    for (const { view, timeline, tracker } of this.views) {
      tracker.finish();
      view.finish?.();
      if (timeline.count === 0)
        warn('the run ended before the pipeline view began, so that is empty. Lower --pipeview-skip');
    }
  }

  private open(path: string): ByteWriter {
    const stream = new OutputFile(path, []).open({ isLong: true });
    const writer = new ByteWriter((chunk) => stream.write(chunk));
    this.files.push({ stream, writer });
    return writer;
  }
}
