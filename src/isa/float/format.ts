/** The two IEEE 754 formats, and the floating-point status register. */
import { add, type Word } from '../../base/word.js';

export const enum Rounding {
  NearestEven = 0,
  TowardZero = 1,
  Down = 2,
  Up = 3,
  NearestAway = 4,
  /** In an instruction: use `frm`. */
  Dynamic = 7,
}

export const enum Flag {
  Inexact = 1,
  Underflow = 2,
  Overflow = 4,
  DivideByZero = 8,
  Invalid = 16,
}

/** The layout of `fcsr`: the accrued flags, then `frm`. */
export const enum Fcsr {
  FlagMask = 0x1f,
  RoundingShift = 5,
  Mask = 0xff,
}

const doubles = new Float64Array(1);
const singles = new Float32Array(doubles.buffer);
const halves = new Int32Array(doubles.buffer);

export const SIGN = 1 << 31;
/** The upper half of a register that holds a single. */
export const BOX = -1;
const CANONICAL_SINGLE = 0x7fc00000;
const CANONICAL_DOUBLE_HIGH = 0x7ff80000;

/** A single's bits. A register that is not boxed reads as the canonical NaN. */
const unbox = (lo: number, hi: number): number => (hi === BOX ? lo : CANONICAL_SINGLE);

export function lowBitsOf(value: number): number {
  doubles[0] = value;
  return halves[0];
}

export function highBitsOf(value: number): number {
  doubles[0] = value;
  return halves[1];
}

/** Built from bits, since `**` need not be exact. The exponent is that of a normal double. */
export function powerOfTwo(exponent: number): number {
  halves[0] = 0;
  halves[1] = (exponent + 1023) << 20;
  return doubles[0];
}

/** Values of either format travel as doubles, which hold any single exactly. */
export class Format {
  /** Bits of the significand, with the hidden one. */
  readonly precision: number;
  /** The exponent of the least normal number. */
  readonly minExponent: number;
  readonly leastNormal: number;
  readonly greatest: number;

  constructor(readonly isDouble: boolean) {
    this.precision = isDouble ? 53 : 24;
    this.minExponent = isDouble ? -1022 : -126;
    this.leastNormal = powerOfTwo(this.minExponent);
    this.greatest = (2 - powerOfTwo(1 - this.precision)) * powerOfTwo(1 - this.minExponent);
  }

  read(lo: number, hi: number): number {
    if (this.isDouble) {
      halves[0] = lo;
      halves[1] = hi;
      return doubles[0];
    }
    halves[0] = unbox(lo, hi);
    return singles[0];
  }

  /** `value` is already rounded. Every NaN becomes the canonical one. */
  write(out: Word, value: number): void {
    if (Number.isNaN(value)) {
      out.lo = this.isDouble ? 0 : CANONICAL_SINGLE;
      out.hi = this.isDouble ? CANONICAL_DOUBLE_HIGH : BOX;
    } else if (this.isDouble) {
      doubles[0] = value;
      out.lo = halves[0];
      out.hi = halves[1];
    } else {
      singles[0] = value;
      out.lo = halves[0];
      out.hi = BOX;
    }
  }

  /** Moves a written number to its neighbour, away from zero by 1 or towards it by -1. */
  step(out: Word, direction: number): void {
    if (this.isDouble) add(out, out.lo, out.hi, direction, direction >> 31);
    else out.lo = (out.lo + direction) | 0;
  }

  /** The nearest value of this format. */
  narrow(value: number): number {
    return this.isDouble ? value : Math.fround(value);
  }

  /** The half that holds the sign. */
  top(lo: number, hi: number): number {
    return this.isDouble ? hi : unbox(lo, hi);
  }

  isSignalling(lo: number, hi: number): boolean {
    const quietBit = this.isDouble ? 1 << 19 : 1 << 22;
    return Number.isNaN(this.read(lo, hi)) && (this.top(lo, hi) & quietBit) === 0;
  }
}

export const SINGLE = new Format(false);
export const DOUBLE = new Format(true);
