/** What a sampled run returns and `--json` stores. docs/sampling.md defines each field. */
import type { Result } from '../../run/result.js';
import type { SampleMethod } from './settings.js';

export interface SampledInterval {
  index: number;
  start: number;
  instructions: number;
  cycles: number;
  weight: number;
  cycleShare: number;
}

/** `margin` is half the width of the 95% confidence interval; null if the method gives none. */
export interface Estimate {
  value: number;
  margin: number | null;
}

export interface Sample {
  method: SampleMethod;
  seed: number;
  interval: number;
  warmup: number;
  functionalWarmup: number;
  branchWarmup: number;
  /** The whole intervals that there are. */
  population: number;
  /** Instructions that ran on the core, warm-up included. */
  simulated: number;
  cpi: Estimate;
  /** In a comparison: over the same program at the point's reference. */
  speedup?: Estimate;
  intervals: SampledInterval[];
}

/** Each count is an estimate for the whole run. Those that cannot be estimated are absent. */
export interface SampledResult extends Omit<Result, 'aliasing' | 'dumps'> {
  aliasing: Omit<Result['aliasing'], 'static'>;
  sample: Sample;
}

export type TimedResult = Result | SampledResult;

export const sampleOf = (result: TimedResult): Sample | undefined =>
  'sample' in result ? result.sample : undefined;
