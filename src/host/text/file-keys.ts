/** The keys that suite files and study files share, and their checks. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { parseCount } from '../../base/quantity.js';
import { didYouMean } from '../../base/suggest.js';
import { lineOf, placeAt } from './lines.js';
import { isTable, type Table } from './table-file.js';

/** What a key may hold, and the same in words. */
export type Key = readonly [z.ZodType, string];
export type Keys = Record<string, Key>;
export type Refuse = (message: string, line?: number) => never;

export const refuserIn =
  (place: string): Refuse =>
  (message, line) => {
    throw new SpeculaError(`in ${placeAt(place, line)}: ${message}`);
  };

/** Puts the place, and the line of the table's key, before any refusal of `read`. */
export function within<T>(place: string, table: object, key: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof SpeculaError) refuserIn(place)(error.message, lineOf(table, key));
    throw error;
  }
}

const STUDY_KEYS = ['title', 'machine', 'set', 'configurations', 'vary', 'baseline', 'sample', 'slurm'];

/** A suite has only tables of programs. A study may name them, and says what to run them on. */
export const isStudyTable = (table: Table): boolean =>
  Object.entries(table).some(([key, value]) =>
    // A key in the wrong case is then refused as such, and not the file as being of no kind.
    key.toLowerCase() === 'programs'
      ? [value].flat().some((entry) => typeof entry === 'string')
      : STUDY_KEYS.includes(key.toLowerCase()),
  );

export function commonKeys(): Record<'name' | 'description' | 'path', Key> & {
  table: z.ZodType;
  ofProgram: Keys;
} {
  const text = z.string().refine((value) => !value.includes('\0'));
  const filled = text.refine((value) => value.trim() !== '');
  const path: Key = [filled, 'a path in quotes'];
  const count = (min: number): Key => [
    z.union([z.number(), z.string()]).refine((value) => (parseCount(String(value)) ?? -1) >= min),
    `a whole number of instructions from ${min} up, such as 5000 or "100M"`,
  ];
  return {
    name: [z.string().regex(/^[^/\p{Cc}]+$/u), 'text in quotes, without "/"'],
    description: [text, 'text in quotes'],
    path,
    table: z.custom(isTable),
    ofProgram: {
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
    },
  };
}

export function checkKeys(table: Table, keys: Keys, refuseAt: Refuse): void {
  const names = Object.keys(keys);
  for (const [key, value] of Object.entries(table)) {
    const refuse = (message: string): never => refuseAt(message, lineOf(table, key));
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
