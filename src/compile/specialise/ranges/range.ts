/** The numbers that a value can be, which decide how it is held. */

/** Whole numbers from `min` to `max`; or any double, if those are infinite. */
export interface Range {
  readonly min: number;
  readonly max: number;
}

/** A count is taken to stay below this, up to which a double is exact. */
export const EXACT_LIMIT = 2 ** 53;

export const EMPTY: Range = { min: Infinity, max: -Infinity };
export const INT32: Range = { min: -(2 ** 31), max: 2 ** 31 - 1 };
export const UINT32: Range = { min: 0, max: 2 ** 32 - 1 };
export const WHOLE: Range = { min: -EXACT_LIMIT, max: EXACT_LIMIT };
export const DOUBLE: Range = { min: -Infinity, max: Infinity };

export const isEmpty = ({ min, max }: Range): boolean => min > max;
export const isDouble = ({ max }: Range): boolean => max === Infinity;
export const covers = (outer: Range, inner: Range): boolean =>
  outer.min <= inner.min && outer.max >= inner.max;
export const magnitudeOf = ({ min, max }: Range): number => Math.max(-min, max);

export function union(a: Range, b: Range): Range {
  return covers(a, b) ? a : { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

export function rangeOfNumber(value: number): Range {
  return Number.isSafeInteger(value) && !Object.is(value, -0) ? { min: value, max: value } : DOUBLE;
}

export function clamped(min: number, max: number): Range {
  const clamp = (end: number): number => Math.max(-EXACT_LIMIT, Math.min(EXACT_LIMIT, end));
  return { min: clamp(min), max: clamp(max) };
}

/** Moves each end that has grown on to the next at which something changes, so that a loop converges. */
export function widened(before: Range, after: Range): Range {
  const min =
    after.min === before.min ? after.min : [0, INT32.min, WHOLE.min].find((end) => end <= after.min);
  const max =
    after.max === before.max ? after.max : [INT32.max, UINT32.max, WHOLE.max].find((end) => end >= after.max);
  return min === undefined || max === undefined ? DOUBLE : { min, max };
}

/** A word is read as unsigned unless its range has negative numbers. Booleans and references are words. */
export const enum Width {
  Word,
  Long,
  Double,
}

export function widthOf(range: Range): Width {
  if (isDouble(range)) return Width.Double;
  return covers(INT32, range) || covers(UINT32, range) ? Width.Word : Width.Long;
}
