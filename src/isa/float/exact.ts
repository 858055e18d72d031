/** The slow path: arithmetic on finite numbers with no error, and then one rounding in any mode. */
import type { Operands } from '../operands.js';
import { Flag, type Format, highBitsOf, lowBitsOf, powerOfTwo, Rounding } from './format.js';

/** `significand * 2 ** exponent`. */
export interface Exact {
  readonly significand: bigint;
  readonly exponent: number;
}

/** Quotients and roots get this many more bits, and a last one that stands for any remainder. */
const EXTRA_BITS = 128;

const magnitudeOf = (value: bigint): bigint => (value < 0n ? -value : value);
const bitLength = (magnitude: bigint): number => magnitude.toString(2).length;

export function exact(value: number): Exact {
  const high = highBitsOf(value);
  const biased = (high >>> 20) & 0x7ff;
  const top = (high & 0xfffff) | (biased === 0 ? 0 : 1 << 20);
  const magnitude = (BigInt(top) << 32n) | BigInt(lowBitsOf(value) >>> 0);
  return { significand: high < 0 ? -magnitude : magnitude, exponent: Math.max(biased, 1) - 1075 };
}

export function exactSum(a: Exact, b: Exact): Exact {
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (term: Exact): bigint => term.significand << BigInt(term.exponent - exponent);
  return { significand: aligned(a) + aligned(b), exponent };
}

export function exactProduct(a: Exact, b: Exact): Exact {
  return { significand: a.significand * b.significand, exponent: a.exponent + b.exponent };
}

function withRemainder(truncated: bigint, exponent: number, hasRemainder: boolean): Exact {
  const sticky = hasRemainder ? (truncated < 0n ? -1n : 1n) : 0n;
  return { significand: 2n * truncated + sticky, exponent: exponent - 1 };
}

export function exactQuotient(a: Exact, b: Exact): Exact {
  const dividend = a.significand << BigInt(EXTRA_BITS);
  const exponent = a.exponent - EXTRA_BITS - b.exponent;
  return withRemainder(dividend / b.significand, exponent, dividend % b.significand !== 0n);
}

export function exactRoot(a: Exact): Exact {
  const shift = EXTRA_BITS + (a.exponent & 1);
  const square = a.significand << BigInt(shift);
  // Newton's iteration falls to the floor of the root from any start above it.
  let root = 1n << BigInt((bitLength(square) >> 1) + 1);
  for (let next = (root + square / root) >> 1n; next < root; next = (root + square / root) >> 1n) root = next;
  return withRemainder(root, (a.exponent - shift) / 2, root * root !== square);
}

/** Drops the low `count` bits of a magnitude. */
function roundOff(magnitude: bigint, count: number, isNegative: boolean, mode: Rounding): bigint {
  const kept = magnitude >> BigInt(count);
  const rest = magnitude - (kept << BigInt(count));
  if (rest === 0n) return kept;
  const half = 1n << BigInt(count - 1);
  if (mode === Rounding.NearestEven) return rest > half || (rest === half && kept & 1n) ? kept + 1n : kept;
  if (mode === Rounding.NearestAway) return rest >= half ? kept + 1n : kept;
  return mode === (isNegative ? Rounding.Down : Rounding.Up) ? kept + 1n : kept;
}

/** Rounds a number that is not zero in the instruction's mode, and accrues the flags. */
export function round(x: Operands, format: Format, { significand, exponent }: Exact): number {
  const { precision, minExponent } = format;
  const mode = x.roundingMode();
  const isNegative = significand < 0n;
  const sign = isNegative ? -1 : 1;
  const magnitude = magnitudeOf(significand);
  const topBit = exponent + bitLength(magnitude) - 1;
  const lastBit = Math.max(topBit, minExponent) - precision + 1;
  const kept = roundOff(magnitude, lastBit - exponent, isNegative, mode);

  if (lastBit + bitLength(kept) - 1 > 1 - minExponent) {
    x.accrue(Flag.Overflow | Flag.Inexact);
    const stopsShort = mode === Rounding.TowardZero || mode === (isNegative ? Rounding.Up : Rounding.Down);
    return sign * (stopsShort ? format.greatest : Infinity);
  }
  if (kept << BigInt(lastBit - exponent) !== magnitude) {
    // RISC-V judges tininess after rounding, as if the exponent had no bound.
    const unbounded = roundOff(magnitude, topBit - precision + 1 - exponent, isNegative, mode);
    const isTiny = topBit + bitLength(unbounded) - precision < minExponent;
    x.accrue(isTiny ? Flag.Underflow | Flag.Inexact : Flag.Inexact);
  }
  return sign * Number(kept) * powerOfTwo(lastBit >> 1) * powerOfTwo(lastBit - (lastBit >> 1));
}
