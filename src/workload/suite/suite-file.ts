/** The suite file format. docs/suites.md defines it, and its keys are promised for good. */
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { firstRepeat } from '../../base/lists.js';
import { unknownName } from '../../base/suggest.js';
import { type Key, type Keys, parseKeys, type Refuse, refuserIn, within } from '../../host/text/file-keys.js';
import { lineOf } from '../../host/text/lines.js';
import { checkFormat, type FileKind, readTable, type Table } from '../../host/text/table-file.js';
import { isBundled, programName } from '../program.js';
import { prewarmProblem } from '../slice.js';
import { commonKeys, locatePaths } from '../spec/program-keys.js';
import type { ProgramSpec } from '../spec/spec.js';
import { installedFileOf, PACKAGED_SUITES } from './packaged.js';

const SUITE_FORMAT = 1;
export const PREFIX = 'suite:';
export const SUITE_FILE: FileKind = { noun: 'suite file', example: 'docs/suites.md has an example.' };

/** A program of a suite, with the file's defaults filled in and its paths made absolute. */
export interface Member extends ProgramSpec {
  readonly name: string;
  readonly description?: string;
  readonly groups?: readonly string[];
  /** A method of sampling, or a table as in a study file. */
  readonly sample?: string | object;
}

export interface Suite {
  readonly description: string;
  readonly members: readonly Member[];
}

function keysOfFormat(): { file: Keys; defaults: Keys; member: Keys } {
  const { name, description, table, ofProgram } = commonKeys();
  const groups: Key = [z.array(name[0]), 'a list of names without "/", such as ["train"]'];
  const sample: Key = [
    z.union([z.string(), table]),
    '"simpoint", "periodic" or a table such as { method = "simpoint", count = 10 }',
  ];
  return {
    file: {
      format: [z.unknown(), 'a number'],
      description,
      defaults: [table, 'a table, headed [defaults]'],
      programs: [z.array(table), 'a list of tables, each headed [[programs]]'],
    },
    defaults: { ...ofProgram, groups, sample },
    member: { name, description, ...ofProgram, groups, sample },
  };
}

export const groupsOf = (members: readonly Member[]): string[] =>
  [...new Set(members.flatMap(({ groups = [] }) => groups))].sort();

/** Gives the file of a packaged suite. */
type Locate = (suite: string) => string;

/** What a member takes from the packaged suite's member that it names: all but the slice and the groups. */
function borrow(reference: string, membersOf: (suite: string) => readonly Member[]): Member {
  const [suite, ...rest] = reference.slice(PREFIX.length).split('/');
  if (!PACKAGED_SUITES.includes(suite) || rest.length !== 1) {
    const forms = PACKAGED_SUITES.map((name) => `${PREFIX}${name}/NAME`).join(' or ');
    throw new SpeculaError(`cannot take the program "${reference}". Name one member, as ${forms}.`);
  }
  const members = membersOf(suite);
  const lent = members.find(({ name }) => name === rest[0]);
  if (!lent) {
    const names = members.map(({ name }) => name);
    throw new SpeculaError(unknownName(`program of ${PREFIX}${suite}`, rest[0], names));
  }
  const { name, description, program, args, stdin, folder, sysroot } = lent;
  return { name, description, program, args, stdin, folder, sysroot };
}

function memberOf(entry: Partial<Member>, home: string, refuse: Refuse): Member {
  const { program = refuse('"program" is missing. Give the path of an ELF or source file.') } = entry;
  // A sampled member's is for a slice that the caller gives.
  const problem = entry.sample === undefined ? prewarmProblem(entry, '') : undefined;
  if (problem) refuse(problem);
  return {
    ...locatePaths({ folder: '.', ...entry }, home),
    name: entry.name ?? programName(program),
    program: isBundled(program) ? program : resolve(home, program),
  };
}

/** Checks all that the file says, but not the files that it names. */
export function readSuiteFile(
  path: string,
  {
    table = readTable(path, path, SUITE_FILE),
    locate = installedFileOf,
  }: { table?: Table; locate?: Locate } = {},
): Suite {
  const refuse = refuserIn(path);
  const keys = keysOfFormat();
  if (table.format !== undefined) checkFormat(table.format, SUITE_FORMAT, path);
  const stray = Object.keys(table).find((key) => key !== 'program' && Object.hasOwn(keys.defaults, key));
  if (stray)
    refuse(`${stray} belongs under [defaults] or [[programs]]. Move it there.`, lineOf(table, stray));
  parseKeys(table, keys.file, refuse);
  if (table.format === undefined)
    refuse(`"format" is missing. Start the file with format = ${SUITE_FORMAT}.`);

  const {
    description = '',
    defaults = {},
    programs = [],
  } = table as {
    description?: string;
    defaults?: Table;
    programs?: Table[];
  };
  if (programs.length === 0) refuse('there are no programs. List each under [[programs]].');
  const common = parseKeys(defaults, keys.defaults, refuserIn(`${path}, [defaults]`));
  const lenders: Record<string, readonly Member[]> = {};
  const membersOf = (suite: string): readonly Member[] =>
    (lenders[suite] ??= readSuiteFile(locate(suite), { locate }).members);
  const members = programs.map((entry, index) => {
    const named = typeof entry.name === 'string' ? ` (${JSON.stringify(entry.name)})` : '';
    const place = `${path}, program ${index + 1}${named}`;
    const { program = common.program, ...own } = parseKeys(entry, keys.member, refuserIn(place));
    const base =
      typeof program === 'string' && program.startsWith(PREFIX)
        ? within(place, entry, 'program', () => borrow(program, membersOf))
        : { program };
    return memberOf(
      { ...common, ...base, ...own } as Partial<Member>,
      resolve(dirname(path)),
      refuserIn(place),
    );
  });
  const twin = firstRepeat(members.map(({ name }) => name));
  if (twin !== undefined) refuse(`two programs are named "${twin}". Give each its own "name".`);
  const clash = groupsOf(members).find((group) => members.some(({ name }) => name === group));
  if (clash !== undefined) refuse(`"${clash}" names both a program and a group. Rename one of them.`);
  return { description, members };
}
