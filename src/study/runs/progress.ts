import type { PlannedProgram } from './plan.js';
import type { RunTracker } from './run-tracker.js';

export interface CompareProgress {
  /** Runs that have ended, with those that were in the store. */
  finished: number;
  runs: number;
  /** Those that were in the store at the start. */
  stored: number;
  /** Completed by all runs together, on this machine. */
  instructions: number;
  /** At the rate so far; null until there is one. */
  secondsLeft: number | null;
}

/** Less than this share of one run gives no rate worth showing. */
const LEAST_DONE = 0.05;

/** Make it once the tracker has what the store has. */
export class ProgressMeter {
  private readonly startedAt = performance.now();
  private readonly runs: number;
  private readonly stored: number;

  constructor(
    private readonly programs: readonly PlannedProgram[],
    private readonly tracker: RunTracker,
  ) {
    this.runs = programs.reduce((sum, { runs }) => sum + runs.length, 0);
    this.stored = this.finished();
  }

  /** `partsDone` is the sum of the shares that are done of the runs under way. */
  read({ instructions = 0, partsDone = 0 } = {}): CompareProgress {
    const { runs, stored } = this;
    const finished = this.finished();
    const done = finished - stored + partsDone;
    const seconds = (performance.now() - this.startedAt) / 1000;
    const secondsLeft = done < LEAST_DONE ? null : (seconds * Math.max(0, runs - stored - done)) / done;
    return { finished, runs, stored, instructions, secondsLeft };
  }

  private finished(): number {
    const endedOf = (program: PlannedProgram): number =>
      program.runs.filter((run) => this.tracker.endingOf(program, run)).length;
    return this.programs.reduce((sum, program) => sum + endedOf(program), 0);
  }
}
