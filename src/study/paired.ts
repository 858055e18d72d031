/** Sets each run of a comparison against its reference. */
import { type AnyRun, type Comparison, hasFailed, type Point, runsByProgram } from './comparison.js';
import { configsOf, referencesOf, versusAmong } from './design/versus.js';
import { withSpeedup } from './sample/estimate.js';
import type { SampledResult } from './sample/result.js';

const isSampled = (run: AnyRun): run is SampledResult => !hasFailed(run) && 'sample' in run;

/** A speedup over an earlier reference must not outlive it, even if the new one failed. */
function over(reference: AnyRun, run: AnyRun): AnyRun {
  if (!isSampled(run)) return run;
  const { speedup: _, ...sample } = run.sample;
  return isSampled(reference) ? withSpeedup({ ...run, sample }, reference) : { ...run, sample };
}

/** With `versus`, and with each sampled run's speedup. That depends on the reference, so the store does not keep it. */
export function paired(comparison: Comparison<AnyRun>, given: Point | undefined): Comparison<AnyRun> {
  const { runs: _, host, ...head } = comparison;
  const versus = given && { versus: versusAmong(given, comparison.points, configsOf(comparison)) };
  const references = referencesOf({ ...comparison, ...versus });
  const runs = runsByProgram(comparison).flatMap((all) =>
    all.map((run, point) => over(all[references[point]], run)),
  );
  return { ...head, ...versus, runs, ...(host && { host }) };
}
