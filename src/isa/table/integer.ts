/** RV64I, without its system instructions. */
import { add, Extension, isBelowUnsigned, subtract } from '../../base/word.js';
import { branch, type Definition, jump, Kind, load, type Meaning, op, store, sum } from '../definition.js';
import type { Operands } from '../operands.js';

const isEqual = (x: Operands): boolean => x.aLo === x.bLo && x.aHi === x.bHi;
export const isLess = (x: Operands): boolean => (x.aHi === x.bHi ? x.aLo >>> 0 < x.bLo >>> 0 : x.aHi < x.bHi);
export const isBelow = (x: Operands): boolean => isBelowUnsigned(x.aLo, x.aHi, x.bLo, x.bHi);

// JavaScript takes shift counts modulo 32. Shifting by 1 and then by ~n is a shift by 32 - n that
// also holds for n = 0.
export function shiftLeft(x: Operands, lo: number, hi: number, n: number): void {
  if (n & 32) x.set(0, lo << n);
  else x.set(lo << n, (hi << n) | ((lo >>> 1) >>> ~n));
}

function shiftRight(x: Operands): void {
  const n = x.bLo;
  if (n & 32) x.set((x.aHi >>> n) | 0, 0);
  else x.set((x.aLo >>> n) | ((x.aHi << 1) << ~n), (x.aHi >>> n) | 0);
}

function shiftRightSigned(x: Operands): void {
  const n = x.bLo;
  if (n & 32) x.setSignExtended(x.aHi >> n);
  else x.set((x.aLo >>> n) | ((x.aHi << 1) << ~n), x.aHi >> n);
}

// An operation that has a register form and an immediate form is written once, here.
export const plus: Meaning = [sum, 'a b add'];
export const and: Meaning = [(x) => x.set(x.aLo & x.bLo, x.aHi & x.bHi), 'a b and'];
export const or: Meaning = [(x) => x.set(x.aLo | x.bLo, x.aHi | x.bHi), 'a b or'];
export const xor: Meaning = [(x) => x.set(x.aLo ^ x.bLo, x.aHi ^ x.bHi), 'a b xor'];
const slt: Meaning = [(x) => x.setFlag(isLess(x)), 'a b lt_s zext'];
const sltu: Meaning = [(x) => x.setFlag(isBelow(x)), 'a b lt_u zext'];
const sll: Meaning = [(x) => shiftLeft(x, x.aLo, x.aHi, x.bLo), 'a b shl'];
const srl: Meaning = [shiftRight, 'a b shr_u'];
const sra: Meaning = [shiftRightSigned, 'a b shr_s'];
const addw: Meaning = [(x) => x.setSignExtended((x.aLo + x.bLo) | 0), 'a b add extend32_s'];
const sllw: Meaning = [(x) => x.setSignExtended(x.aLo << x.bLo), 'a low b low i32.shl sext'];
const srlw: Meaning = [(x) => x.setSignExtended((x.aLo >>> x.bLo) | 0), 'a low b low i32.shr_u sext'];
const sraw: Meaning = [(x) => x.setSignExtended(x.aLo >> x.bLo), 'a low b low i32.shr_s sext'];

// biome-ignore format: a row to a line
export const INTEGER: readonly Definition[] = [
  op('lui', 'immU rd 0110111', [sum, 'b']),
  op('auipc', 'immU rd 0010111', [(x) => add(x, x.pc, 0, x.bLo, x.bHi), 'pc b add']),
  jump('jal', 'immJ rd 1101111', Kind.Jump),
  jump('jalr', 'immI rs1 000 rd 1100111', Kind.JumpRegister),

  branch('beq', 'immB rs2 rs1 000 immB 1100011', [(x) => x.setFlag(isEqual(x)), 'a b eq']),
  branch('bne', 'immB rs2 rs1 001 immB 1100011', [(x) => x.setFlag(!isEqual(x)), 'a b ne']),
  branch('blt', 'immB rs2 rs1 100 immB 1100011', [slt[0], 'a b lt_s']),
  branch('bge', 'immB rs2 rs1 101 immB 1100011', [(x) => x.setFlag(!isLess(x)), 'a b ge_s']),
  branch('bltu', 'immB rs2 rs1 110 immB 1100011', [sltu[0], 'a b lt_u']),
  branch('bgeu', 'immB rs2 rs1 111 immB 1100011', [(x) => x.setFlag(!isBelow(x)), 'a b ge_u']),

  load('lb', 'immI rs1 000 rd 0000011', 1, Extension.Sign, 'load8_s'),
  load('lh', 'immI rs1 001 rd 0000011', 2, Extension.Sign, 'load16_s'),
  load('lw', 'immI rs1 010 rd 0000011', 4, Extension.Sign, 'load32_s'),
  load('ld', 'immI rs1 011 rd 0000011', 8, Extension.Sign, 'load'),
  load('lbu', 'immI rs1 100 rd 0000011', 1, Extension.Zero, 'load8_u'),
  load('lhu', 'immI rs1 101 rd 0000011', 2, Extension.Zero, 'load16_u'),
  load('lwu', 'immI rs1 110 rd 0000011', 4, Extension.Zero, 'load32_u'),
  store('sb', 'immS rs2 rs1 000 immS 0100011', 1, 'c store8'),
  store('sh', 'immS rs2 rs1 001 immS 0100011', 2, 'c store16'),
  store('sw', 'immS rs2 rs1 010 immS 0100011', 4, 'c store32'),
  store('sd', 'immS rs2 rs1 011 immS 0100011', 8, 'c store'),

  op('addi', 'immI rs1 000 rd 0010011', plus),
  op('slti', 'immI rs1 010 rd 0010011', slt),
  op('sltiu', 'immI rs1 011 rd 0010011', sltu),
  op('xori', 'immI rs1 100 rd 0010011', xor),
  op('ori', 'immI rs1 110 rd 0010011', or),
  op('andi', 'immI rs1 111 rd 0010011', and),
  op('slli', '000000 shamt6 rs1 001 rd 0010011', sll),
  op('srli', '000000 shamt6 rs1 101 rd 0010011', srl),
  op('srai', '010000 shamt6 rs1 101 rd 0010011', sra),
  op('addiw', 'immI rs1 000 rd 0011011', addw),
  op('slliw', '0000000 shamt5 rs1 001 rd 0011011', sllw),
  op('srliw', '0000000 shamt5 rs1 101 rd 0011011', srlw),
  op('sraiw', '0100000 shamt5 rs1 101 rd 0011011', sraw),

  op('add', '0000000 rs2 rs1 000 rd 0110011', plus),
  op('sub', '0100000 rs2 rs1 000 rd 0110011', [(x) => subtract(x, x.aLo, x.aHi, x.bLo, x.bHi), 'a b sub']),
  op('sll', '0000000 rs2 rs1 001 rd 0110011', sll),
  op('slt', '0000000 rs2 rs1 010 rd 0110011', slt),
  op('sltu', '0000000 rs2 rs1 011 rd 0110011', sltu),
  op('xor', '0000000 rs2 rs1 100 rd 0110011', xor),
  op('srl', '0000000 rs2 rs1 101 rd 0110011', srl),
  op('sra', '0100000 rs2 rs1 101 rd 0110011', sra),
  op('or', '0000000 rs2 rs1 110 rd 0110011', or),
  op('and', '0000000 rs2 rs1 111 rd 0110011', and),
  op('addw', '0000000 rs2 rs1 000 rd 0111011', addw),
  op('subw', '0100000 rs2 rs1 000 rd 0111011', [(x) => x.setSignExtended((x.aLo - x.bLo) | 0), 'a b sub extend32_s']),
  op('sllw', '0000000 rs2 rs1 001 rd 0111011', sllw),
  op('srlw', '0000000 rs2 rs1 101 rd 0111011', srlw),
  op('sraw', '0100000 rs2 rs1 101 rd 0111011', sraw),
];
