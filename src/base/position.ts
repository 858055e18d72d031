/**
 * Instructions, loads and stores are numbered in program order by int32 positions that wrap.
 * Numbering starts just short of the wrap, so that every run tests it.
 */
export const FIRST_POSITION = 0x7fffffff - 100;

export function isBefore(a: number, b: number): boolean {
  return ((a - b) | 0) < 0;
}

/** Whether `position` is in the half-open range from `start` to `end`. */
export function isWithin(position: number, start: number, end: number): boolean {
  return (position - start) >>> 0 < (end - start) >>> 0;
}
