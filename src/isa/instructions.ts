/**
 * RV64IM with Zicsr and Zifencei. Each instruction stands here once: the decoder, the disassembler,
 * the emulator and the core all work from these rows.
 */
import { add, isBelowUnsigned, multiply, subtract } from '../base/word.js';
import {
  Division,
  divide,
  multiplyHighMixed,
  multiplyHighSigned,
  multiplyHighUnsigned,
} from './arithmetic.js';
import {
  branch,
  type Definition,
  jump,
  Kind,
  load,
  op,
  type Semantics,
  type SystemActions,
  store,
  sum,
  system,
  Unit,
} from './definition.js';
import type { Operands } from './operands.js';

const isEqual = (x: Operands): boolean => x.aLo === x.bLo && x.aHi === x.bHi;
const isLess = (x: Operands): boolean => (x.aHi === x.bHi ? x.aLo >>> 0 < x.bLo >>> 0 : x.aHi < x.bHi);
const isBelow = (x: Operands): boolean => isBelowUnsigned(x.aLo, x.aHi, x.bLo, x.bHi);

// An operation that has a register form and an immediate form is written once, here.
const and: Semantics = (x) => x.set(x.aLo & x.bLo, x.aHi & x.bHi);
const or: Semantics = (x) => x.set(x.aLo | x.bLo, x.aHi | x.bHi);
const xor: Semantics = (x) => x.set(x.aLo ^ x.bLo, x.aHi ^ x.bHi);
const slt: Semantics = (x) => x.setFlag(isLess(x));
const sltu: Semantics = (x) => x.setFlag(isBelow(x));
const addw: Semantics = (x) => x.setSignExtended((x.aLo + x.bLo) | 0);
const sllw: Semantics = (x) => x.setSignExtended(x.aLo << x.bLo);
const srlw: Semantics = (x) => x.setSignExtended((x.aLo >>> x.bLo) | 0);
const sraw: Semantics = (x) => x.setSignExtended(x.aLo >> x.bLo);

// JavaScript takes shift counts modulo 32. Shifting by 1 and then by ~n is a shift by 32 - n that
// also holds for n = 0.
const sll: Semantics = (x) => {
  const n = x.bLo;
  if (n & 32) x.set(0, x.aLo << n);
  else x.set(x.aLo << n, (x.aHi << n) | ((x.aLo >>> 1) >>> ~n));
};
const srl: Semantics = (x) => {
  const n = x.bLo;
  if (n & 32) x.set((x.aHi >>> n) | 0, 0);
  else x.set((x.aLo >>> n) | ((x.aHi << 1) << ~n), (x.aHi >>> n) | 0);
};
const sra: Semantics = (x) => {
  const n = x.bLo;
  if (n & 32) x.setSignExtended(x.aHi >> n);
  else x.set((x.aLo >>> n) | ((x.aHi << 1) << ~n), x.aHi >> n);
};

const csrWrite = (m: SystemActions): void => m.exchangeCsr((_old, operand) => operand, 'always');
const csrSet = (m: SystemActions): void => m.exchangeCsr((old, operand) => old | operand, 'unless-x0');
const csrClear = (m: SystemActions): void => m.exchangeCsr((old, operand) => old & ~operand, 'unless-x0');

const mul = (name: string, pattern: string, compute: Semantics): Definition =>
  op(name, pattern, compute, Unit.Multiply);
const div = (name: string, pattern: string, compute: Semantics): Definition =>
  op(name, pattern, compute, Unit.Divide);

// biome-ignore format: a row to a line
export const INSTRUCTIONS: readonly Definition[] = [
  op('lui', 'immU rd 0110111', sum),
  op('auipc', 'immU rd 0010111', (x) => add(x, x.pc, 0, x.bLo, x.bHi)),
  jump('jal', 'immJ rd 1101111', Kind.Jump),
  jump('jalr', 'immI rs1 000 rd 1100111', Kind.JumpRegister),

  branch('beq', 'immB rs2 rs1 000 immB 1100011', (x) => x.setFlag(isEqual(x))),
  branch('bne', 'immB rs2 rs1 001 immB 1100011', (x) => x.setFlag(!isEqual(x))),
  branch('blt', 'immB rs2 rs1 100 immB 1100011', slt),
  branch('bge', 'immB rs2 rs1 101 immB 1100011', (x) => x.setFlag(!isLess(x))),
  branch('bltu', 'immB rs2 rs1 110 immB 1100011', sltu),
  branch('bgeu', 'immB rs2 rs1 111 immB 1100011', (x) => x.setFlag(!isBelow(x))),

  load('lb', 'immI rs1 000 rd 0000011', 1, true),
  load('lh', 'immI rs1 001 rd 0000011', 2, true),
  load('lw', 'immI rs1 010 rd 0000011', 4, true),
  load('ld', 'immI rs1 011 rd 0000011', 8, true),
  load('lbu', 'immI rs1 100 rd 0000011', 1, false),
  load('lhu', 'immI rs1 101 rd 0000011', 2, false),
  load('lwu', 'immI rs1 110 rd 0000011', 4, false),
  store('sb', 'immS rs2 rs1 000 immS 0100011', 1),
  store('sh', 'immS rs2 rs1 001 immS 0100011', 2),
  store('sw', 'immS rs2 rs1 010 immS 0100011', 4),
  store('sd', 'immS rs2 rs1 011 immS 0100011', 8),

  op('addi', 'immI rs1 000 rd 0010011', sum),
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

  op('add', '0000000 rs2 rs1 000 rd 0110011', sum),
  op('sub', '0100000 rs2 rs1 000 rd 0110011', (x) => subtract(x, x.aLo, x.aHi, x.bLo, x.bHi)),
  op('sll', '0000000 rs2 rs1 001 rd 0110011', sll),
  op('slt', '0000000 rs2 rs1 010 rd 0110011', slt),
  op('sltu', '0000000 rs2 rs1 011 rd 0110011', sltu),
  op('xor', '0000000 rs2 rs1 100 rd 0110011', xor),
  op('srl', '0000000 rs2 rs1 101 rd 0110011', srl),
  op('sra', '0100000 rs2 rs1 101 rd 0110011', sra),
  op('or', '0000000 rs2 rs1 110 rd 0110011', or),
  op('and', '0000000 rs2 rs1 111 rd 0110011', and),
  op('addw', '0000000 rs2 rs1 000 rd 0111011', addw),
  op('subw', '0100000 rs2 rs1 000 rd 0111011', (x) => x.setSignExtended((x.aLo - x.bLo) | 0)),
  op('sllw', '0000000 rs2 rs1 001 rd 0111011', sllw),
  op('srlw', '0000000 rs2 rs1 101 rd 0111011', srlw),
  op('sraw', '0100000 rs2 rs1 101 rd 0111011', sraw),

  mul('mul', '0000001 rs2 rs1 000 rd 0110011', (x) => multiply(x, x.aLo, x.aHi, x.bLo, x.bHi)),
  mul('mulh', '0000001 rs2 rs1 001 rd 0110011', (x) => multiplyHighSigned(x, x.aLo, x.aHi, x.bLo, x.bHi)),
  mul('mulhsu', '0000001 rs2 rs1 010 rd 0110011', (x) => multiplyHighMixed(x, x.aLo, x.aHi, x.bLo, x.bHi)),
  mul('mulhu', '0000001 rs2 rs1 011 rd 0110011', (x) => multiplyHighUnsigned(x, x.aLo, x.aHi, x.bLo, x.bHi)),
  mul('mulw', '0000001 rs2 rs1 000 rd 0111011', (x) => x.setSignExtended(Math.imul(x.aLo, x.bLo))),
  div('div', '0000001 rs2 rs1 100 rd 0110011', (x) => divide(x, x.aLo, x.aHi, x.bLo, x.bHi, Division.Signed)),
  div('divu', '0000001 rs2 rs1 101 rd 0110011', (x) => divide(x, x.aLo, x.aHi, x.bLo, x.bHi, Division.Unsigned)),
  div('rem', '0000001 rs2 rs1 110 rd 0110011', (x) => divide(x, x.aLo, x.aHi, x.bLo, x.bHi, Division.Signed | Division.Remainder)),
  div('remu', '0000001 rs2 rs1 111 rd 0110011', (x) => divide(x, x.aLo, x.aHi, x.bLo, x.bHi, Division.Remainder)),
  div('divw', '0000001 rs2 rs1 100 rd 0111011', (x) => x.setSignExtended(x.bLo ? (x.aLo / x.bLo) | 0 : -1)),
  div('divuw', '0000001 rs2 rs1 101 rd 0111011', (x) => x.setSignExtended(x.bLo ? ((x.aLo >>> 0) / (x.bLo >>> 0)) | 0 : -1)),
  div('remw', '0000001 rs2 rs1 110 rd 0111011', (x) => x.setSignExtended(x.bLo ? (x.aLo % x.bLo) | 0 : x.aLo)),
  div('remuw', '0000001 rs2 rs1 111 rd 0111011', (x) => x.setSignExtended(x.bLo ? ((x.aLo >>> 0) % (x.bLo >>> 0)) | 0 : x.aLo)),

  // With one hart, a fence has nothing to do beyond running alone.
  system('fence', '------------ ----- 000 ----- 0001111', () => {}),
  system('fence.i', '------------ ----- 001 ----- 0001111', (m) => m.synchronizeCode()),
  system('ecall', '000000000000 00000 000 00000 1110011', (m) => m.environmentCall()),
  system('ebreak', '000000000001 00000 000 00000 1110011', (m) => m.breakpoint()),
  system('csrrw', 'csr rs1 001 rd 1110011', csrWrite),
  system('csrrs', 'csr rs1 010 rd 1110011', csrSet),
  system('csrrc', 'csr rs1 011 rd 1110011', csrClear),
  system('csrrwi', 'csr zimm 101 rd 1110011', csrWrite),
  system('csrrsi', 'csr zimm 110 rd 1110011', csrSet),
  system('csrrci', 'csr zimm 111 rd 1110011', csrClear),
];
