/** `--against`: whether any run's cycles have grown past a tolerance since a stored baseline. */
import { SpeculaError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { lengthOf } from '../core/stats/statistics.js';
import { type AnyRun, type Comparison, hasFailed } from '../study/comparison.js';
import { sampleOf, type TimedResult } from '../study/sample/result.js';
import { listed } from './format.js';
import { hasTiming, isEstimated } from './measures.js';
import { oneLine, runLabel } from './terminal/table.js';
import { differingKeys, settingsByPoint, settingsOf } from './variation.js';

export interface Tolerance {
  /** As a percentage. */
  readonly text: string;
  /** A whole number, so that a run that lands on the limit is judged exactly. */
  readonly millionths: bigint;
}

export interface Guard {
  readonly path: string;
  readonly baseline: Comparison<AnyRun>;
  readonly tolerance: Tolerance;
}

export type Check =
  | { label: string; outcome: 'ok' | 'slower'; before: TimedResult; after: TimedResult }
  | { label: string; outcome: 'not compared'; reason: string };

export interface Verdict {
  readonly guard: Guard;
  /** Only if every run on either side was compared, and none is slower. */
  readonly hasPassed: boolean;
  readonly checks: readonly Check[];
  /** What else has changed, and may be the cause. */
  readonly notes: readonly string[];
}

/** A bare 1 might mean 1% or 100%, so only 0 may go without the sign. */
export function parseTolerance(given: string): Tolerance {
  const match = /^(?=\.?\d)(\d*)(?:\.(\d{1,4}))?\s*%$/.exec(given.trim().replace(/^0$/, '0%'));
  if (!match) {
    throw new SpeculaError(
      `--tolerance takes a percentage with its sign, to at most four places, such as 1% or 0.5%, not "${printable(given)}".`,
    );
  }
  const [, whole, fraction = ''] = match;
  return {
    text: `${whole || 0}${fraction && `.${fraction}`}%`,
    millionths: BigInt(whole + fraction.padEnd(4, '0')),
  };
}

/** For each run: its program and point, whatever the order of the keys, and whether a size is `1K` or 1024. */
function identitiesOf(comparison: Comparison<AnyRun>): string[] {
  const machines = settingsByPoint(comparison);
  const points = comparison.points.map((point, index) =>
    Object.keys(point)
      .sort()
      .map((key) => {
        const resolved = machines[index].get(key);
        return [key, String(typeof resolved === 'number' ? resolved : point[key])];
      }),
  );
  return comparison.runs.map(({ program }, index) =>
    JSON.stringify([program, points[index % points.length]]),
  );
}

const wasCutShort = (run: TimedResult): boolean => run.limit !== null && lengthOf(run) >= run.limit;

/** What decides which instructions a run's cycles are of. */
function sliceOf(run: TimedResult): Record<string, string | number> {
  const sample = sampleOf(run);
  return {
    'the arguments': JSON.stringify(run.args),
    '--from': run.from ?? 'none',
    '--skip': run.skip,
    '--prewarm': run.prewarm,
    '--warmup': run.warmup,
    '--limit': run.limit ?? 'none',
    // A program that has grown past the limit would look no slower than the limit lets it.
    'what ended the run': wasCutShort(run) ? '--limit' : 'the program',
    'the region of interest': run.marked ? 'marked' : 'none',
    'the exit status': run.exitCode,
    '--sample': sample?.method ?? 'none',
    // A program that was too short to sample ran whole, whatever these were.
    ...(sample &&
      isEstimated(run) && {
        '--sample-interval': sample.interval,
        '--sample-seed': sample.seed,
        '--sample-warmup': sample.warmup,
        '--sample-functional-warmup': sample.functionalWarmup,
        '--sample-branch-warmup': sample.branchWarmup,
        ...(sample.method === 'periodic' && { '--sample-count': sample.intervals.length }),
      }),
    'the cycles': isEstimated(run) ? 'estimated' : 'exact',
  };
}

function sliceChanges(before: TimedResult, after: TimedResult): string[] {
  const [old, now] = [before, after].map(sliceOf);
  return Object.keys(now)
    .filter((key) => key in old && old[key] !== now[key])
    .map((key) => `${key} changed from ${old[key]} to ${now[key]}`);
}

function whyUntimed(run: AnyRun): string {
  return hasFailed(run) ? `failed: ${oneLine(run.error).replace(/\.$/, '')}` : `faulted: ${run.fault?.cause}`;
}

function checkRun(
  label: string,
  before: AnyRun | undefined,
  after: AnyRun,
  { millionths }: Tolerance,
): Check {
  const refuse = (reason: string): Check => ({ label, outcome: 'not compared', reason: printable(reason) });
  if (!hasTiming(after)) return refuse(`the run ${whyUntimed(after)}`);
  if (!before) return refuse('the baseline has no such run');
  if (!hasTiming(before)) return refuse(`the baseline's run ${whyUntimed(before)}`);
  const changes = sliceChanges(before, after);
  if (changes.length > 0) return refuse(changes.join(', '));
  const isSlower = BigInt(after.cycles - before.cycles) * 1_000_000n > BigInt(before.cycles) * millionths;
  return { label, outcome: isSlower ? 'slower' : 'ok', before, after };
}

function machineChanges(before: AnyRun, after: AnyRun): string[] {
  const [old, now] = [before, after].map(({ config }) => settingsOf(config));
  const changed = differingKeys([old, now]);
  // Another predictor has other parameters, which is no news.
  const unshared = [...old.keys(), ...now.keys()].filter(
    (key) => old.has(key) !== now.has(key) && !changed.includes(key.split('.')[0]),
  );
  return [...changed, ...unshared].map(
    (key) => `${key} from ${old.get(key) ?? 'unset'} to ${now.get(key) ?? 'unset'}`,
  );
}

function notesOn(
  checks: readonly Check[],
  baseline: Comparison<AnyRun>,
  current: Comparison<AnyRun>,
): string[] {
  const pairs = checks.filter((check) => check.outcome !== 'not compared');
  const changes = [...new Set(pairs.flatMap(({ before, after }) => machineChanges(before, after)))];
  const [old, now] = [baseline, current].map(({ host }) => host?.version);
  const recounted = pairs.filter(({ before, after }) => before.instructions !== after.instructions);
  return [
    ...(recounted.length > 0
      ? [
          `The instruction count has changed since the baseline in ${listed(recounted.map(({ label }) => label))}.`,
        ]
      : []),
    ...(pairs.some(({ after }) => wasCutShort(after))
      ? [
          'Where --limit ends a run, a program that needs more instructions for its work does not look slower.',
        ]
      : []),
    ...(changes.length > 0 ? [`The machine has changed since the baseline: ${listed(changes)}.`] : []),
    ...(old && now && old !== now
      ? [`The baseline is from Specula ${old}, and these runs are from ${now}.`]
      : []),
    ...(pairs.some(({ after }) => isEstimated(after))
      ? ['Sampled cycles are estimates, whose error may hide a change or look like one.']
      : []),
  ].map(printable);
}

export function checkGuard(guard: Guard, current: Comparison<AnyRun>): Verdict {
  const { baseline, tolerance } = guard;
  // Programs that share a name are paired in their order.
  const waiting = new Map<string, number[]>();
  for (const [index, identity] of identitiesOf(baseline).entries())
    waiting.set(identity, [...(waiting.get(identity) ?? []), index]);

  const checks = identitiesOf(current).map((identity, index) => {
    const match = waiting.get(identity)?.shift();
    const before = match === undefined ? undefined : baseline.runs[match];
    return checkRun(runLabel(current, index), before, current.runs[index], tolerance);
  });
  for (const index of [...waiting.values()].flat())
    checks.push({
      label: runLabel(baseline, index),
      outcome: 'not compared',
      reason: 'only the baseline has such a run',
    });
  const hasPassed = checks.every(({ outcome }) => outcome === 'ok');
  return { guard, hasPassed, checks, notes: notesOn(checks, baseline, current) };
}
