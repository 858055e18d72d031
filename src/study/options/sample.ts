/** The library's `sample` option, and its checks. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { overlayDefined } from '../../base/overlay.js';
import { didYouMean, unknownName } from '../../base/suggest.js';
import type { OptionTypes } from '../../config/options.js';
import { LONGEST_BRANCH_WARMUP, LONGEST_INTERVAL } from '../sample/defaults.js';
import { SAMPLE_METHODS, type SampleMethod, type SampleSettings } from '../sample/settings.js';
import { COUNT, type InstructionCount, readCount } from './guest.js';

/** Whatever is left out is chosen to suit the program's length. */
export interface SampleOptions {
  method: SampleMethod;
  /** The instructions in each interval. */
  interval?: InstructionCount;
  /** The intervals to simulate: for `simpoint`, at most. */
  count?: number;
  /** Before each interval, latest first: instructions on the core, of functional warming, and of branches alone. */
  warmup?: InstructionCount;
  functionalWarmup?: InstructionCount;
  branchWarmup?: InstructionCount;
  seed?: number;
  /** `simpoint`: a prefix for the `.bb`, `.simpoints` and `.weights` files, or a folder for each program's. */
  save?: string;
  /** `simpoint`: the same, to read in place of profiling; or a `.bb` file to cluster. */
  load?: string;
}

/** What the caller or a study file has given. */
export type SampleSpec = Omit<SampleSettings, 'seed'> & { readonly seed?: number };

export const SAMPLE = [
  z.union([z.string(), z.looseObject({})]),
  '"simpoint", "periodic" or an object such as { method: "simpoint", interval: "10M" }',
] as const;

const MOST_SAMPLED = 100_000;
const PATH = [z.string().min(1), 'a path'] as const;
const FIELDS: OptionTypes = {
  method: [z.string(), SAMPLE_METHODS.join(' or ')],
  interval: COUNT,
  count: [z.int().min(1).max(MOST_SAMPLED), `a whole number from 1 to ${MOST_SAMPLED}`],
  warmup: COUNT,
  functionalWarmup: COUNT,
  branchWarmup: COUNT,
  seed: [
    z
      .int()
      .min(0)
      .max(2 ** 31 - 1),
    `a whole number from 0 to ${2 ** 31 - 1}`,
  ],
  save: PATH,
  load: PATH,
};

const flagOf = (field: string): string =>
  `sample-${field.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;

export function checkSampleFields(options: object): void {
  const names = Object.keys(FIELDS);
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) {
      throw new SpeculaError(
        `"sample" has no option "${name}".${didYouMean(name, names)} Its options are: ${names.join(', ')}.`,
      );
    }
    const [schema, description] = FIELDS[name];
    if (!schema.optional().safeParse(value).success)
      throw new SpeculaError(`--${flagOf(name)} must be ${description}.`);
  }
}

export function sampleSpecOf(given: SampleMethod | SampleOptions): SampleSpec {
  const options = typeof given === 'string' ? { method: given } : given;
  checkSampleFields(options);
  const { method, count, seed, save, load } = options;
  if (!SAMPLE_METHODS.includes(method))
    throw new SpeculaError(unknownName('way to sample', method ?? '', SAMPLE_METHODS));
  const read = (
    field: 'interval' | 'warmup' | 'functionalWarmup' | 'branchWarmup',
    min: number,
  ): number | undefined => readCount(flagOf(field), options[field], min);
  const interval = read('interval', 1);
  if (interval !== undefined && interval > LONGEST_INTERVAL)
    throw new SpeculaError(`--sample-interval may be at most ${LONGEST_INTERVAL / 1e6}M. Lower it.`);
  if (method === 'periodic' && (save ?? load) !== undefined)
    throw new SpeculaError(
      "--sample-save and --sample-load are for SimPoint's files. Use --sample simpoint.",
    );
  if (method === 'periodic' && count === 1)
    throw new SpeculaError('one interval gives no confidence interval. Raise --sample-count to 2 or more.');
  const [warmup, functionalWarmup] = [read('warmup', 0), read('functionalWarmup', 0)];
  const branchWarmup = read('branchWarmup', 0);
  if (branchWarmup !== undefined && branchWarmup > LONGEST_BRANCH_WARMUP)
    throw new SpeculaError(
      `--sample-branch-warmup may be at most ${LONGEST_BRANCH_WARMUP / 1e6}M. Lower it.`,
    );
  return { method, interval, count, warmup, functionalWarmup, branchWarmup, seed, save, load };
}

/** `spec` wins over a study's or a suite's. Another method starts afresh, since the file's fields were chosen for its own. */
export const overlaySample = (spec: SampleSpec, ofFile?: SampleSpec): SampleSpec =>
  spec.method === ofFile?.method ? overlayDefined(ofFile, spec) : spec;

export function sampleSettingsOf(spec: SampleSpec, ofFile?: SampleSpec): SampleSettings {
  const whole = overlaySample(spec, ofFile);
  return { ...whole, seed: whole.seed ?? 0 };
}
