/** The flags of sampling, and their translation into the library's option. */
import type { Options } from 'yargs';
import { SpeculaError } from '../../base/errors.js';
import type { SampleOptions } from '../../study/options/sample.js';
import type { SampleMethod } from '../../study/sample/settings.js';
import { type Flags, latest, numberOf, text } from './flags.js';

const GROUP = 'Sampling:';

export const SAMPLE_FLAGS: Record<string, Options> = {
  sample: text('simpoint or periodic: estimate the run from some of its intervals', GROUP),
  'sample-interval': text('Instructions in each interval', GROUP),
  'sample-count': text('Intervals to simulate; for simpoint, at most', GROUP),
  'sample-warmup': text('Instructions to simulate before each, without counting', GROUP),
  'sample-functional-warmup': text(
    'Instructions before those, to warm caches and all but dependence prediction',
    GROUP,
  ),
  'sample-branch-warmup': text('Instructions before those, to warm branch prediction alone', GROUP),
  'sample-seed': text('Seeds the clustering, or the offset of periodic', GROUP),
  'sample-save': text('Write PREFIX.bb, .simpoints and .weights; or a folder', GROUP),
  'sample-load': text('Read such a PREFIX or folder; or a .bb file to cluster', GROUP),
};

export function sampleOptions(flags: Flags): SampleOptions | undefined {
  const method = latest(flags, 'sample');
  if (method === undefined) {
    const unused = Object.keys(SAMPLE_FLAGS).find((name) => flags[name] !== undefined);
    if (unused)
      throw new SpeculaError(`--${unused} is for a sampled run. Add --sample simpoint or --sample periodic.`);
    return undefined;
  }
  return {
    method: method as SampleMethod,
    interval: latest(flags, 'sample-interval'),
    count: numberOf(flags, 'sample-count'),
    warmup: latest(flags, 'sample-warmup'),
    functionalWarmup: latest(flags, 'sample-functional-warmup'),
    branchWarmup: latest(flags, 'sample-branch-warmup'),
    seed: numberOf(flags, 'sample-seed'),
    save: latest(flags, 'sample-save'),
    load: latest(flags, 'sample-load'),
  };
}
