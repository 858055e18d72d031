/**
 * The fast paths of `arithmetic.ts` and `inspection.ts`, as templates for the translator. Once the
 * inexact flag is set, which is soon, an ordinary result can add no flag, so no error is worked out.
 * Both formats compute in doubles: for these operations, rounding again to a single does no harm.
 */
import { BelowSingle, LEAST_SAFE_PRODUCT, SPLITTER } from './arithmetic.js';
import { DOUBLE, type Format, SINGLE } from './format.js';

export const BOXED = '0xffffffff00000000 or float';

const isBoxed = (operand: string): string => `${operand} bits 32 shr_s -1 eq require`;

/** Puts the operands in `x`, `y` and `z`, as doubles. */
function read(format: Format, count: number): string {
  const widened = (operand: string): string =>
    format.isDouble ? operand : `${isBoxed(operand)} ${operand} bits low f32.reinterpret_i32 f64.promote_f32`;
  return [...'abc'.slice(0, count)]
    .map((operand, index) => `${widened(operand)} =${'xyz'[index]}.f`)
    .join(' ');
}

const write = (format: Format): string =>
  format.isDouble ? 'r.f' : `r.f f32.demote_f64 i32.reinterpret_f32 zext ${BOXED}`;

const isInRange = (format: Format): string => `r.f f64.abs ${format.greatest}f f64.le require`;
const isNotTiny = (format: Format): string => `r.f f64.abs ${format.leastNormal}f f64.gt`;
const isZero = (name: string): string => `${name} 0f f64.eq`;
const ZERO_FACTOR = `${isZero('x.f')} ${isZero('y.f')} i32.or`;

const rounded = (format: Format, count: number, body: string): string =>
  `nearest ${read(format, count)} ${body} ${isInRange(format)} ${write(format)}`;

/** A tiny sum is exact. */
export const add = (format: Format, operation: 'add' | 'sub'): string =>
  rounded(format, 2, `x.f y.f f64.${operation} =r.f`);

export const multiply = (format: Format): string =>
  rounded(format, 2, `x.f y.f f64.mul =r.f ${isNotTiny(format)} ${ZERO_FACTOR} i32.or require`);

export const divide = (format: Format): string =>
  rounded(format, 2, `x.f y.f f64.div =r.f ${isNotTiny(format)} ${isZero('x.f')} i32.or require`);

export const squareRoot = (format: Format): string => rounded(format, 1, 'x.f f64.sqrt =r.f');

const sumError = (a: string, b: string, sum: string): string =>
  `${sum} ${a} f64.sub =part.f ${a} ${sum} part.f f64.sub f64.sub ${b} part.f f64.sub f64.add`;

const split = (name: string): string =>
  `${name}.f ${SPLITTER}f f64.mul =part.f part.f part.f ${name}.f f64.sub f64.sub =${name}High.f
  ${name}.f ${name}High.f f64.sub =${name}Low.f`;

/** Subtracting the negated correction keeps the sign of a zero sum. */
const FUSED_DOUBLE = `p.f f64.abs ${LEAST_SAFE_PRODUCT}f f64.gt ${ZERO_FACTOR} i32.or require ${split('x')} ${split('y')}
  xHigh.f yHigh.f f64.mul p.f f64.sub xHigh.f yLow.f f64.mul f64.add xLow.f yHigh.f f64.mul f64.add
  xLow.f yLow.f f64.mul f64.add =x.f
  lost.f x.f f64.add =y.f y.f bits low ${isZero(sumError('lost.f', 'x.f', 'y.f'))} i32.or require
  r.f 0f y.f f64.sub f64.sub =r.f`;

const FUSED_SINGLE = `${isNotTiny(SINGLE)} ${isZero('r.f')} i32.or require
  r.f bits ${BelowSingle.Mask} and ${BelowSingle.Tie} ne ${isZero('lost.f')} i32.or require`;

export function fusedMultiplyAdd(format: Format, productSign: number, addendSign: number): string {
  const negated = (name: string, sign: number): string => (sign < 0 ? `${name} f64.neg =${name}` : '');
  const sum = `${negated('x.f', productSign)} ${negated('z.f', addendSign)} x.f y.f f64.mul =p.f
    p.f z.f f64.add =r.f ${sumError('p.f', 'z.f', 'r.f')} =lost.f`;
  return rounded(format, 3, `${sum} ${format.isDouble ? FUSED_DOUBLE : FUSED_SINGLE}`);
}

const ordered = (format: Format): string =>
  `${read(format, 2)} x.f x.f f64.eq y.f y.f f64.eq i32.and require`;

export const compare = (format: Format, relation: 'eq' | 'lt' | 'le'): string =>
  `${ordered(format)} x.f y.f f64.${relation} zext`;

export const extreme = (format: Format, which: 'min' | 'max'): string =>
  `${ordered(format)} x.f y.f f64.${which} =r.f ${write(format)}`;

/** `sign` leaves a word whose sign bit, in this format, is the result's. */
export function injectSign(format: Format, sign: string): string {
  const bit = format.isDouble ? '0x8000000000000000' : '0x80000000';
  const checks = format.isDouble ? '' : `${isBoxed('a')} ${isBoxed('b')}`;
  return `${checks} a bits ${sign} a bits xor ${bit} and xor float`;
}

export const WIDEN = `${read(SINGLE, 1)} x.f x.f f64.eq require x.f`;
export const NARROW = `nearest ${read(DOUBLE, 1)} x.f =r.f ${isInRange(SINGLE)} ${isNotTiny(SINGLE)}
  ${isZero('r.f')} i32.or require ${write(SINGLE)}`;

export function toInteger(format: Format, isLong: boolean, isSigned: boolean): string {
  const end = (isLong ? 2 ** 64 : 2 ** 32) / (isSigned ? 2 : 1);
  return `${read(format, 1)} x.f whole =r.f r.f ${isSigned ? -end : 0}f f64.ge r.f ${end}f f64.lt i32.and require
    r.f x.f f64.ne inexact r.f trunc_f64_${isSigned || !isLong ? 's' : 'u'} ${isLong ? '' : 'extend32_s'}`;
}

/** For an integer that a double holds exactly. `widen` takes the register to a signed 64 bits. */
export function fromInteger(format: Format, widen: string, isSigned: boolean): string {
  const limit = 2 ** 53;
  const fits = isSigned ? `value ${limit} add ${2 * limit} le_u` : `value ${limit} le_u`;
  return `${format.isDouble ? '' : 'nearest'} a ${widen} =value ${fits} require value f64.convert_i64_s =r.f ${write(format)}`;
}
