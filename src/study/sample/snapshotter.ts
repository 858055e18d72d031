/** The second pass: runs the guest again, and stops where each interval's warm-up begins. */
import { SpeculaError } from '../../base/errors.js';
import { INSTRUCTIONS_BETWEEN_TAKES, type Path, PathRecorder } from '../../isa/translator/path-recorder.js';
import { bothProbes } from '../../isa/translator/probe.js';
import type { Process } from '../../os/process.js';
import { type Snapshot, takeSnapshot } from '../../os/snapshot.js';
import { FastForward, type ProgressHandler } from '../../run/steps/fast-forward.js';
import type { HostConsole } from '../../run/steps/host-console.js';
import { LineHistory } from '../../run/steps/line-history.js';
import { startGuest } from '../../run/steps/start-guest.js';
import type { Job } from '../../workload/job.js';
import type { Plan } from './plan.js';

/** What an interval starts from, on any machine. */
export interface Start {
  readonly snapshot: Snapshot;
  readonly recentLines: Int32Array;
  readonly path: Path;
  readonly seconds: number;
}

export class Snapshotter {
  private readonly guest: Process;
  private readonly forward: FastForward;
  private readonly lines: LineHistory;
  private readonly pathRecorder: PathRecorder;
  /** The path lately taken, in pieces, each with the instruction count at its end. */
  private takes: { end: number; steps: Int32Array }[] = [];
  private latest: Snapshot | undefined = undefined;
  private stops = 0;
  private isClosed = false;
  private report: ProgressHandler = () => {};

  constructor(
    private readonly job: Job,
    private readonly plan: Plan,
    console: HostConsole,
  ) {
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
  next(report: ProgressHandler): Start {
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
    const path = this.pathRecorder.pathOf(this.takes.map(({ steps }) => steps));
    const snapshot = takeSnapshot(guest, this.latest);
    this.latest = snapshot;
    if (this.stops === plan.intervals.length) this.close();
    return {
      snapshot,
      recentLines: this.lines.list(),
      path,
      seconds: (performance.now() - startedAt) / 1000,
    };
  }

  close(): void {
    if (!this.isClosed) this.guest.close();
    this.isClosed = true;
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
