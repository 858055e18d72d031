/** An axis of a comparison: one key or several, as in `A+B`, and their values at each step along it. */
import { firstRepeat } from '../../base/lists.js';
import type { SettingValue } from '../../base/setting.js';
import { canonicalKey } from '../../config/layers/assignment.js';
import { MECHANISM_KINDS } from '../../config/schema.js';
import type { Refuse } from '../../host/text/file-keys.js';
import type { Origin } from './points.js';
import { isRange, valuesInRange } from './range.js';

/** A list of values and ranges, or one range. For several keys, an item may be a list with a value for each. */
export type VariedValues = readonly (SettingValue | readonly SettingValue[])[] | string;

export interface Axis {
  readonly keys: readonly string[];
  /** Each has a value for each key. */
  readonly steps: readonly (readonly SettingValue[])[];
  readonly origin: Origin;
}

export function keysOf(name: string, refuse: Refuse): string[] {
  const keys = name.split('+').map((key) => canonicalKey(key.trim()));
  if (keys.length > 1 && keys.includes(''))
    refuse(`"${name}" lacks a key beside a +. Join keys as in core.fetchWidth+core.issueWidth.`);
  const twin = firstRepeat(keys);
  if (twin !== undefined) refuse(`"${name}" has ${twin} twice. Drop one.`);
  return keys;
}

/** A value for each key. One key's own value may hold a colon, as `package:NAME` does. */
export function valuesFor(keys: readonly string[], item: unknown, refuse: Refuse): SettingValue[] {
  // The settings check their own values.
  if (keys.length === 1) return [item as SettingValue];
  if (!Array.isArray(item) && !String(item).includes(':')) return keys.map(() => item as SettingValue);
  const parts: SettingValue[] = Array.isArray(item)
    ? item
    : String(item)
        .split(':')
        .map((part) => part.trim());
  if (parts.length !== keys.length)
    refuse(
      `${keys.join('+')} has ${keys.length} keys, which ${JSON.stringify(item)} does not match. ` +
        'Give one value for all, or one for each with colons between them, as in 128:32.',
    );
  return parts;
}

/** Ranges advance together, and a plain value beside them stays as it is. */
function stepsOf(keys: readonly string[], values: readonly SettingValue[], refuse: Refuse): SettingValue[][] {
  const ranges = values.map((value, at) =>
    isRange(keys[at], value) ? valuesInRange(keys[at], value, refuse) : undefined,
  );
  const lengths = ranges.flatMap((range) => range?.length ?? []);
  if (new Set(lengths).size > 1)
    refuse(
      `the ranges in ${values.join(':')} have ${lengths.join(' and ')} values, so they cannot go in step. Give each as many.`,
    );
  return Array.from({ length: lengths[0] ?? 1 }, (_, step) =>
    values.map((value, at) => ranges[at]?.[step] ?? value),
  );
}

/** `all` stands for every mechanism of a kind that the list does not name. */
function withAll(keys: readonly string[], items: readonly unknown[], refuse: Refuse): unknown[] {
  const names = keys.flatMap((key) => MECHANISM_KINDS.get(key)?.choices.map(({ name }) => name) ?? []);
  if (names.length === 0 || !items.includes('all')) return [...items];
  if (keys.length > 1)
    refuse(`"all" is for one kind of predictor, not for ${keys.join('+')}. List the values.`);
  return items.flatMap((item) => (item === 'all' ? names.filter((name) => !items.includes(name)) : [item]));
}

export function axisOf(name: string, given: VariedValues, origin: Origin, refuse: Refuse): Axis {
  const keys = keysOf(name, refuse);
  const items = withAll(keys, typeof given === 'string' ? [given] : given, refuse);
  const steps = items.flatMap((item) => stepsOf(keys, valuesFor(keys, item, refuse), refuse));
  return { keys, steps, origin };
}

/** Whether text may stand without the brackets of a list. */
export const isLoneRange = (given: unknown): given is string =>
  typeof given === 'string' && /^\s*\d\w*\s*\.\./.test(given);
