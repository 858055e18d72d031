/** The second pass: runs the guest again, and stops where each interval's warm-up begins. */
import { join } from 'node:path';
import { SpeculaError } from '../../../base/errors.js';
import { ChunkFolder } from '../../../host/chunk-folder.js';
import { collectGarbage } from '../../../host/collect-garbage.js';
import { INSTRUCTIONS_BETWEEN_TAKES, PathRecorder } from '../../../isa/translator/path-recorder.js';
import { bothProbes } from '../../../isa/translator/probe.js';
import { Page } from '../../../mem/flat-space.js';
import { filledPages } from '../../../mem/memory-image.js';
import type { Process } from '../../../os/process.js';
import { type Snapshot, takeSnapshot } from '../../../os/snapshot.js';
import { FastForward, type ProgressHandler } from '../../../run/steps/fast-forward.js';
import type { HostConsole } from '../../../run/steps/host-console.js';
import { LineHistory } from '../../../run/steps/line-history.js';
import { startGuest } from '../../../run/steps/start-guest.js';
import type { Job } from '../../../workload/job.js';
import type { Plan } from '../plan.js';
import { cannotKeep } from './kept-sample.js';
import { LARGE_GUEST_BYTES, type SavedStart, type Start, saveStart } from './saved-start.js';

/** Where starts are written. */
export interface Destination {
  readonly folder: string;
  /** All of them go there, to stay. If not, only a large guest's do, each to a folder of its own within. */
  readonly isKept: boolean;
}

export interface MadeStart {
  readonly start: Start | SavedStart;
  readonly seconds: number;
  /** If it was to be written and could not be, why not. */
  readonly problem?: string;
}

export class Snapshotter {
  private readonly guest: Process;
  private readonly forward: FastForward;
  private readonly lines: LineHistory;
  private readonly pathRecorder: PathRecorder;
  /** The path lately taken, in pieces, each with the instruction count at its end. */
  private takes: { end: number; steps: Int32Array }[] = [];
  private latest: Snapshot | undefined = undefined;
  private readonly kept: ChunkFolder | undefined;
  private problem: string | undefined = undefined;
  private stops = 0;
  private isClosed = false;
  private report: ProgressHandler = () => {};

  constructor(
    private readonly job: Job,
    private readonly plan: Plan,
    console: HostConsole,
    private readonly destination: Destination,
  ) {
    // The first pass's guest.
    collectGarbage();
    this.kept = destination.isKept ? new ChunkFolder(destination.folder) : undefined;
    this.guest = startGuest(job, console);
    this.lines = new LineHistory(this.guest);
    this.pathRecorder = new PathRecorder(this.guest);
    this.forward = new FastForward(
      this.guest,
      () => {},
      (instructions) => this.report(instructions),
    );
  }

  /** For each of the plan's intervals in turn. `report` gets the instructions since the last. */
  next(report: ProgressHandler): MadeStart {
    const startedAt = performance.now();
    const { guest, plan } = this;
    const { start, warmup, functionalWarmup } = plan.intervals[this.stops++];
    const before = guest.instructions;
    this.report = (instructions) => report(instructions - before);
    if (this.stops === 1) {
      this.forward.until(() => plan.span.coldAt);
      this.forward.attach(bothProbes(this.lines.probe, this.pathRecorder));
    }
    this.runTo(start - warmup - functionalWarmup);
    const made = this.capture();
    if (this.stops === plan.intervals.length) this.close();
    return { start: made, seconds: (performance.now() - startedAt) / 1000, problem: this.problem };
  }

  close(): void {
    if (!this.isClosed) this.guest.close();
    this.isClosed = true;
  }

  private capture(): Start | SavedStart {
    const { guest, kept } = this;
    const path = this.pathRecorder.pathOf(this.takes.map(({ steps }) => steps));
    const warming = { recentLines: this.lines.list(), path };
    const pages = filledPages(guest.memory);
    if (this.problem === undefined && (kept || pages.length * Page.Size >= LARGE_GUEST_BYTES)) {
      const folder = kept ?? new ChunkFolder(join(this.destination.folder, String(this.stops)));
      const snapshot = takeSnapshot(guest, undefined, { pages: [] });
      this.latest = undefined;
      try {
        return saveStart(folder, { ...warming, snapshot }, guest.memory, pages);
      } catch (error) {
        this.problem = cannotKeep(this.destination.folder, error);
      }
    }
    this.latest = takeSnapshot(guest, this.latest, { pages });
    return { ...warming, snapshot: this.latest };
  }

  private runTo(stop: number): void {
    const { guest } = this;
    const pathFrom = stop - this.plan.branchWarmup;
    this.takes = this.takes.filter(({ end }) => end > pathFrom);
    this.lines.follow(stop, (end) => this.followPath(pathFrom, end));
    if (guest.exitCode === undefined) return;
    throw new SpeculaError(
      `${this.job.program.name} ended after ${guest.instructions} instructions, sooner than when it was first run. See that nothing changes its files while it is sampled.`,
    );
  }

  /** Runs to `end`, and keeps the path from `from` on. */
  private followPath(from: number, end: number): void {
    const { guest, forward, pathRecorder } = this;
    forward.until(() => Math.min(from, end));
    pathRecorder.discard();
    while (guest.instructions < end && guest.exitCode === undefined) {
      const next = Math.min(end, guest.instructions + INSTRUCTIONS_BETWEEN_TAKES);
      forward.until(() => next);
      this.takes.push({ end: next, steps: pathRecorder.take() });
    }
  }
}
