/** The suite file format. docs/suites.md defines it, and its keys are promised for good. */
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { parseCount } from '../../base/quantity.js';
import { didYouMean } from '../../base/suggest.js';
import { isBundled, programName } from '../program.js';
import { checkFormat, type FileKind, isTable, readTable, type Table } from '../table-file.js';

const SUITE_FORMAT = 1;
export const SUITE_FILE: FileKind = { noun: 'suite file', example: 'docs/suites.md has an example.' };

/** A program of a suite, with the file's defaults filled in and its paths made absolute. */
export interface Member {
  readonly name: string;
  readonly description?: string;
  /** A path, or a bundled program's name. */
  readonly program: string;
  readonly args?: readonly string[];
  readonly stdin?: string;
  readonly folder: string;
  readonly allow?: readonly string[];
  readonly sysroot?: string;
  readonly from?: string;
  readonly skip?: number | string;
  readonly warmup?: number | string;
  readonly limit?: number | string;
}

export interface Suite {
  readonly description: string;
  readonly members: readonly Member[];
}

/** What each key may hold, and the same in words. */
type Keys = Record<string, readonly [z.ZodType, string]>;

function keysOfFormat(): { file: Keys; defaults: Keys; member: Keys } {
  const text = z.string().refine((value) => !value.includes('\0'));
  const filled = text.refine((value) => value.trim() !== '');
  const path = [filled, 'a path in quotes'] as const;
  const description = [text, 'text in quotes'] as const;
  const count = (min: number) =>
    [
      z.union([z.number(), z.string()]).refine((value) => (parseCount(String(value)) ?? -1) >= min),
      `a whole number of instructions from ${min} up, such as 5000 or "100M"`,
    ] as const;
  const defaults: Keys = {
    program: [filled, "a path or a bundled program's name, in quotes"],
    // A number would lose its spelling: 1.0 would reach the guest as 1.
    args: [z.array(text), 'a list with each argument in quotes, such as ["-n", "10"]'],
    stdin: path,
    folder: path,
    allow: [z.array(filled), 'a list of paths, such as ["data"]'],
    sysroot: path,
    from: [filled, 'a symbol or "m5:roi", in quotes'],
    skip: count(0),
    warmup: count(0),
    limit: count(1),
  };
  const table = z.custom(isTable);
  return {
    file: {
      format: [z.unknown(), 'a number'],
      description,
      defaults: [table, 'a table, headed [defaults]'],
      programs: [z.array(table), 'a list of tables, each headed [[programs]]'],
    },
    defaults,
    member: {
      name: [z.string().regex(/^[^/\p{Cc}]+$/u), 'text in quotes, without "/"'],
      description,
      ...defaults,
    },
  };
}

type Refuse = (message: string) => never;

function checkKeys(table: Table, keys: Keys, refuse: Refuse): void {
  const names = Object.keys(keys);
  for (const [key, value] of Object.entries(table)) {
    if (!names.includes(key))
      refuse(
        `unknown key ${JSON.stringify(key)}.${didYouMean(key, names)} The keys are: ${names.join(', ')}.`,
      );
    // The decoder's mark for a byte that is not UTF-8. In an argument it would change the run.
    if ([value].flat().some((item) => typeof item === 'string' && item.includes('\ufffd')))
      refuse(`${key} has text in another encoding. Save the file as UTF-8.`);
    const [schema, wanted] = keys[key];
    if (!schema.safeParse(value).success) refuse(`${key} must be ${wanted}, not ${JSON.stringify(value)}.`);
  }
}

function memberOf(entry: Partial<Member>, home: string, refuse: Refuse): Member {
  const { program = refuse('"program" is missing. Give the path of an ELF or source file.') } = entry;
  const located = (path: string | undefined): string | undefined => path && resolve(home, path);
  return {
    ...entry,
    name: entry.name ?? programName(program),
    program: isBundled(program) ? program : resolve(home, program),
    stdin: located(entry.stdin),
    folder: located(entry.folder) ?? home,
    allow: entry.allow?.map((path) => resolve(home, path)),
    sysroot: located(entry.sysroot),
  };
}

/** Checks all that the file says, but not the files that it names. */
export function readSuiteFile(path: string, table = readTable(path, path, SUITE_FILE)): Suite {
  const refuserIn =
    (place: string): Refuse =>
    (message) => {
      throw new SpeculaError(`in ${place}: ${message}`);
    };
  const refuse = refuserIn(path);
  const keys = keysOfFormat();
  if (table.format !== undefined) checkFormat(table.format, SUITE_FORMAT, path);
  const stray = Object.keys(table).find((key) => key !== 'program' && Object.hasOwn(keys.defaults, key));
  if (stray) refuse(`${stray} belongs under [defaults] or [[programs]]. Move it there.`);
  checkKeys(table, keys.file, refuse);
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
  checkKeys(defaults, keys.defaults, refuserIn(`${path}, [defaults]`));
  const members = programs.map((entry, index) => {
    const named = typeof entry.name === 'string' ? ` (${JSON.stringify(entry.name)})` : '';
    const refuseEntry = refuserIn(`${path}, program ${index + 1}${named}`);
    checkKeys(entry, keys.member, refuseEntry);
    return memberOf({ ...defaults, ...entry }, resolve(dirname(path)), refuseEntry);
  });
  const twin = members.find(({ name }, index) => members.findIndex((other) => other.name === name) < index);
  if (twin) refuse(`two programs are named "${twin.name}". Give each its own "name".`);
  return { description, members };
}
