/** The study file format. docs/studies.md defines it, and its keys are promised for good. */
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { asText } from '../../base/printable.js';
import type { SettingValue } from '../../base/setting.js';
import { layerOf, locateMachine } from '../../config/layers/machine-file.js';
import type { GuestOptions } from '../../config/options.js';
import {
  checkKeys,
  commonKeys,
  isStudyTable,
  type Keys,
  type Refuse,
  refuserIn,
  within,
} from '../../host/text/file-keys.js';
import { lineOf } from '../../host/text/lines.js';
import {
  checkFormat,
  type FileKind,
  isTable,
  readTable,
  readTableFile,
  TABLE_FILE,
  type Table,
} from '../../host/text/table-file.js';
import { isBundled } from '../../workload/program.js';
import { isSuiteReference, locateSuite } from '../../workload/suite/selection.js';
import {
  checkSampleFields,
  type SampleMethod,
  type SampleOptions,
  sampleSettingsOf,
} from './sample.js';
import { checkSlurmOptions, EXECUTORS, type Executor, type SlurmOptions } from './slurm.js';
import { type Axis, type Baseline, type Configuration, type Space, settingsOf } from '../design/points.js';

const STUDY_FORMAT = 1;
const STUDY_FILE: FileKind = { noun: 'study file', example: 'docs/studies.md has an example.' };

/** A PROGRAM, with the options that are its own. */
export interface ProgramEntry {
  readonly program: string;
  readonly name?: string;
  /** A file's path. */
  readonly stdin?: string;
  readonly options: GuestOptions;
}

/** What a study file says, with its paths made absolute. */
export interface Study {
  readonly text: string;
  readonly title?: string;
  readonly description?: string;
  readonly programs: readonly ProgramEntry[];
  readonly space: Space;
  readonly sample?: SampleOptions;
  readonly store?: string;
  readonly executor?: Executor;
  readonly slurm?: SlurmOptions;
}

type ProgramKeys = Omit<GuestOptions, 'stdin'> & { program?: string; name?: string; stdin?: string };

interface FileKeys extends Pick<GuestOptions, 'from' | 'skip' | 'warmup' | 'limit' | 'allow' | 'sysroot'> {
  title?: string;
  description?: string;
  programs?: (string | Table)[];
  machine?: string;
  set?: Table;
  configurations?: Table[];
  vary?: Table;
  baseline?: Baseline;
  sample?: SampleMethod | SampleOptions;
  store?: string;
  executor?: Executor;
  slurm?: SlurmOptions;
}

function keysOfFormat(): { file: Keys; program: Keys } {
  const { name, description, path, table, ofProgram } = commonKeys();
  const { program, args, stdin, folder, ...forAll } = ofProgram;
  return {
    file: {
      format: [z.unknown(), 'a number'],
      title: description,
      description,
      programs: [z.array(z.union([program[0], table])), 'a list, such as ["lzw", "mine.c", "suite:debian"]'],
      ...forAll,
      sample: [z.union([z.string(), table]), '"simpoint", "periodic" or a table, headed [sample]'],
      machine: [path[0], "a preset's name or a path, in quotes"],
      set: [table, 'a table of settings, headed [set]'],
      configurations: [
        z.array(table),
        'a list of tables, each headed [[configurations]] and with a name = "..."',
      ],
      vary: [table, 'a table of lists, headed [vary]'],
      baseline: [z.union([z.string(), table]), 'a name in quotes, or values such as { value = "none" }'],
      store: path,
      executor: [z.enum(EXECUTORS), '"local" or "slurm"'],
      slurm: [table, 'a table, headed [slurm]'],
    },
    program: { name, ...ofProgram, restore: path },
  };
}

/** Suites are tables too, and are told apart by their contents. */
export function isStudyFile(path: string): boolean {
  return (
    TABLE_FILE.test(path) &&
    !path.startsWith('suite:') &&
    isStudyTable(readTable(path, path, { ...STUDY_FILE, noun: 'file' }))
  );
}

function entryOf(
  { program, name, stdin, ...options }: ProgramKeys,
  home: string,
  refuse: Refuse,
): ProgramEntry {
  if (program === undefined) refuse('"program" is missing. Give a path, or a name from "specula list".');
  const located = (path: string | undefined): string | undefined => path && resolve(home, path);
  const isSuite = isSuiteReference(program);
  return {
    program: isSuite ? locateSuite(program, home) : isBundled(program) ? program : resolve(home, program),
    name,
    stdin: located(stdin),
    options: {
      ...options,
      // A suite's members have folders of their own.
      folder: located(options.folder) ?? (isSuite ? undefined : home),
      allow: options.allow?.map((path) => resolve(home, path)),
      sysroot: located(options.sysroot),
      restore: located(options.restore),
    },
  };
}

function programsOf(file: FileKeys, path: string, home: string): ProgramEntry[] {
  const { programs = [], from, skip, warmup, limit, allow, sysroot } = file;
  if (programs.length === 0)
    refuserIn(path)('there are no programs. List some, as in programs = ["lzw", "mine.c"].');
  return programs.map((given, index) => {
    const refuse = refuserIn(`${path}, program ${index + 1}`);
    const own = isTable(given) ? given : { program: given };
    checkKeys(own, keysOfFormat().program, refuse);
    // The study's start would count again from a checkpoint that has already made it.
    const start = own.restore === undefined ? { from, skip } : {};
    return entryOf({ ...start, warmup, limit, allow, sysroot, ...own }, home, refuse);
  });
}

function checkMachineName(table: Table, path: string, home: string): void {
  const { machine } = table;
  if (machine !== undefined) within(path, table, 'machine', () => locateMachine(asText(machine), home));
}

export function configurationOf(written: Table, file: string | undefined, folder: string): Configuration {
  const { name, ...settings } = written;
  if (typeof name !== 'string' || !/^\P{Cc}+$/u.test(name) || name.trim() === '') {
    const place = file === undefined ? '' : `in ${file}: `;
    throw new SpeculaError(
      `${place}a configuration has no name. Give each a line of text, as in name = "stride".`,
    );
  }
  const origin = { file: file && `${file}, configuration "${name}"`, folder, written };
  return { name, ...settingsOf(settings, origin) };
}

function axesOf(vary: Table, path: string, folder: string): Axis[] {
  const file = `${path}, [vary]`;
  const list = z.array(z.union([z.string(), z.number(), z.boolean()])).min(1);
  return layerOf(vary).values.map(([key, values]) => {
    if (!list.safeParse(values).success)
      refuserIn(file)(
        `${key} must be a list of one value or more, in square brackets, not ${JSON.stringify(values)}.`,
        lineOf(vary, key),
      );
    return { key, values: values as SettingValue[], origin: { file, folder, written: vary } };
  });
}

function sampleOf(given: SampleMethod | SampleOptions, home: string): SampleOptions {
  const { save, load } = sampleSettingsOf(given);
  // A closing slash says that it is a folder.
  const located = (path: string | undefined): string | undefined =>
    path && resolve(home, path) + (path.endsWith('/') ? '/' : '');
  return {
    ...(typeof given === 'string' ? { method: given } : given),
    save: located(save),
    load: located(load),
  };
}

/** One key at a time, so that a refusal has its line. */
function checkEach(table: object, place: string, check: (part: Table) => void): void {
  for (const [key, value] of Object.entries(table)) within(place, table, key, () => check({ [key]: value }));
}

/** Checks the file's form. Its settings, and the files that it names, are checked as the runs are planned. */
export function readStudyFile(path: string): Study {
  const { table, text } = readTableFile(path, path, STUDY_FILE);
  checkFormat(table.format ?? STUDY_FORMAT, STUDY_FORMAT, path);
  checkKeys(table, keysOfFormat().file, refuserIn(path));
  const file = table as FileKeys;
  const { title, description, machine, set = {}, configurations = [], vary = {}, baseline } = file;
  const { sample, store, executor, slurm } = file;
  const home = resolve(dirname(path));
  if (slurm) checkEach(slurm, `${path}, [slurm]`, checkSlurmOptions);
  if (isTable(sample)) checkEach(sample, `${path}, sample`, checkSampleFields);
  for (const naming of [table, ...configurations]) checkMachineName(naming, path, home);
  return {
    text,
    title,
    description,
    programs: programsOf(file, path, home),
    space: {
      common: [{ machine, table: set, origin: { file: `${path}, [set]`, folder: home, written: set } }],
      configurations: configurations.map((each) => configurationOf(each, path, home)),
      axes: axesOf(vary, path, home),
      baseline,
    },
    sample:
      sample === undefined
        ? undefined
        : within(`${path}, sample`, table, 'sample', () => sampleOf(sample, home)),
    store: store && resolve(home, store),
    executor,
    slurm,
  };
}
