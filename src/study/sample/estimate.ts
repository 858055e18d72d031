/** Puts the intervals' counts together into an estimate for the whole run. */
import { sum } from '../../base/lists.js';
import type { MachineConfig } from '../../core/settings.js';
import { lengthOf } from '../../core/stats/statistics.js';
import { weightedProfile } from '../../run/insight/weighted-profile.js';
import { apportion } from '../../run/steps/apportion.js';
import { describeTiming, type Storage } from '../../run/steps/describe-run.js';
import { marginOfMean, marginOfRatio } from './confidence.js';
import type { IntervalResult } from './interval.js';
import type { Plan } from './plan.js';
import type { Sample, SampledInterval, SampledResult } from './result.js';
import type { SampleSettings } from './settings.js';

/** Combines each number with those in the same place. One that a tree lacks is 0. */
function combine<T extends object>(
  trees: readonly (T | undefined)[],
  join: (numbers: number[]) => number,
): T {
  const keys = new Set(trees.flatMap((tree) => Object.keys(tree ?? {})));
  const entries = [...keys].map((key) => {
    const values = trees.map((tree): unknown => tree?.[key as keyof T]);
    const isCount = values.some((value) => typeof value === 'number');
    return [
      key,
      isCount ? join(values.map((value) => Number(value ?? 0))) : combine(values as object[], join),
    ];
  });
  return Array.isArray(trees[0]) ? (entries.map(([, value]) => value) as T) : Object.fromEntries(entries);
}

const cpiOf = ({ cycles, instructions }: SampledInterval): number => cycles / instructions;
const hasMargin = ({ method, intervals }: Pick<Sample, 'method' | 'intervals'>): boolean =>
  method === 'periodic' && intervals.length > 1;

function storageOf(parts: readonly IntervalResult[], warn: (message: string) => void): Storage {
  return combine(
    parts.map(({ storage }) => storage),
    (sizes) => {
      if (sizes.some((bits) => bits !== sizes[0]))
        warn(
          "an unbounded predictor's storage is the most that it held in one interval, and a full run's may be more",
        );
      return sizes.reduce((most, bits) => Math.max(most, bits));
    },
  );
}

/** Rates per instruction are weighted, so CPI is, and IPC is not. `seconds` is what all machines shared. */
export function estimate(
  { method, seed }: SampleSettings,
  plan: Plan,
  config: MachineConfig,
  parts: readonly IntervalResult[],
  seconds: number,
  warn: (message: string) => void,
): SampledResult {
  const { span, interval, warmup, functionalWarmup, branchWarmup } = plan;
  const { marked, ...description } = plan.description;
  const counted = parts.map(({ statistics }) => statistics);
  const scales = plan.intervals.map(
    ({ weight }, at) => (weight * span.instructions) / Math.max(1, lengthOf(counted[at])),
  );
  const statistics = combine(counted, (counts) =>
    Math.round(sum(counts.map((count, at) => count * scales[at]))),
  );
  // If every cycle stalled, the rounded parts can come to more than the whole.
  if (sum(Object.values(statistics.stalls)) > statistics.cycles)
    statistics.stalls = apportion(statistics.cycles, statistics.stalls);
  const cycles = counted.map((each, at) => each.cycles * scales[at]);
  const allCycles = sum(cycles);
  const intervals = plan.intervals.map(({ index, start, weight }, at) => ({
    index,
    start,
    instructions: lengthOf(counted[at]),
    cycles: counted[at].cycles,
    weight,
    cycleShare: allCycles === 0 ? weight : cycles[at] / allCycles,
  }));
  const population = interval === 0 ? 1 : Math.floor(span.instructions / interval);
  const allSeconds = seconds + sum(parts.map((part) => part.seconds));
  const timing = describeTiming(statistics, storageOf(parts, warn), config);
  const profiles = parts.flatMap(({ profile }) => profile ?? []);
  const { dynamic, distance } = timing.aliasing;
  return {
    ...description,
    sample: {
      method,
      seed,
      interval,
      warmup,
      functionalWarmup,
      branchWarmup,
      population,
      simulated: sum(plan.intervals.map((each, at) => each.warmup + lengthOf(counted[at]))),
      cpi: {
        value: statistics.cycles / Math.max(1, span.instructions),
        margin: hasMargin({ method, intervals }) ? marginOfMean(intervals.map(cpiOf), population) : null,
      },
      intervals,
    },
    ...timing,
    // Distinct loads cannot be counted from a sample.
    aliasing: { dynamic, distance },
    marked,
    ...(profiles.length > 0 && { profile: weightedProfile(profiles, scales, config.core.commitWidth) }),
    config,
    host: {
      seconds: allSeconds,
      mips: span.instructions / allSeconds / 1e6,
      engine: parts.some(({ engine }) => engine === 'webassembly') ? 'webassembly' : 'javascript',
    },
  };
}

/** The results must be of one plan. */
export function withSpeedup(result: SampledResult, { sample: baseline }: SampledResult): SampledResult {
  const { intervals, ...sample } = result.sample;
  if (sample.cpi.value === 0) return result;
  const margin = hasMargin(baseline)
    ? marginOfRatio(baseline.intervals.map(cpiOf), intervals.map(cpiOf), sample.population)
    : null;
  const speedup = { value: baseline.cpi.value / sample.cpi.value, margin };
  return { ...result, sample: { ...sample, speedup, intervals } };
}
