/** The M extension. */
import { multiply } from '../../base/word.js';
import {
  Division,
  divide,
  multiplyHighMixed,
  multiplyHighSigned,
  multiplyHighUnsigned,
} from '../arithmetic.js';
import { type Definition, type Meaning, op, Unit } from '../definition.js';

const mul = (name: string, pattern: string, meaning: Meaning): Definition =>
  op(name, pattern, meaning, Unit.Multiply);
const div = (name: string, pattern: string, meaning: Meaning): Definition =>
  op(name, pattern, meaning, Unit.Divide);

/** WebAssembly has no wide product, so it is put together from 32-bit halves. */
const HIGH_UNSIGNED = `a low zext b low zext mul 32 shr_u a 32 shr_u b low zext mul add =middle
  a 32 shr_u b 32 shr_u mul middle 32 shr_u add a low zext b 32 shr_u mul middle low zext add 32 shr_u add`;
const HIGH_MIXED = `${HIGH_UNSIGNED} a 63 shr_s b and sub`;
const HIGH_SIGNED = `${HIGH_MIXED} b 63 shr_s a and sub`;

/** WebAssembly traps on a divisor of 0, and may on one of -1. */
const long = (form: Division, wasm: string): Meaning => [
  (x) => divide(x, x.aLo, x.aHi, x.bLo, x.bHi, form),
  `b 1 add 1 gt_u require a b ${wasm}`,
];
const word = (wasm: string): string => `b 1 add low zext 1 gt_u require a low b low i32.${wasm} sext`;

// biome-ignore format: a row to a line
export const MULTIPLY: readonly Definition[] = [
  mul('mul', '0000001 rs2 rs1 000 rd 0110011', [(x) => multiply(x, x.aLo, x.aHi, x.bLo, x.bHi), 'a b mul']),
  mul('mulh', '0000001 rs2 rs1 001 rd 0110011', [(x) => multiplyHighSigned(x, x.aLo, x.aHi, x.bLo, x.bHi), HIGH_SIGNED]),
  mul('mulhsu', '0000001 rs2 rs1 010 rd 0110011', [(x) => multiplyHighMixed(x, x.aLo, x.aHi, x.bLo, x.bHi), HIGH_MIXED]),
  mul('mulhu', '0000001 rs2 rs1 011 rd 0110011', [(x) => multiplyHighUnsigned(x, x.aLo, x.aHi, x.bLo, x.bHi), HIGH_UNSIGNED]),
  mul('mulw', '0000001 rs2 rs1 000 rd 0111011', [(x) => x.setSignExtended(Math.imul(x.aLo, x.bLo)), 'a b mul extend32_s']),
  div('div', '0000001 rs2 rs1 100 rd 0110011', long(Division.Signed, 'div_s')),
  div('divu', '0000001 rs2 rs1 101 rd 0110011', long(Division.Unsigned, 'div_u')),
  div('rem', '0000001 rs2 rs1 110 rd 0110011', long(Division.Signed | Division.Remainder, 'rem_s')),
  div('remu', '0000001 rs2 rs1 111 rd 0110011', long(Division.Remainder, 'rem_u')),
  div('divw', '0000001 rs2 rs1 100 rd 0111011', [(x) => x.setSignExtended(x.bLo ? (x.aLo / x.bLo) | 0 : -1), word('div_s')]),
  div('divuw', '0000001 rs2 rs1 101 rd 0111011', [(x) => x.setSignExtended(x.bLo ? ((x.aLo >>> 0) / (x.bLo >>> 0)) | 0 : -1), word('div_u')]),
  div('remw', '0000001 rs2 rs1 110 rd 0111011', [(x) => x.setSignExtended(x.bLo ? (x.aLo % x.bLo) | 0 : x.aLo), word('rem_s')]),
  div('remuw', '0000001 rs2 rs1 111 rd 0111011', [(x) => x.setSignExtended(x.bLo ? ((x.aLo >>> 0) % (x.bLo >>> 0)) | 0 : x.aLo), word('rem_u')]),
];
