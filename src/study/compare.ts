/** The library's entry behind `specula compare`: every program on every point, in parallel. */
import { SpeculaError } from '../base/errors.js';
import { type AnyRun, type Comparison, hasFailed, pointLabel } from './comparison.js';
import type { StudyCallbacks, StudyRequest } from './design/request.js';
import {
  type AnyCompareOptions,
  type CompareOptions,
  type SampledCompareOptions,
  studyCallbacksOf,
  studyRequestOf,
} from './options/compare.js';
import { PlannedComparison } from './runs/planned-comparison.js';
import type { SampledResult } from './sample/result.js';

/** Some runs failed. The others finished, and are in `comparison`. */
export class ComparisonError extends SpeculaError {
  constructor(
    message: string,
    readonly comparison: Comparison<AnyRun>,
  ) {
    super(message);
  }
}

/** Throws a `ComparisonError` if any run fails. */
export async function compareRequest(
  request: StudyRequest,
  callbacks: StudyCallbacks,
): Promise<Comparison<AnyRun>> {
  const planned = await PlannedComparison.of(request, callbacks);
  const comparison = await planned.run();
  const { points, runs } = comparison;
  const [first, ...others] = runs.filter(hasFailed);
  if (!first) return comparison;
  const label = `${first.program} ${pointLabel(points[runs.indexOf(first) % points.length])}`.trimEnd();
  const more = others.length === 0 ? '' : ` ${others.length} more of the ${runs.length} runs failed too.`;
  throw new ComparisonError(`${label}: ${first.error}${more}`, comparison);
}

/** Checks every program and point before any of them runs. The guests' output is dropped. */
export function compare(options: SampledCompareOptions): Promise<Comparison<SampledResult>>;
export function compare(options: CompareOptions): Promise<Comparison>;
export async function compare(options: AnyCompareOptions): Promise<Comparison<AnyRun>> {
  return compareRequest(studyRequestOf(options), studyCallbacksOf(options));
}
