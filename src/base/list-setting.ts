/** Settings that hold several numbers, as in `0/2/4/8`. A comma would be split by `--vary`. */
import { z } from 'zod';
import { parseEntries } from './quantity.js';
import type { Setting } from './setting.js';

const MAX_ITEMS = 32;

/** The numbers of a list setting's value. */
export function itemsOf(list: string): number[] {
  return list.split('/').map((item) => parseEntries(item) ?? Number.NaN);
}

function listOf(kind: string, accepts: (item: number, previous: number) => boolean) {
  return (initial: string, min: number, max: number, help: string): Setting<string> => {
    const isValid = (items: number[]): boolean =>
      items.length <= MAX_ITEMS &&
      items.every(
        (item, at) =>
          Number.isInteger(item) && item >= min && item <= max && accepts(item, at > 0 ? items[at - 1] : -1),
      );
    return {
      schema: () =>
        z
          .union([z.string(), z.number()])
          .transform((raw) => itemsOf(String(raw)))
          .refine(isValid)
          .transform((items) => items.join('/')),
      default: initial,
      range: `up to ${MAX_ITEMS} ${kind} from ${min} to ${max}, with / between them`,
      help,
    };
  };
}

export const numberList = listOf('whole numbers', () => true);
export const risingList = listOf('rising whole numbers', (item, previous) => item > previous);
export const powerOfTwoList = listOf('powers of two', (item) => (item & (item - 1)) === 0);
