/** Sends tasks to Slurm as job arrays, as large as the site allows and as fast as its queue takes them. */
import { SpeculaError } from '../../base/errors.js';
import { packagePath } from '../../host/package-files.js';
import type { PlannedProgram, PlannedRun } from '../runs/plan.js';
import { SlurmRefusal, submit } from './commands.js';
import type { Submission } from './submission.js';

export interface Task {
  readonly submission: Submission;
  readonly index: number;
  readonly program: PlannedProgram;
  /** None, if it makes the start for the others. */
  readonly runs: readonly PlannedRun[];
  /** Another call submitted it, perhaps with other files to read. */
  readonly isAdopted: boolean;
  /** Undefined until it has been submitted. */
  job?: { readonly id: string; readonly offset: number };
  /** When the queue first showed that it was over. */
  goneAt?: number;
}

const isStart = ({ runs }: Task): boolean => runs.length === 0;

export class ArraySender {
  constructor(
    private size: number,
    private readonly userArguments: readonly string[],
    private readonly throttle: number | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  /** Submits those of `tasks` that have not been, or as many as fit. */
  async send(tasks: readonly Task[]): Promise<void> {
    for (let array = this.nextArray(tasks); array.length > 0; array = this.nextArray(tasks)) {
      try {
        const id = await submit(this.argumentsFor(array, tasks));
        for (const [offset, task] of array.entries()) task.job = { id, offset };
      } catch (error) {
        if (!(error instanceof SlurmRefusal)) throw error;
        if (!error.isQueueFull)
          throw new SpeculaError(`${error.message}. Check the partition, time, memory and options.`);
        if (array.length === 1)
          return this.warn(
            `the queue is full, so the other tasks will follow as there is room. ${error.message}`,
          );
        this.size = Math.ceil(array.length / 2);
      }
    }
  }

  /** A submission's tasks are in order, with the starts first. */
  private nextArray(tasks: readonly Task[]): Task[] {
    const unsent = tasks.filter(({ job }) => !job);
    const [head] = unsent;
    return unsent
      .filter((task) => task.submission === head.submission && isStart(task) === isStart(head))
      .slice(0, this.size);
  }

  private argumentsFor(array: readonly Task[], tasks: readonly Task[]): string[] {
    const [{ submission, index: first }] = array;
    const starts = isStart(array[0])
      ? []
      : tasks.filter((task) => task.submission === submission && isStart(task));
    const awaited = [...new Set(starts.map(({ job }) => job?.id))];
    return [
      ...this.userArguments,
      `--array=0-${array.length - 1}${this.throttle === undefined ? '' : `%${this.throttle}`}`,
      `--job-name=${submission.jobName(first)}`,
      `--chdir=${submission.folder}`,
      '--output=/dev/null',
      ...(awaited.length > 0 ? [`--dependency=afterany:${awaited.join(':')}`] : []),
      submission.script,
      ...[process.execPath, packagePath('dist/cli/slurm-task.js'), submission.folder, String(first)],
    ];
  }
}
