/** Floating-point operations that need no rounding to a format: order, class, sign, and to integers. */
import { subtract } from '../../base/word.js';
import type { Operands } from '../operands.js';
import { BOX, Flag, type Format, Rounding, SIGN } from './format.js';

const hasSignallingOperand = (x: Operands, format: Format): boolean =>
  format.isSignalling(x.aLo, x.aHi) || format.isSignalling(x.bLo, x.bHi);

export const enum Order {
  Less = 1,
  Equal = 2,
}

export function compare(x: Operands, format: Format, wanted: Order): void {
  const a = format.read(x.aLo, x.aHi);
  const b = format.read(x.bLo, x.bHi);
  const isUnordered = Number.isNaN(a) || Number.isNaN(b);
  // Only a test of equality lets a quiet NaN pass.
  if (isUnordered && (wanted !== Order.Equal || hasSignallingOperand(x, format))) x.accrue(Flag.Invalid);
  x.setFlag(((a < b ? Order.Less : a === b ? Order.Equal : 0) & wanted) !== 0);
}

/** A number wins over a NaN, and -0 is less than 0. */
export function extreme(x: Operands, format: Format, wantsGreater: boolean): void {
  const a = format.read(x.aLo, x.aHi);
  const b = format.read(x.bLo, x.bHi);
  if (Number.isNaN(a) || Number.isNaN(b)) {
    if (hasSignallingOperand(x, format)) x.accrue(Flag.Invalid);
    format.write(x, Number.isNaN(a) ? b : a);
  } else format.write(x, wantsGreater ? Math.max(a, b) : Math.min(a, b));
}

/** One of ten bits: from minus infinity up to infinity, then signalling and quiet NaN. */
export function classify(x: Operands, format: Format): void {
  const size = Math.abs(format.read(x.aLo, x.aHi));
  const fromZero = size === 0 ? 0 : size < format.leastNormal ? 1 : size < Infinity ? 2 : 3;
  let bit = format.top(x.aLo, x.aHi) < 0 ? 3 - fromZero : 4 + fromZero;
  if (Number.isNaN(size)) bit = format.isSignalling(x.aLo, x.aHi) ? 8 : 9;
  x.set(1 << bit, 0);
}

/** A's bits, with the sign `(A & kept) ^ B ^ flipped`. */
export function injectSign(x: Operands, format: Format, kept: number, flipped: number): void {
  const a = format.top(x.aLo, x.aHi);
  const top = (a & ~SIGN) | (((a & kept) ^ format.top(x.bLo, x.bHi) ^ flipped) & SIGN);
  if (format.isDouble) x.set(x.aLo, top);
  else x.set(top, BOX);
}

function roundToWhole(value: number, mode: Rounding): number {
  const truncated = Math.trunc(value);
  if (mode === Rounding.TowardZero) return truncated;
  if (mode === Rounding.Down) return Math.floor(value);
  if (mode === Rounding.Up) return Math.ceil(value);
  const fraction = Math.abs(value - truncated);
  const breaksTieAway = mode === Rounding.NearestAway || truncated % 2 !== 0;
  return fraction > 0.5 || (fraction === 0.5 && breaksTieAway) ? truncated + Math.sign(value) : truncated;
}

/** A value out of range gives the nearest end of it, and a NaN the upper end. */
export function toInteger(x: Operands, format: Format, isLong: boolean, isSigned: boolean): void {
  const value = format.read(x.aLo, x.aHi);
  const whole = roundToWhole(value, x.roundingMode());
  const end = (isLong ? 2 ** 64 : 2 ** 32) / (isSigned ? 2 : 1);
  if (whole >= (isSigned ? -end : 0) && whole < end) {
    if (whole !== value) x.accrue(Flag.Inexact);
    const size = Math.abs(whole);
    x.set(size | 0, (size / 2 ** 32) | 0);
    if (whole < 0) subtract(x, 0, 0, x.lo, x.hi);
  } else {
    x.accrue(Flag.Invalid);
    const fill = whole < 0 ? 0 : -1;
    const top = isSigned ? fill ^ SIGN : fill;
    x.set(isLong ? fill : top, top);
  }
  if (!isLong) x.setSignExtended(x.lo);
}
