/** The suite file format. docs/suites.md defines it, and its keys are promised for good. */
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { firstRepeat } from '../../base/lists.js';
import { type Key, type Keys, parseKeys, type Refuse, refuserIn } from '../../host/text/file-keys.js';
import { lineOf } from '../../host/text/lines.js';
import { checkFormat, type FileKind, readTable, type Table } from '../../host/text/table-file.js';
import { isBundled, programName } from '../program.js';
import { prewarmProblem } from '../slice.js';
import { commonKeys, locatePaths } from '../spec/program-keys.js';
import type { ProgramSpec } from '../spec/spec.js';

const SUITE_FORMAT = 1;
export const SUITE_FILE: FileKind = { noun: 'suite file', example: 'docs/suites.md has an example.' };

/** A program of a suite, with the file's defaults filled in and its paths made absolute. */
export interface Member extends ProgramSpec {
  readonly name: string;
  readonly description?: string;
  /** A method of sampling, or a table as in a study file. */
  readonly sample?: string | object;
}

export interface Suite {
  readonly description: string;
  readonly members: readonly Member[];
}

function keysOfFormat(): { file: Keys; defaults: Keys; member: Keys } {
  const { name, description, table, ofProgram } = commonKeys();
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
    defaults: { ...ofProgram, sample },
    member: { name, description, ...ofProgram, sample },
  };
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
export function readSuiteFile(path: string, table = readTable(path, path, SUITE_FILE)): Suite {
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
  const members = programs.map((entry, index) => {
    const named = typeof entry.name === 'string' ? ` (${JSON.stringify(entry.name)})` : '';
    const refuseEntry = refuserIn(`${path}, program ${index + 1}${named}`);
    const own = parseKeys(entry, keys.member, refuseEntry);
    return memberOf({ ...common, ...own }, resolve(dirname(path)), refuseEntry);
  });
  const twin = firstRepeat(members.map(({ name }) => name));
  if (twin !== undefined) refuse(`two programs are named "${twin}". Give each its own "name".`);
  return { description, members };
}
