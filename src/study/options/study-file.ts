/** The study file format. docs/studies.md defines it, and its keys are promised for good. */
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { asText } from '../../base/printable.js';
import { layerOf, locateMachine } from '../../config/layers/machine-file.js';
import { type Keys, parseKeys, type Refuse, refuserIn, within } from '../../host/text/file-keys.js';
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
import { bySliceCount } from '../../workload/slice.js';
import { commonKeys, isStudyTable, locatePaths } from '../../workload/spec/program-keys.js';
import { type GuestSpec, type ProgramSpec, withoutStart } from '../../workload/spec/spec.js';
import { isSuiteReference, locateSuite } from '../../workload/suite/selection.js';
import type { Point } from '../comparison.js';
import { type Axis, axisOf, isLoneRange, type VariedValues } from '../design/axis.js';
import { type Baseline, type Configuration, type Space, settingsOf } from '../design/points.js';
import { parseVersus, type Versus } from '../design/versus.js';
import type { SampleMethod } from '../sample/settings.js';
import { checkSampleFields, type SampleOptions, type SampleSpec, sampleSpecOf } from './sample.js';
import { checkSlurmOptions, EXECUTORS, type Executor, type SlurmOptions } from './slurm.js';

const STUDY_FORMAT = 1;
const STUDY_FILE: FileKind = { noun: 'study file', example: 'docs/studies.md has an example.' };

/** What a study file says, with its paths made absolute. */
export interface StudyFile {
  readonly text: string;
  readonly title?: string;
  readonly description?: string;
  readonly programs: readonly ProgramSpec[];
  readonly space: Space;
  readonly versus?: Point;
  readonly profile?: boolean;
  readonly sample?: SampleSpec;
  readonly store?: string;
  readonly executor?: Executor;
  readonly slurm?: SlurmOptions;
}

interface FileKeys extends GuestSpec {
  title?: string;
  description?: string;
  programs?: (string | Table)[];
  machine?: string;
  set?: Table;
  configurations?: Table[];
  vary?: Table;
  baseline?: Baseline;
  versus?: Versus;
  profile?: boolean;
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
      versus: [
        z.union([z.string(), z.array(z.string()), table]),
        'text such as "value=none", or values such as { value = "none" }',
      ],
      profile: [z.boolean(), 'true or false'],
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

function programOf(entry: Partial<ProgramSpec>, home: string, refuse: Refuse): ProgramSpec {
  const { program = refuse('"program" is missing. Give a path, or a name from "specula list".') } = entry;
  // A suite's members have folders of their own.
  if (isSuiteReference(program)) return { ...locatePaths(entry, home), program: locateSuite(program, home) };
  return {
    ...locatePaths({ folder: '.', ...entry }, home),
    program: isBundled(program) ? program : resolve(home, program),
  };
}

function programsOf(file: FileKeys, path: string, home: string): ProgramSpec[] {
  const { programs = [], from, allow, sysroot } = file;
  if (programs.length === 0)
    refuserIn(path)('there are no programs. List some, as in programs = ["lzw", "mine.c"].');
  const common: GuestSpec = { from, ...bySliceCount((name) => file[name]), allow, sysroot };
  const keys = keysOfFormat().program;
  return programs.map((given, index) => {
    const refuse = refuserIn(`${path}, program ${index + 1}`);
    const own = parseKeys(isTable(given) ? given : { program: given }, keys, refuse);
    return programOf(
      { ...(own.restore === undefined ? common : withoutStart(common)), ...own },
      home,
      refuse,
    );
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
  const value = z.union([z.string(), z.number(), z.boolean()]);
  return layerOf(vary).values.map(([name, values]) => {
    const refuse = (message: string): never => refuserIn(file)(message, lineOf(vary, name));
    const list = z.array(name.includes('+') ? z.union([value, z.array(value)]) : value).min(1);
    if (!isLoneRange(values) && !list.safeParse(values).success)
      refuse(
        `${name} must be a list of one value or more, in square brackets, not ${JSON.stringify(values)}.`,
      );
    return axisOf(name, values as VariedValues, { file, folder, written: vary }, refuse);
  });
}

function sampleOf(given: SampleMethod | SampleOptions, home: string): SampleSpec {
  const spec = sampleSpecOf(given);
  // A closing slash says that it is a folder.
  const located = (path: string | undefined): string | undefined =>
    path && resolve(home, path) + (path.endsWith('/') ? '/' : '');
  return { ...spec, save: located(spec.save), load: located(spec.load) };
}

/** One key at a time, so that a refusal has its line. */
function checkEach(table: object, place: string, check: (part: Table) => void): void {
  for (const [key, value] of Object.entries(table)) within(place, table, key, () => check({ [key]: value }));
}

/** Checks the file's form. Its settings, and the files that it names, are checked as the runs are planned. */
export function readStudyFile(path: string): StudyFile {
  const { table, text } = readTableFile(path, path, STUDY_FILE);
  checkFormat(table.format ?? STUDY_FORMAT, STUDY_FORMAT, path);
  const file: FileKeys = parseKeys(table, keysOfFormat().file, refuserIn(path));
  const { title, description, machine, set = {}, configurations = [], vary = {}, baseline } = file;
  const { versus, sample, store, executor, slurm } = file;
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
    versus: versus === undefined ? undefined : within(path, table, 'versus', () => parseVersus(versus)),
    profile: file.profile,
    sample:
      sample === undefined
        ? undefined
        : within(`${path}, sample`, table, 'sample', () => sampleOf(sample, home)),
    store: store && resolve(home, store),
    executor,
    slurm,
  };
}
