import { REFUSAL_STATUS } from '../../base/errors.js';
import { RESULT_FORMAT } from '../../run/result.js';
import type { AnyRun } from '../comparison.js';
import type { PlannedProgram } from './plan.js';
import type { RunTracker } from './run-tracker.js';

/** A run for each point. */
export function runsOf(program: PlannedProgram, tracker: RunTracker): AnyRun[] {
  const { job } = program;
  return program.runs.map((run): AnyRun => {
    const ending = tracker.endingOf(program, run);
    if (!ending) throw new Error(`a run of ${job.program.name} has not ended`);
    if ('entry' in ending) return structuredClone(ending.entry.result);
    return {
      format: RESULT_FORMAT,
      program: job.program.name,
      args: [...job.args],
      exitCode: REFUSAL_STATUS,
      error: ending.error,
      config: run.config,
    };
  });
}
