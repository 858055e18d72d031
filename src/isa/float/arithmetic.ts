/**
 * The operations that round. Away from the ends of the range, the host's result is right or next to
 * right, and its error is recovered exactly to say which. Anything else goes through `slow-paths.ts`.
 */
import type { Operands } from '../operands.js';
import { Flag, type Format, lowBitsOf, Rounding } from './format.js';
import {
  writeFused,
  writeNumber,
  writeProduct,
  writeQuotient,
  writeRoot,
  writeSum,
  writeWholeSum,
} from './slow-paths.js';

/** Veltkamp's constant, which splits a double into two halves whose products are exact. */
export const SPLITTER = 2 ** 27 + 1;
/** Above this, the error of a product of doubles is itself a normal double. */
export const LEAST_SAFE_PRODUCT = 1e-270;
/** The bits of a double below a single's last, and their value halfway between two singles. */
export const enum BelowSingle {
  Mask = (1 << 29) - 1,
  Tie = 1 << 28,
}

/** Knuth's two-sum: `a + b - sum`, exactly. */
function sumError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** Dekker's two-product: `a * b - product`, exactly; not finite if an operand is too large to split. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * Writes the host's result, or the neighbour that a directed mode wants. Returns false if that cannot be
 * trusted. Only the sign of `error` matters: it is that of the true result less `nearest`.
 */
function accept(x: Operands, format: Format, nearest: number, error: number): boolean {
  const result = format.narrow(nearest);
  const size = Math.abs(result);
  if (!(size > format.leastNormal && size < format.greatest && Number.isFinite(error))) return false;
  const excess = result === nearest ? error : nearest - result;
  const mode = excess === 0 ? Rounding.NearestEven : x.roundingMode();
  if (mode === Rounding.NearestAway) return false;
  if (excess !== 0) x.accrue(Flag.Inexact);
  format.write(x, result);
  const roundsUp = mode === Rounding.Up || (mode === Rounding.TowardZero && result < 0);
  if (mode !== Rounding.NearestEven && roundsUp === excess > 0)
    format.step(x, roundsUp === result > 0 ? 1 : -1);
  return true;
}

/** For a result that needs no rounding. A NaN is invalid unless a quiet one was passed in. */
function writeSpecial(x: Operands, format: Format, result: number, hadNaN: boolean): void {
  if (Number.isNaN(result) && !hadNaN) x.accrue(Flag.Invalid);
  if (hadNaN && (format.isSignalling(x.aLo, x.aHi) || format.isSignalling(x.bLo, x.bHi)))
    x.accrue(Flag.Invalid);
  format.write(x, result);
}

/** The sign of an exact zero: terms that cancel give -0 only when rounding down. */
function zeroSum(x: Operands, a: number, b: number): number {
  return x.roundingMode() === Rounding.Down ? -(-a - b) : a + b;
}

/** `sign` is -1 to subtract. */
export function add(x: Operands, format: Format, sign: number): void {
  const a = format.read(x.aLo, x.aHi);
  const b = sign * format.read(x.bLo, x.bHi);
  const sum = a + b;
  if (accept(x, format, sum, sumError(a, b, sum))) return;
  if (sum === 0) format.write(x, zeroSum(x, a, b));
  else if (Number.isFinite(a) && Number.isFinite(b)) writeSum(x, format, a, b);
  else writeSpecial(x, format, sum, Number.isNaN(a) || Number.isNaN(b));
}

const isOrdinary = (value: number): boolean => value !== 0 && Number.isFinite(value);

export function multiply(x: Operands, format: Format): void {
  const a = format.read(x.aLo, x.aHi);
  const b = format.read(x.bLo, x.bHi);
  const product = a * b;
  if (Math.abs(product) > LEAST_SAFE_PRODUCT && accept(x, format, product, productError(a, b, product)))
    return;
  if (isOrdinary(a) && isOrdinary(b)) writeProduct(x, format, a, b);
  else writeSpecial(x, format, product, Number.isNaN(a) || Number.isNaN(b));
}

/** The sign of `expected - a * b`, for a product that is close to it. */
function shortfall(a: number, b: number, expected: number): number {
  return Math.abs(expected) > LEAST_SAFE_PRODUCT ? expected - a * b - productError(a, b, a * b) : NaN;
}

export function divide(x: Operands, format: Format): void {
  const a = format.read(x.aLo, x.aHi);
  const b = format.read(x.bLo, x.bHi);
  if (accept(x, format, a / b, Math.sign(b) * shortfall(a / b, b, a))) return;
  if (isOrdinary(a) && b === 0) x.accrue(Flag.DivideByZero);
  if (isOrdinary(a) && isOrdinary(b)) writeQuotient(x, format, a, b);
  else writeSpecial(x, format, a / b, Number.isNaN(a) || Number.isNaN(b));
}

export function squareRoot(x: Operands, format: Format): void {
  const a = format.read(x.aLo, x.aHi);
  const root = Math.sqrt(a);
  if (accept(x, format, root, shortfall(root, root, a))) return;
  if (isOrdinary(root)) writeRoot(x, format, a);
  else writeSpecial(x, format, root, Number.isNaN(a));
}

/** `a * b + c` is the sum of three doubles. The last two can change its rounding only at a tie. */
function acceptFused(x: Operands, format: Format, a: number, b: number, c: number): boolean {
  const product = a * b;
  const sum = product + c;
  const lostBySum = sumError(product, c, sum);
  if (!format.isDouble) {
    const isTie = lostBySum !== 0 && (lowBitsOf(sum) & BelowSingle.Mask) === BelowSingle.Tie;
    return !isTie && accept(x, format, sum, lostBySum);
  }
  if (Math.abs(product) <= LEAST_SAFE_PRODUCT) return false;
  const lostByProduct = productError(a, b, product);
  const correction = lostBySum + lostByProduct;
  const rest = sumError(lostBySum, lostByProduct, correction);
  // If there is a rest, the correction is within two last places of the sum, and a tie has few bits.
  if (rest !== 0 && lowBitsOf(correction) === 0) return false;
  const result = sum + correction;
  return accept(x, format, result, sumError(sum, correction, result) + rest);
}

/** `productSign * a * b + addendSign * c`, rounded once. */
export function fusedMultiplyAdd(x: Operands, format: Format, productSign: number, addendSign: number): void {
  const a = productSign * format.read(x.aLo, x.aHi);
  const b = format.read(x.bLo, x.bHi);
  const c = addendSign * format.read(x.cLo, x.cHi);
  if (acceptFused(x, format, a, b, c)) return;
  if (isOrdinary(a) && isOrdinary(b) && Number.isFinite(c)) {
    writeFused(x, format, a, b, c);
    return;
  }
  // An ordinary product may overflow on the host, and must not cancel an infinite addend.
  const product = isOrdinary(a) && isOrdinary(b) ? 1 : a * b;
  const hadNaN = Number.isNaN(a) || Number.isNaN(b);
  // Zero times infinity is invalid even if the addend is a quiet NaN.
  if ((Number.isNaN(product) && !hadNaN) || format.isSignalling(x.cLo, x.cHi)) x.accrue(Flag.Invalid);
  const result = product === 0 && c === 0 ? zeroSum(x, product, c) : product + c;
  writeSpecial(x, format, result, hadNaN || Number.isNaN(c));
}

/** From the other format. */
export function convertFormat(x: Operands, from: Format, to: Format): void {
  const value = from.read(x.aLo, x.aHi);
  if (accept(x, to, value, 0)) return;
  if (from.isSignalling(x.aLo, x.aHi)) x.accrue(Flag.Invalid);
  if (isOrdinary(value)) writeNumber(x, to, value);
  else to.write(x, value);
}

/** From the integer `high * 2 ** 32 + low`. */
export function convertInteger(x: Operands, format: Format, high: number, low: number): void {
  const upper = high * 2 ** 32;
  const value = upper + low;
  const error = sumError(upper, low, value);
  if (value === 0) format.write(x, 0);
  // Through a double, a single would be rounded twice.
  else if ((error !== 0 && !format.isDouble) || !accept(x, format, value, error))
    writeWholeSum(x, format, upper, low);
}
