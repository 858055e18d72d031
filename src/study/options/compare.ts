/** Turns the options of `compare`, and the study file that they may name, into a request. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { checkOptions, type OptionTypes, type SettingValues, warnerOf } from '../../config/options.js';
import { oneCheckpointOnly } from '../../workload/load.js';
import { overlay, type ProgramSpec } from '../../workload/spec/spec.js';
import { type Axis, axisOf, isLoneRange, type VariedValues } from '../design/axis.js';
import { type Baseline, FROM_OPTIONS, type Space } from '../design/points.js';
import type { StudyCallbacks, StudyRequest } from '../design/request.js';
import { parseVersus, type Versus } from '../design/versus.js';
import type { CompareProgress } from '../runs/progress.js';
import type { SampleMethod } from '../sample/settings.js';
import { usualStore } from '../store/store.js';
import { callerInputOf, GUEST_OPTIONS, type GuestOptions, guestSpecOf, JOBS } from './guest.js';
import { overlaySample, SAMPLE, type SampleOptions, sampleSpecOf } from './sample.js';
import { checkSlurmOptions, EXECUTORS, type Executor, type SlurmOptions, sbatchArguments } from './slurm.js';
import { configurationOf, readStudyFile, type StudyFile } from './study-file.js';

export interface CompareOptions extends GuestOptions {
  /** As for `simulate`, or whole suites. */
  programs?: readonly string[];
  /** A study file's path, in place of `programs`. The other options win over what it says. */
  study?: string;
  /** Each has a `name`, and settings, among which may be `machine`. */
  configurations?: readonly (SettingValues & { readonly name: string })[];
  /**
   * Values for settings, or for `machine`, to cross with the configurations. The last key changes fastest.
   * A value may be a range such as `1..8`, and the keys in `A+B` vary together.
   */
  vary?: Readonly<Record<string, VariedValues>>;
  /** A configuration's name, or values from `vary`. The default is the first point. */
  baseline?: Baseline;
  /** Such as `value=none`: each speedup is over the point that has this value and is otherwise the same. */
  versus?: Versus;
  /** Adds `profile` to each result. */
  profile?: boolean;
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

/** Where an entry differs from the library's `compare`. */
export interface StudyDefaults {
  /** Whether runs are kept if neither the options nor the study file name a store. */
  readonly keepsRuns?: true;
  readonly readStudy?: (path: string) => StudyFile;
}

const COMPARE_OPTIONS: OptionTypes = {
  programs: [z.array(z.string()), 'an array of names or paths'],
  study: [z.string(), "a study file's path"],
  configurations: [z.array(z.looseObject({})), 'an array of objects, each with a name and settings'],
  vary: [
    z.record(z.string(), z.union([z.array(z.unknown()).min(1), z.custom(isLoneRange)])),
    'an object with a list of values for each key',
  ],
  versus: [
    z.union([z.string(), z.array(z.string()), z.looseObject({})]),
    'text such as "value=none", or an object of varied values',
  ],
  baseline: [
    z.union([z.string(), z.looseObject({})]),
    "a configuration's name, or an object of varied values",
  ],
  profile: [z.boolean(), 'true or false'],
  ...GUEST_OPTIONS,
  jobs: JOBS,
  sample: SAMPLE,
  store: [z.union([z.string(), z.boolean()]), "a folder's path, true or false"],
  executor: [z.enum(EXECUTORS), 'local or slurm'],
  slurm: [z.looseObject({}), 'an object such as { partition: "short" }'],
};

function refuse(message: string): never {
  throw new SpeculaError(message);
}

function spaceOf(study: Space | undefined, options: CompareOptions): Space {
  const { machine, set = {}, configurations, vary = {}, baseline = study?.baseline } = options;
  const added = Object.entries(vary).map(([name, values]) => axisOf(name, values, FROM_OPTIONS, refuse));
  const identityOf = ({ keys }: Axis): string => keys.toSorted().join();
  const axes = (study?.axes ?? []).map(
    (axis) => added.find((other) => identityOf(other) === identityOf(axis)) ?? axis,
  );
  return {
    common: [...(study?.common ?? []), { machine, table: set, origin: FROM_OPTIONS }],
    configurations:
      configurations?.map((each) => configurationOf(each, undefined, '.')) ?? study?.configurations ?? [],
    axes: [...new Set([...axes, ...added])],
    baseline,
  };
}

function programsOf(study: StudyFile | undefined, options: CompareOptions): ProgramSpec[] {
  const { programs = [], args = [], restore } = options;
  if (study && (programs.length > 0 || args.length > 0 || restore !== undefined)) {
    throw new SpeculaError(
      `a study lists its own programs, with their arguments and checkpoints. Give ${options.study} alone, and put them in it.`,
    );
  }
  if (!study && programs.length === 0)
    throw new SpeculaError(
      'there is no program to compare. List some; "specula list" shows the bundled ones.',
    );
  if (programs.length > 1 && restore !== undefined) throw oneCheckpointOnly();
  const given = guestSpecOf(options);
  const specs: readonly ProgramSpec[] = study?.programs ?? programs.map((program) => ({ program }));
  return specs.map((spec) => overlay(spec, given));
}

function slurmOf(
  study: StudyFile | undefined,
  { executor = study?.executor, slurm = {} }: CompareOptions,
): StudyRequest['slurm'] {
  checkSlurmOptions(slurm);
  if (executor === 'slurm') return { sbatchArguments: sbatchArguments(study?.slurm ?? {}, slurm) };
  if (Object.values(slurm).every((value) => value === undefined)) return undefined;
  throw new SpeculaError("Slurm's options have no use on this machine. Add --executor slurm, or drop them.");
}

function storeOf(given: string | boolean | undefined, isOnSlurm: boolean): StudyRequest['store'] {
  if (typeof given === 'string') return { folder: given, isOptional: false };
  if (isOnSlurm && given === false)
    throw new SpeculaError("Slurm's tasks hand in their runs through the store. Drop --no-store.");
  return given || isOnSlurm ? { folder: usualStore(), isOptional: !isOnSlurm } : undefined;
}

export function studyRequestOf(
  options: AnyCompareOptions,
  { keepsRuns, readStudy = readStudyFile }: StudyDefaults = {},
): StudyRequest {
  checkOptions(options, COMPARE_OPTIONS);
  const study = options.study === undefined ? undefined : readStudy(options.study);
  const slurm = slurmOf(study, options);
  const sample = options.sample === undefined ? study?.sample : sampleSpecOf(options.sample);
  return {
    title: study?.title,
    description: study?.description,
    text: study?.text,
    programs: programsOf(study, options),
    stdin: callerInputOf(options),
    space: spaceOf(study?.space, options),
    sample: sample && overlaySample(sample, study?.sample),
    versus: options.versus === undefined ? study?.versus : parseVersus(options.versus),
    profile: options.profile ?? study?.profile ?? false,
    store: storeOf(options.store ?? study?.store ?? keepsRuns, slurm !== undefined),
    slurm,
    jobs: options.jobs,
  };
}

export function studyCallbacksOf(
  options: CompareOptions,
  onNotice: StudyCallbacks['onNotice'] = () => {},
): StudyCallbacks {
  return { warn: warnerOf(options), onNotice, onProgress: options.onProgress };
}
