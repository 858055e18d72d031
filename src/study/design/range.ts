/** Ranges among the values of a varied setting: `1..8`, `0..64+16` and `32..512*2`. */
import { MECHANISM_KINDS, settingsNamed } from '../../config/schema.js';
import type { Refuse } from '../../host/text/file-keys.js';

/** More is sure to be a range without its step, such as 16KB..64KB. */
const MOST_VALUES = 1000;
const RANGE = /^(\d\w*)\s*\.\.\s*(\d\w*)(?:\s*([+*])\s*(\d\w*))?$/;
const FORMS = 'Write it in whole numbers, as in 1..8, 0..64+16 or 32..512*2.';

type Reader = (text: string) => number | undefined;

/** A plug-in has not been read yet, so whether its `1k` is 1000 or 1024 is not known. */
const readPlain: Reader = (text) => (/^\d{1,15}$/.test(text) ? Number(text) : undefined);

const readerOf = (key: string): Reader | undefined => settingsNamed(key).find(({ read }) => read)?.read;

/** Two dots in a number can only mean a range. Anywhere else they may be part of a path. */
export const isRange = (key: string, value: unknown): value is string =>
  typeof value === 'string' &&
  value.includes('..') &&
  (RANGE.test(value.trim()) || readerOf(key) !== undefined);

/** In the largest of the ends' units that keeps it whole, so that 512KB..2MB*2 has 1MB. */
function spelt(value: number, ends: readonly string[], read: Reader): string {
  const units = ends.flatMap((end) => /^\d+([a-z]+)$/i.exec(end)?.[1] ?? []).reverse();
  const sizeOf = (unit: string): number => read(`1${unit}`) ?? NaN;
  const unit = units.find((each) => value > 0 && value % sizeOf(each) === 0);
  return unit === undefined ? String(value) : `${value / sizeOf(unit)}${unit}`;
}

/** The values as one would list them. */
export function valuesInRange(key: string, range: string, refuse: Refuse): string[] {
  const own = readerOf(key);
  if (!own && (key === 'machine' || MECHANISM_KINDS.has(key) || settingsNamed(key).length > 0))
    refuse(`${key} is not a number, so it cannot take the range ${range}. List its values.`);
  const wrong = (problem: string): never => refuse(`the range ${range} of ${key} ${problem}`);
  const [, from, to, operator = '+', by = '1'] =
    RANGE.exec(range.trim()) ?? wrong(`cannot be read. ${FORMS}`);
  const read = own ?? readPlain;
  const numberOf = (text: string, reader = read): number =>
    reader(text) ?? wrong(`has "${text}", which cannot be read as a number. ${FORMS}`);
  const [first, last] = [numberOf(from), numberOf(to)];
  const step = numberOf(by, operator === '*' ? readPlain : read);
  const next = (value: number): number => (operator === '*' ? value * step : value + step);
  if (first > last)
    wrong(`runs backwards. Write ${to}..${from}, or list the values in the order that you want.`);
  if (next(first) <= first)
    wrong('never gets past its first value. Add 1 or more, or start above 0 and multiply by 2 or more.');
  const values: string[] = [];
  for (let value = first; value <= last; value = next(value)) {
    if (values.push(spelt(value, [from, to], read)) > MOST_VALUES)
      wrong(`has more than ${MOST_VALUES} values. Give it a larger step, as in 0..4096+512 or 16KB..1MB*2.`);
  }
  return values;
}
