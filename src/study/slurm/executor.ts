/** Sees a comparison's runs through Slurm: it joins the tasks that are there already, submits the rest, and repeats the lost. */
import { setTimeout } from 'node:timers/promises';
import { SpeculaError } from '../../base/errors.js';
import { counted } from '../../base/words.js';
import { sharesStart } from '../runs/local.js';
import type { PlannedProgram, PlannedRun } from '../runs/plan.js';
import type { RunTracker } from '../runs/run-tracker.js';
import type { Store } from '../store/store.js';
import { ArraySender, type Task } from './arrays.js';
import { arraySizeLimit, hasEnded, type QueuedTask, readQueue, SlurmRefusal } from './commands.js';
import { causeOfLoss } from './losses.js';
import { Submission, type TaskReport } from './submission.js';

export interface SlurmContext {
  readonly store: Store;
  readonly sbatchArguments: readonly string[];
  readonly jobs: number | undefined;
  readonly warn: (message: string) => void;
  readonly onNotice: (message: string) => void;
  readonly onPoll: () => void;
}

const ATTEMPTS = 3;
/** Milliseconds. Each pause is a share of the time so far, so a short study ends soon and a long one spares the controller. */
const FOLDER_PAUSE = { share: 0.02, least: 200, most: 2000 };
const QUEUE_PAUSE = { share: 0.1, least: 1000, most: 30_000 };
/** A shared folder can take a minute to show what another host has written. */
const FOLDER_LAG_MILLISECONDS = 90_000;
const KEPT_DAYS = 7;
/** Reasons for waiting that time alone will not cure. */
const STUCK =
  /^(Partition(TimeLimit|NodeLimit|Config|Down|Inactive)|JobHeld\w+|BadConstraints|Invalid\w+|launch failed.*)$/;
const UNSHARED =
  'its node saw other files than this machine does. Put its inputs in a folder that they share, and leave them unchanged.';

class SlurmExecutor {
  /** Those that have not been settled, in order. */
  private readonly tasks = new Set<Task>();
  private readonly losses = new Map<PlannedRun, number>();
  /** To remove at the end. One whose log a failure names is taken out. */
  private readonly own = new Set<Submission>();
  private readonly startedAt = performance.now();

  constructor(
    private readonly programs: readonly PlannedProgram[],
    private readonly tracker: RunTracker,
    private readonly context: SlurmContext,
    private readonly sender: ArraySender,
  ) {}

  async run(queue: readonly QueuedTask[]): Promise<void> {
    for (const submission of Submission.allIn(this.context.store)) this.adoptOrSweep(submission, queue);
    if (this.tasks.size > 0)
      this.context.onNotice(`waiting for ${counted(this.tasks.size, 'task')} that Slurm has already`);
    // Some may have finished while the queue was being read.
    for (const program of this.programs)
      if (!program.sample?.settings.save) this.tracker.recall(program, this.tracker.pending(program));

    await this.submitUnclaimed();
    let queueReadAt = performance.now();
    while (this.programs.some((program) => this.tracker.pending(program).length > 0)) {
      await setTimeout(this.pause(FOLDER_PAUSE));
      this.collectReports();
      if (performance.now() - queueReadAt > this.pause(QUEUE_PAUSE)) {
        await this.checkQueue();
        await this.submitUnclaimed();
        queueReadAt = performance.now();
      }
      this.context.onPoll();
    }
    for (const submission of this.own) submission.remove();
  }

  private pause({ share, least, most }: typeof QUEUE_PAUSE): number {
    return Math.min(most, Math.max(least, share * (performance.now() - this.startedAt)));
  }

  private adoptOrSweep(submission: Submission, queue: readonly QueuedTask[]): void {
    const specs = submission.manifest()?.tasks;
    const live = queue.filter(
      (queued) => !hasEnded(queued) && submission.indexOf(queued.jobName, 0) !== undefined,
    );
    const days = submission.idleDays();
    if (
      live.length === 0 &&
      days !== undefined &&
      (days > KEPT_DAYS || submission.reported().size === specs?.length)
    )
      submission.remove();
    if (live.length === 0) return;

    const open = this.programs.map((program) => ({
      program,
      byKey: new Map(this.tracker.pending(program).map((run) => [run.key, run])),
    }));
    for (const { jobName, jobId, offset } of live) {
      const index = submission.indexOf(jobName, offset) ?? -1;
      for (const { program, byKey } of open) {
        const runs = specs?.[index]?.keys.flatMap((key) => byKey.get(key) ?? []) ?? [];
        if (runs.length > 0)
          this.tasks.add({ submission, index, program, runs, isAdopted: true, job: { id: jobId, offset } });
      }
    }
  }

  /** Makes tasks of the runs that none has. A sampled program is one task, since its runs share two passes. */
  private planUnclaimed(): void {
    const claimed = new Set([...this.tasks].flatMap(({ runs }) => runs));
    const open = this.programs
      .map((program) => ({ program, runs: this.tracker.pending(program).filter((run) => !claimed.has(run)) }))
      .filter(({ runs }) => runs.length > 0);
    if (open.length === 0) return;
    const parts = [
      ...open.flatMap(({ program, runs }, number) =>
        sharesStart(program, runs) ? [{ program, number, runs: [] }] : [],
      ),
      ...open.flatMap(({ program, runs }, number) =>
        (program.sample ? [runs] : runs.map((run) => [run])).map((share) => ({
          program,
          number,
          runs: share,
        })),
      ),
    ];
    const submission = Submission.create(
      this.context.store,
      open.map(({ program }) => program),
      parts.map(({ number, runs }) => ({ program: number, keys: runs.map(({ key }) => key) })),
    );
    this.own.add(submission);
    for (const [index, { program, runs }] of parts.entries())
      this.tasks.add({ submission, index, program, runs, isAdopted: false });
  }

  private async submitUnclaimed(): Promise<void> {
    this.planUnclaimed();
    const tasks = [...this.tasks];
    const unsent = tasks.filter(({ job }) => !job);
    try {
      await this.sender.send(tasks);
    } catch (error) {
      if (!tasks.some(({ job }) => job) && this.losses.size === 0)
        for (const submission of this.own) submission.remove();
      throw error;
    }
    const ids = unsent.flatMap(({ job }) => job?.id ?? []);
    if (ids.length === 0) return;
    this.context.onNotice(
      `submitted ${counted(ids.length, 'task')}. They go on if this command stops, and the same command finds them again. ` +
        `To end them, stop it and run: scancel ${[...new Set(ids)].join(' ')}`,
    );
  }

  private collectReports(): void {
    const reported = new Map<Submission, Set<number>>();
    for (const task of this.tasks) {
      const { submission, index } = task;
      if (!reported.has(submission)) reported.set(submission, submission.reported());
      const report = reported.get(submission)?.has(index) && submission.report(index);
      if (report) this.settle(task, report);
    }
  }

  /** A run that this leaves open gets a new task. */
  private settle(task: Task, { endings, needsInput }: TaskReport): void {
    const { program, isAdopted } = task;
    this.tasks.delete(task);
    if (needsInput) program.input.load();
    for (const run of task.runs) {
      const ending = endings[run.key];
      if ('entry' in ending && this.tracker.receive(program, run, ending.entry)) continue;
      if (!isAdopted && !needsInput)
        this.tracker.fail(program, run, 'error' in ending ? ending.error : UNSHARED);
    }
  }

  private async checkQueue(): Promise<void> {
    const queue = await readQueue().catch((error: unknown) => {
      if (!(error instanceof SlurmRefusal)) throw error;
      this.context.warn(`${error.message}. Waiting for it to answer`);
    });
    if (!queue) return;
    this.collectReports();
    const byId = new Map(queue.map((queued) => [`${queued.jobId}_${queued.offset}`, queued]));
    for (const task of this.tasks) {
      if (!task.job) continue;
      const queued = byId.get(`${task.job.id}_${task.job.offset}`);
      if (queued && !hasEnded(queued)) {
        task.goneAt = undefined;
        if (STUCK.test(queued.reason))
          this.context.warn(
            `Slurm will not start job ${task.job.id} as things stand (${queued.reason}). See "scontrol show job ${task.job.id}"`,
          );
      } else this.noteGone(task, queued?.state);
    }
  }

  /** It is given up when it is found gone a second time, or, if it ended well, once its report is overdue. */
  private noteGone(task: Task, state: string | undefined): void {
    const { program, runs, goneAt } = task;
    // Whoever else was waiting for it may have removed its report.
    this.tracker.recall(program, runs);
    const open = runs.filter((run) => !this.tracker.endingOf(program, run));
    const patience = state === 'COMPLETED' && !task.isAdopted ? FOLDER_LAG_MILLISECONDS : 0;
    task.goneAt ??= performance.now();
    if (open.length > 0 && (goneAt === undefined || performance.now() - goneAt < patience)) return;

    this.tasks.delete(task);
    for (const run of open) {
      const losses = (this.losses.get(run) ?? 0) + 1;
      this.losses.set(run, losses);
      const cause = causeOfLoss(task, state);
      if (losses < ATTEMPTS)
        this.context.warn(
          `a task of ${program.job.program.name} was lost (${state ?? 'gone'}), and will run again`,
        );
      else {
        this.tracker.fail(program, run, `its task was lost ${ATTEMPTS} times. The last time, ${cause}`);
        this.own.delete(task.submission);
      }
    }
  }
}

export async function runOnSlurm(
  programs: readonly PlannedProgram[],
  tracker: RunTracker,
  context: SlurmContext,
): Promise<void> {
  const [size, queue] = await Promise.all([arraySizeLimit(), readQueue()]).catch((error: unknown) => {
    throw error instanceof SlurmRefusal
      ? new SpeculaError(`${error.message}. Check that "sinfo" works here.`)
      : error;
  });
  const sender = new ArraySender(size, context.sbatchArguments, context.jobs, context.warn);
  await new SlurmExecutor(programs, tracker, context, sender).run(queue);
}
