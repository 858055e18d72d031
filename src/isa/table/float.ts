/** The F and D extensions. */
import { Extension } from '../../base/word.js';
import { type Definition, load, type Meaning, op, store, Unit } from '../definition.js';
import {
  add,
  convertFormat,
  convertInteger,
  divide,
  fusedMultiplyAdd,
  multiply,
  squareRoot,
} from '../float/arithmetic.js';
import { BOX, DOUBLE, type Format, SIGN, SINGLE } from '../float/format.js';
import { classify, compare, extreme, injectSign, Order, toInteger } from '../float/inspection.js';
import * as wasm from '../float/templates.js';

const simple = (name: string, pattern: string, meaning: Meaning): Definition =>
  op(name, pattern, meaning, Unit.FloatAdd);

/** The rows that both formats have. `s` ends their names, and `fmt` is their format field. */
function rowsOf(f: Format, s: string, fmt: string): Definition[] {
  const fused = (name: string, opcode: string, productSign: number, addendSign: number): Definition =>
    op(
      `${name}.${s}`,
      `fs3 ${fmt} fs2 fs1 rm fd ${opcode}`,
      [
        (x) => fusedMultiplyAdd(x, f, productSign, addendSign),
        wasm.fusedMultiplyAdd(f, productSign, addendSign),
      ],
      Unit.FloatFused,
    );
  const toWhole = (type: string, code: string, isLong: boolean, isSigned: boolean): Definition =>
    simple(`fcvt.${type}.${s}`, `11000 ${fmt} ${code} fs1 rm rd 1010011`, [
      (x) => toInteger(x, f, isLong, isSigned),
      wasm.toInteger(f, isLong, isSigned),
    ]);

  // biome-ignore format: a row to a line
  return [
    simple(`fadd.${s}`, `00000 ${fmt} fs2 fs1 rm fd 1010011`, [(x) => add(x, f, 1), wasm.add(f, 'add')]),
    simple(`fsub.${s}`, `00001 ${fmt} fs2 fs1 rm fd 1010011`, [(x) => add(x, f, -1), wasm.add(f, 'sub')]),
    op(`fmul.${s}`, `00010 ${fmt} fs2 fs1 rm fd 1010011`, [(x) => multiply(x, f), wasm.multiply(f)], Unit.FloatMultiply),
    op(`fdiv.${s}`, `00011 ${fmt} fs2 fs1 rm fd 1010011`, [(x) => divide(x, f), wasm.divide(f)], Unit.FloatDivide),
    op(`fsqrt.${s}`, `01011 ${fmt} 00000 fs1 rm fd 1010011`, [(x) => squareRoot(x, f), wasm.squareRoot(f)], Unit.FloatRoot),
    fused('fmadd', '1000011', 1, 1),
    fused('fmsub', '1000111', 1, -1),
    fused('fnmsub', '1001011', -1, 1),
    fused('fnmadd', '1001111', -1, -1),

    simple(`fsgnj.${s}`, `00100 ${fmt} fs2 fs1 000 fd 1010011`, [(x) => injectSign(x, f, 0, 0), wasm.injectSign(f, 'b bits')]),
    simple(`fsgnjn.${s}`, `00100 ${fmt} fs2 fs1 001 fd 1010011`, [(x) => injectSign(x, f, 0, SIGN), wasm.injectSign(f, 'b bits -1 xor')]),
    simple(`fsgnjx.${s}`, `00100 ${fmt} fs2 fs1 010 fd 1010011`, [(x) => injectSign(x, f, SIGN, 0), wasm.injectSign(f, 'a bits b bits xor')]),
    simple(`fmin.${s}`, `00101 ${fmt} fs2 fs1 000 fd 1010011`, [(x) => extreme(x, f, false), wasm.extreme(f, 'min')]),
    simple(`fmax.${s}`, `00101 ${fmt} fs2 fs1 001 fd 1010011`, [(x) => extreme(x, f, true), wasm.extreme(f, 'max')]),
    simple(`fle.${s}`, `10100 ${fmt} fs2 fs1 000 rd 1010011`, [(x) => compare(x, f, Order.Less | Order.Equal), wasm.compare(f, 'le')]),
    simple(`flt.${s}`, `10100 ${fmt} fs2 fs1 001 rd 1010011`, [(x) => compare(x, f, Order.Less), wasm.compare(f, 'lt')]),
    simple(`feq.${s}`, `10100 ${fmt} fs2 fs1 010 rd 1010011`, [(x) => compare(x, f, Order.Equal), wasm.compare(f, 'eq')]),
    simple(`fclass.${s}`, `11100 ${fmt} 00000 fs1 001 rd 1010011`, [(x) => classify(x, f)]),

    toWhole('w', '00000', false, true),
    toWhole('wu', '00001', false, false),
    toWhole('l', '00010', true, true),
    toWhole('lu', '00011', true, false),
    simple(`fcvt.${s}.w`, `11010 ${fmt} 00000 rs1 rm fd 1010011`, [(x) => convertInteger(x, f, 0, x.aLo), wasm.fromInteger(f, 'extend32_s', true)]),
    simple(`fcvt.${s}.wu`, `11010 ${fmt} 00001 rs1 rm fd 1010011`, [(x) => convertInteger(x, f, 0, x.aLo >>> 0), wasm.fromInteger(f, 'low zext', false)]),
    simple(`fcvt.${s}.l`, `11010 ${fmt} 00010 rs1 rm fd 1010011`, [(x) => convertInteger(x, f, x.aHi, x.aLo >>> 0), wasm.fromInteger(f, '', true)]),
    simple(`fcvt.${s}.lu`, `11010 ${fmt} 00011 rs1 rm fd 1010011`, [(x) => convertInteger(x, f, x.aHi >>> 0, x.aLo >>> 0), wasm.fromInteger(f, '', false)]),
  ];
}

// biome-ignore format: a row to a line
export const FLOAT: readonly Definition[] = [
  load('flw', 'immI rs1 010 fd 0000111', 4, Extension.Ones, `load32_u ${wasm.BOXED}`),
  load('fld', 'immI rs1 011 fd 0000111', 8, Extension.Ones, 'f64.load'),
  store('fsw', 'immS fs2 rs1 010 immS 0100111', 4, 'c bits store32'),
  store('fsd', 'immS fs2 rs1 011 immS 0100111', 8, 'c f64.store'),
  ...rowsOf(SINGLE, 's', '00'),
  ...rowsOf(DOUBLE, 'd', '01'),
  simple('fcvt.s.d', '01000 00 00001 fs1 rm fd 1010011', [(x) => convertFormat(x, DOUBLE, SINGLE), wasm.NARROW]),
  simple('fcvt.d.s', '01000 01 00000 fs1 rm fd 1010011', [(x) => convertFormat(x, SINGLE, DOUBLE), wasm.WIDEN]),
  simple('fmv.x.w', '11100 00 00000 fs1 000 rd 1010011', [(x) => x.setSignExtended(x.aLo), 'a bits extend32_s']),
  simple('fmv.x.d', '11100 01 00000 fs1 000 rd 1010011', [(x) => x.set(x.aLo, x.aHi), 'a bits']),
  simple('fmv.w.x', '11110 00 00000 rs1 000 fd 1010011', [(x) => x.set(x.aLo, BOX), `a ${wasm.BOXED}`]),
  simple('fmv.d.x', '11110 01 00000 rs1 000 fd 1010011', [(x) => x.set(x.aLo, x.aHi), 'a float']),
];
