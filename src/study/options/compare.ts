/** What a comparison is to run: its study file, if it has one, under the caller's options. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import type { SettingValue } from '../../base/setting.js';
import { canonicalKey } from '../../config/layers/assignment.js';
import {
  checkOptions,
  GUEST_OPTIONS,
  type GuestOptions,
  JOBS,
  type OptionTypes,
  type SettingValues,
} from '../../config/options.js';
import type { CompareProgress } from '../runs/progress.js';
import { SAMPLE, type SampleMethod, type SampleOptions } from './sample.js';
import { checkSlurmOptions, EXECUTORS, type Executor, type SlurmOptions } from './slurm.js';
import { type Baseline, FROM_OPTIONS, type Space } from '../design/points.js';
import { configurationOf, type ProgramEntry, readStudyFile, type Study } from './study-file.js';

export interface CompareOptions extends GuestOptions {
  /** As for `simulate`, or whole suites. */
  programs?: readonly string[];
  /** A study file's path, in place of `programs`. The other options win over what it says. */
  study?: string;
  /** Each has a `name`, and settings, among which may be `machine`. */
  configurations?: readonly (SettingValues & { readonly name: string })[];
  /** Values for settings, or for `machine`, to cross with the configurations. The last key changes fastest. */
  vary?: Readonly<Record<string, readonly SettingValue[]>>;
  /** A configuration's name, or values from `vary`. The default is the first point. */
  baseline?: Baseline;
  /** A folder that keeps finished runs, `true` for the command's own, or `false` for none. */
  store?: string | boolean;
  executor?: Executor;
  slurm?: SlurmOptions;
  /** Worker threads, by default one for each core. With Slurm, the tasks of an array that may run at once. */
  jobs?: number;
  onProgress?: (progress: CompareProgress) => void;
}

export interface SampledCompareOptions extends CompareOptions {
  sample: SampleMethod | SampleOptions;
}

export type AnyCompareOptions = CompareOptions & Partial<SampledCompareOptions>;

export interface Design extends Omit<Study, 'text' | 'store'> {
  /** The study file's. */
  readonly text?: string;
  readonly store: string | boolean | undefined;
}

const COMPARE_OPTIONS: OptionTypes = {
  programs: [z.array(z.string()), 'an array of names or paths'],
  study: [z.string(), "a study file's path"],
  configurations: [z.array(z.looseObject({})), 'an array of objects, each with a name and settings'],
  vary: [z.record(z.string(), z.array(z.unknown()).min(1)), 'an object with a list of values for each key'],
  baseline: [
    z.union([z.string(), z.looseObject({})]),
    "a configuration's name, or an object of varied values",
  ],
  ...GUEST_OPTIONS,
  jobs: JOBS,
  sample: SAMPLE,
  store: [z.union([z.string(), z.boolean()]), "a folder's path, true or false"],
  executor: [z.enum(EXECUTORS), 'local or slurm'],
  slurm: [z.looseObject({}), 'an object such as { partition: "short" }'],
};

/** `over` wins wherever it has a value. */
function overlay<T extends object>(under: T | undefined, over: T | undefined): T {
  const given = Object.entries(over ?? {}).filter(([, value]) => value !== undefined);
  return { ...under, ...Object.fromEntries(given) } as T;
}

function spaceOf(study: Space | undefined, options: CompareOptions): Space {
  const { machine, set = {}, configurations, vary = {}, baseline = study?.baseline } = options;
  const added = Object.entries(vary).map(([key, values]) => ({ key, values, origin: FROM_OPTIONS }));
  const axes = (study?.axes ?? []).map(
    (axis) => added.find(({ key }) => canonicalKey(key) === canonicalKey(axis.key)) ?? axis,
  );
  return {
    common: [...(study?.common ?? []), { machine, table: set, origin: FROM_OPTIONS }],
    configurations:
      configurations?.map((each) => configurationOf(each, undefined, '.')) ?? study?.configurations ?? [],
    axes: [...new Set([...axes, ...added])],
    baseline,
  };
}

function entriesOf(study: Study | undefined, options: CompareOptions): ProgramEntry[] {
  const {
    programs = [],
    args = [],
    restore,
    from,
    skip,
    warmup,
    limit,
    stdin,
    folder,
    allow = [],
    sysroot,
  } = options;
  const common = { from, skip, warmup, limit, stdin, folder, sysroot };
  if (!study) {
    if (programs.length === 0)
      throw new SpeculaError(
        'there is no program to compare. List some; "specula list" shows the bundled ones.',
      );
    return programs.map((program) => ({ program, options: { ...common, args, restore, allow } }));
  }
  if (programs.length > 0 || args.length > 0 || restore !== undefined) {
    throw new SpeculaError(
      `a study lists its own programs, with their arguments and checkpoints. Give ${options.study} alone, and put them in it.`,
    );
  }
  return study.programs.map((entry) => ({
    ...entry,
    options: overlay(entry.options, { ...common, allow: [...(entry.options.allow ?? []), ...allow] }),
  }));
}

/** Another method starts afresh, since the study's parameters were chosen for its own. */
function sampleOf(
  study: SampleOptions | undefined,
  given: AnyCompareOptions['sample'],
): SampleOptions | undefined {
  if (given === undefined) return study;
  const options = typeof given === 'string' ? { method: given } : given;
  return options.method === study?.method ? overlay(study, options) : options;
}

export function designOf(options: AnyCompareOptions): Design {
  checkOptions(options, COMPARE_OPTIONS);
  const study = options.study === undefined ? undefined : readStudyFile(options.study);
  const executor = options.executor ?? study?.executor;
  checkSlurmOptions(options.slurm ?? {});
  if (executor !== 'slurm' && Object.values(options.slurm ?? {}).some((value) => value !== undefined))
    throw new SpeculaError(
      "Slurm's options have no use on this machine. Add --executor slurm, or drop them.",
    );
  const extra = [...(study?.slurm?.options ?? []), ...(options.slurm?.options ?? [])];
  return {
    ...study,
    programs: entriesOf(study, options),
    space: spaceOf(study?.space, options),
    sample: sampleOf(study?.sample, options.sample),
    store: options.store ?? study?.store,
    executor,
    slurm: { ...overlay(study?.slurm, options.slurm), options: extra },
  };
}
