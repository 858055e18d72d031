/** The instructions that run alone: fences, calls, Zicsr, the A extension and gem5's m5ops. */
import { NO_RESERVATION } from '../../mem/workspace.js';
import { atomic, type Definition, type Meaning, type SystemActions, system } from '../definition.js';
import { max, maxu, min, minu } from './bits.js';
import { and, or, plus, xor } from './integer.js';

const csrWrite = (m: SystemActions): void => m.exchangeCsr((_old, operand) => operand, 'always');
const csrSet = (m: SystemActions): void => m.exchangeCsr((old, operand) => old | operand, 'unless-x0');
const csrClear = (m: SystemActions): void => m.exchangeCsr((old, operand) => old & ~operand, 'unless-x0');

/** The word and doubleword forms. With one hart, the ordering bits ask for nothing more. */
const bothWidths = (name: string, head: string, act: Definition['act'], wasm: string): Definition[] => [
  atomic(
    `${name}.w`,
    `${head} rs1 010 rd 0101111`,
    4,
    act,
    wasm.replace(/load|store|\bb\b/g, (token) => AS_WORD[token]),
  ),
  atomic(`${name}.d`, `${head} rs1 011 rd 0101111`, 8, act, wasm),
];
const AS_WORD: Record<string, string> = { load: 'load32_s', store: 'store32', b: 'b extend32_s' };

function amo(name: string, funct5: string, [combine, wasm = '']: Meaning): Definition[] {
  const template = `a low load =old a low ${wasm.replace(/\ba\b/g, 'old')} store old`;
  return bothWidths(name, `${funct5} aqrl rs2`, (m) => m.exchangeMemory(combine), template);
}

/** One that fails stores what was there. */
const STORE_CONDITIONAL = `reserved a low i32.ne zext =failed ${NO_RESERVATION} low reserve
  a low a low load b failed low select store failed`;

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

  ...bothWidths('lr', '00010 aqrl 00000', (m) => m.loadReserved(), 'a low reserve a low load'),
  ...bothWidths('sc', '00011 aqrl rs2', (m) => m.storeConditional(), STORE_CONDITIONAL),
  ...amo('amoswap', '00001', [(x) => x.set(x.bLo, x.bHi), 'b']),
  ...amo('amoadd', '00000', plus),
  ...amo('amoxor', '00100', xor),
  ...amo('amoand', '01100', and),
  ...amo('amoor', '01000', or),
  ...amo('amomin', '10000', min),
  ...amo('amomax', '10100', max),
  ...amo('amominu', '11000', minu),
  ...amo('amomaxu', '11100', maxu),
];
