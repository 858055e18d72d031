import { REFUSAL_STATUS } from '../../base/errors.js';
import { RESULT_FORMAT } from '../../run/result.js';
import { type AnyRun, hasFailed } from '../comparison.js';
import { withSpeedup } from '../sample/estimate.js';
import type { SampledResult } from '../sample/result.js';
import type { PlannedProgram } from './plan.js';
import type { RunTracker } from './run-tracker.js';

const isSampled = (run: AnyRun): run is SampledResult => !hasFailed(run) && 'sample' in run;

/** A run for each point. A speedup depends on the baseline, so it is added here and not kept in the store. */
export function runsOf(program: PlannedProgram, tracker: RunTracker): AnyRun[] {
  const { job } = program;
  const runs = program.runs.map((run): AnyRun => {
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
  const [baseline] = runs;
  return runs.map((run) => (isSampled(run) && isSampled(baseline) ? withSpeedup(run, baseline) : run));
}
