/** Checks the keys of a table from a user's file, and says where a bad one is. */
import type { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { didYouMean } from '../../base/suggest.js';
import { lineOf, placeAt } from './lines.js';
import type { Table } from './table-file.js';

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

/** Returns the values as their schemas have parsed them. */
export function parseKeys(table: Table, keys: Keys, refuseAt: Refuse): Table {
  const names = Object.keys(keys);
  const parsed: Table = {};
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
    const { success, data } = schema.safeParse(value);
    if (!success) refuse(`${key} must be ${wanted}, not ${JSON.stringify(value)}.`);
    parsed[key] = data;
  }
  return parsed;
}
