/** The M extension's wide operations on int32 halves. Through BigInt they slow whole programs. */
import {
  add,
  isBelowUnsigned,
  multiply,
  multiplyHigh32,
  subtract,
  toNumber,
  type Word,
} from '../base/word.js';

const scratch: Word = { lo: 0, hi: 0 };
const quotient: Word = { lo: 0, hi: 0 };
const remainder: Word = { lo: 0, hi: 0 };

/** The upper 64 bits of the unsigned product. */
export function multiplyHighUnsigned(out: Word, aLo: number, aHi: number, bLo: number, bHi: number): void {
  add(scratch, multiplyHigh32(aLo, bLo), 0, Math.imul(aLo, bHi), multiplyHigh32(aLo, bHi));
  const firstCarry = scratch.hi;
  add(scratch, scratch.lo, 0, Math.imul(aHi, bLo), multiplyHigh32(aHi, bLo));
  add(out, Math.imul(aHi, bHi), multiplyHigh32(aHi, bHi), firstCarry, 0);
  add(out, out.lo, out.hi, scratch.hi, 0);
}

/** The same with a signed `a`: a negative operand is 2^64 too large when read as unsigned. */
export function multiplyHighMixed(out: Word, aLo: number, aHi: number, bLo: number, bHi: number): void {
  multiplyHighUnsigned(out, aLo, aHi, bLo, bHi);
  if (aHi < 0) subtract(out, out.lo, out.hi, bLo, bHi);
}

export function multiplyHighSigned(out: Word, aLo: number, aHi: number, bLo: number, bHi: number): void {
  multiplyHighMixed(out, aLo, aHi, bLo, bHi);
  if (bHi < 0) subtract(out, out.lo, out.hi, aLo, aHi);
}

/** Keeps an estimate made with doubles at or below the true quotient. */
const UNDERESTIMATE = 1 - 2 ** -50;

/** Sets `quotient` and `remainder`. Each round settles about 50 bits. */
function divideMagnitudes(aLo: number, aHi: number, bLo: number, bHi: number): void {
  const divisor = toNumber(bLo, bHi);
  quotient.lo = quotient.hi = 0;
  remainder.lo = aLo;
  remainder.hi = aHi;
  while (!isBelowUnsigned(remainder.lo, remainder.hi, bLo, bHi)) {
    const step = Math.max(1, Math.floor((toNumber(remainder.lo, remainder.hi) / divisor) * UNDERESTIMATE));
    const stepLo = step | 0;
    const stepHi = (step / 2 ** 32) | 0;
    multiply(scratch, stepLo, stepHi, bLo, bHi);
    subtract(remainder, remainder.lo, remainder.hi, scratch.lo, scratch.hi);
    add(quotient, quotient.lo, quotient.hi, stepLo, stepHi);
  }
}

/** `sign` is -1 to negate and 0 to copy. */
function withSign(out: Word, lo: number, hi: number, sign: number): void {
  subtract(out, lo ^ sign, hi ^ sign, sign, sign);
}

export const enum Division {
  Unsigned = 0,
  Signed = 1,
  Remainder = 2,
}

/** Division as RISC-V defines it: by zero the quotient is all ones and the remainder the dividend. */
export function divide(out: Word, aLo: number, aHi: number, bLo: number, bHi: number, form: Division): void {
  const wantsRemainder = (form & Division.Remainder) !== 0;
  if ((bLo | bHi) === 0) {
    out.lo = wantsRemainder ? aLo : -1;
    out.hi = wantsRemainder ? aHi : -1;
    return;
  }
  const aSign = form & Division.Signed ? aHi >> 31 : 0;
  const bSign = form & Division.Signed ? bHi >> 31 : 0;
  withSign(out, aLo, aHi, aSign);
  withSign(scratch, bLo, bHi, bSign);
  divideMagnitudes(out.lo, out.hi, scratch.lo, scratch.hi);
  if (wantsRemainder) withSign(out, remainder.lo, remainder.hi, aSign);
  else withSign(out, quotient.lo, quotient.hi, aSign ^ bSign);
}
