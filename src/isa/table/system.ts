/** The instructions that run alone: fences, calls, Zicsr, the A extension and gem5's m5ops. */
import { type Definition, type Semantics, type SystemActions, sum, system } from '../definition.js';
import { max, maxu, min, minu } from './bits.js';
import { and, or, xor } from './integer.js';

const csrWrite = (m: SystemActions): void => m.exchangeCsr((_old, operand) => operand, 'always');
const csrSet = (m: SystemActions): void => m.exchangeCsr((old, operand) => old | operand, 'unless-x0');
const csrClear = (m: SystemActions): void => m.exchangeCsr((old, operand) => old & ~operand, 'unless-x0');

/** The word and doubleword forms. With one hart, the ordering bits ask for nothing more. */
const atomic = (name: string, head: string, act: Definition['act']): Definition[] => [
  system(`${name}.w`, `${head} rs1 010 rd 0101111`, act, 4),
  system(`${name}.d`, `${head} rs1 011 rd 0101111`, act, 8),
];
const amo = (name: string, funct5: string, combine: Semantics): Definition[] =>
  atomic(name, `${funct5} aqrl rs2`, (m) => m.exchangeMemory(combine));

export const SYSTEM: readonly Definition[] = [
  // With one hart, a fence has nothing to do beyond running alone.
  system('fence', '------------ ----- 000 ----- 0001111', undefined),
  system('fence.i', '------------ ----- 001 ----- 0001111', (m) => m.synchronizeCode()),
  system('ecall', '000000000000 00000 000 00000 1110011', (m) => m.environmentCall()),
  system('ebreak', '000000000001 00000 000 00000 1110011', (m) => m.breakpoint()),
  system('mret', '001100000010 00000 000 00000 1110011', (m) => m.returnFromTrap()),
  system('wfi', '000100000101 00000 000 00000 1110011', (m) => m.waitForInterrupt()),
  system('csrrw', 'csr rs1 001 rd 1110011', csrWrite),
  system('csrrs', 'csr rs1 010 rd 1110011', csrSet),
  system('csrrc', 'csr rs1 011 rd 1110011', csrClear),
  system('csrrwi', 'csr zimm 101 rd 1110011', csrWrite),
  system('csrrsi', 'csr zimm 110 rd 1110011', csrSet),
  system('csrrci', 'csr zimm 111 rd 1110011', csrClear),
  system('m5op', 'function 00000 00000 000 00000 1111011', (m) => m.simulatorCall()),

  ...atomic('lr', '00010 aqrl 00000', (m) => m.loadReserved()),
  ...atomic('sc', '00011 aqrl rs2', (m) => m.storeConditional()),
  ...amo('amoswap', '00001', (x) => x.set(x.bLo, x.bHi)),
  ...amo('amoadd', '00000', sum),
  ...amo('amoxor', '00100', xor[0]),
  ...amo('amoand', '01100', and[0]),
  ...amo('amoor', '01000', or[0]),
  ...amo('amomin', '10000', min[0]),
  ...amo('amomax', '10100', max[0]),
  ...amo('amominu', '11000', minu[0]),
  ...amo('amomaxu', '11100', maxu[0]),
];
