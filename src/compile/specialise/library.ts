/** Self-hosted versions of built-in functions, which the compiler compiles like any other code. */

type Numbers = Record<number, number> & { readonly length: number };

function fill(this: Numbers, value: number, start = 0, end = this.length): void {
  const last = end < 0 ? end + this.length : Math.min(end, this.length);
  for (let index = start < 0 ? Math.max(0, start + this.length) : start; index < last; index++)
    this[index] = value;
}

const sign = (value: number): number => (value > 0 ? 1 : value < 0 ? -1 : value);
const isNotANumber = (value: number): boolean => !(value <= Infinity);
const isFiniteNumber = (value: number): boolean => Math.abs(value) < Infinity;

export const SELF_HOSTED = new Map<unknown, unknown>([
  [Int32Array.prototype.fill, fill],
  [Array.prototype.fill, fill],
  [Math.sign, sign],
  [Number.isNaN, isNotANumber],
  [Number.isFinite, isFiniteNumber],
]);
