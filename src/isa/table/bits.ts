/** Zba, Zbb, Zbs and Zicond. */
import { add, lowestBit } from '../../base/word.js';
import { type Definition, type Meaning, op } from '../definition.js';
import type { Operands } from '../operands.js';
import { isBelow, isLess, shiftLeft } from './integer.js';

function ones(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const reverseBytes = (word: number): number =>
  (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);

/** Adding 0x7f carries into a byte's top bit if any of its others is set. */
const fillBytes = (word: number): number =>
  Math.imul(((((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >>> 7) & 0x01010101, 0xff);
const FILL_BYTES = `a 0x7f7f7f7f7f7f7f7f and 0x7f7f7f7f7f7f7f7f add a or 7 shr_u 0x0101010101010101 and 255 mul`;

const swapped = (mask: string, distance: number): string =>
  `=value value ${mask} and ${distance} shl value ${distance} shr_u ${mask} and or`;
const REVERSE_BYTES = `a ${swapped('0x00ff00ff00ff00ff', 8)} ${swapped('0x0000ffff0000ffff', 16)} 32 rotl`;

function rotateRight(x: Operands, n: number): void {
  const lo = n & 32 ? x.aHi : x.aLo;
  const hi = n & 32 ? x.aLo : x.aHi;
  x.set((lo >>> n) | ((hi << 1) << ~n), (hi >>> n) | ((lo << 1) << ~n));
}

function choose(x: Operands, takesA: boolean): void {
  x.set(takesA ? x.aLo : x.bLo, takesA ? x.aHi : x.bHi);
}

function shiftAndAdd(n: number, isWord: boolean): Meaning {
  const compute = (x: Operands): void => {
    shiftLeft(x, x.aLo, isWord ? 0 : x.aHi, n);
    add(x, x.lo, x.hi, x.bLo, x.bHi);
  };
  return [compute, `a ${isWord ? 'low zext' : ''} ${n} shl b add`];
}

/** The halves of the one bit that B numbers. */
const bitLo = (x: Operands): number => (x.bLo & 32 ? 0 : 1 << x.bLo);
const bitHi = (x: Operands): number => (x.bLo & 32 ? 1 << x.bLo : 0);

export const min: Meaning = [(x) => choose(x, isLess(x)), 'a b a b lt_s select'];
export const max: Meaning = [(x) => choose(x, !isLess(x)), 'a b a b ge_s select'];
export const minu: Meaning = [(x) => choose(x, isBelow(x)), 'a b a b lt_u select'];
export const maxu: Meaning = [(x) => choose(x, !isBelow(x)), 'a b a b ge_u select'];
const ror: Meaning = [(x) => rotateRight(x, x.bLo), 'a b rotr'];
const rorw: Meaning = [
  (x) => x.setSignExtended((x.aLo >>> x.bLo) | (x.aLo << -x.bLo)),
  'a low b low i32.rotr sext',
];
const bclr: Meaning = [(x) => x.set(x.aLo & ~bitLo(x), x.aHi & ~bitHi(x)), 'a -2 b rotl and'];
const bext: Meaning = [(x) => x.setFlag(((x.aLo & bitLo(x)) | (x.aHi & bitHi(x))) !== 0), 'a b shr_u 1 and'];
const binv: Meaning = [(x) => x.set(x.aLo ^ bitLo(x), x.aHi ^ bitHi(x)), 'a 1 b shl xor'];
const bset: Meaning = [(x) => x.set(x.aLo | bitLo(x), x.aHi | bitHi(x)), 'a 1 b shl or'];

// biome-ignore format: a row to a line
export const BITS: readonly Definition[] = [
  op('add.uw', '0000100 rs2 rs1 000 rd 0111011', shiftAndAdd(0, true)),
  op('sh1add', '0010000 rs2 rs1 010 rd 0110011', shiftAndAdd(1, false)),
  op('sh2add', '0010000 rs2 rs1 100 rd 0110011', shiftAndAdd(2, false)),
  op('sh3add', '0010000 rs2 rs1 110 rd 0110011', shiftAndAdd(3, false)),
  op('sh1add.uw', '0010000 rs2 rs1 010 rd 0111011', shiftAndAdd(1, true)),
  op('sh2add.uw', '0010000 rs2 rs1 100 rd 0111011', shiftAndAdd(2, true)),
  op('sh3add.uw', '0010000 rs2 rs1 110 rd 0111011', shiftAndAdd(3, true)),
  op('slli.uw', '000010 shamt6 rs1 001 rd 0011011', [(x) => shiftLeft(x, x.aLo, 0, x.bLo), 'a low zext b shl']),

  op('andn', '0100000 rs2 rs1 111 rd 0110011', [(x) => x.set(x.aLo & ~x.bLo, x.aHi & ~x.bHi), 'a b -1 xor and']),
  op('orn', '0100000 rs2 rs1 110 rd 0110011', [(x) => x.set(x.aLo | ~x.bLo, x.aHi | ~x.bHi), 'a b -1 xor or']),
  op('xnor', '0100000 rs2 rs1 100 rd 0110011', [(x) => x.set(x.aLo ^ ~x.bLo, x.aHi ^ ~x.bHi), 'a b -1 xor xor']),
  op('clz', '0110000 00000 rs1 001 rd 0010011', [(x) => x.set(x.aHi ? Math.clz32(x.aHi) : 32 + Math.clz32(x.aLo), 0), 'a clz']),
  op('ctz', '0110000 00001 rs1 001 rd 0010011', [(x) => x.set(x.aLo ? lowestBit(x.aLo) : 32 + lowestBit(x.aHi), 0), 'a ctz']),
  op('cpop', '0110000 00010 rs1 001 rd 0010011', [(x) => x.set(ones(x.aLo) + ones(x.aHi), 0), 'a popcnt']),
  op('clzw', '0110000 00000 rs1 001 rd 0011011', [(x) => x.set(Math.clz32(x.aLo), 0), 'a low i32.clz zext']),
  op('ctzw', '0110000 00001 rs1 001 rd 0011011', [(x) => x.set(lowestBit(x.aLo), 0), 'a low i32.ctz zext']),
  op('cpopw', '0110000 00010 rs1 001 rd 0011011', [(x) => x.set(ones(x.aLo), 0), 'a low i32.popcnt zext']),
  op('min', '0000101 rs2 rs1 100 rd 0110011', min),
  op('minu', '0000101 rs2 rs1 101 rd 0110011', minu),
  op('max', '0000101 rs2 rs1 110 rd 0110011', max),
  op('maxu', '0000101 rs2 rs1 111 rd 0110011', maxu),
  op('sext.b', '0110000 00100 rs1 001 rd 0010011', [(x) => x.setSignExtended((x.aLo << 24) >> 24), 'a extend8_s']),
  op('sext.h', '0110000 00101 rs1 001 rd 0010011', [(x) => x.setSignExtended((x.aLo << 16) >> 16), 'a extend16_s']),
  op('zext.h', '0000100 00000 rs1 100 rd 0111011', [(x) => x.set(x.aLo & 0xffff, 0), 'a 0xffff and']),
  op('rol', '0110000 rs2 rs1 001 rd 0110011', [(x) => rotateRight(x, -x.bLo | 0), 'a b rotl']),
  op('rolw', '0110000 rs2 rs1 001 rd 0111011', [(x) => x.setSignExtended((x.aLo << x.bLo) | (x.aLo >>> -x.bLo)), 'a low b low i32.rotl sext']),
  op('ror', '0110000 rs2 rs1 101 rd 0110011', ror),
  op('rori', '011000 shamt6 rs1 101 rd 0010011', ror),
  op('rorw', '0110000 rs2 rs1 101 rd 0111011', rorw),
  op('roriw', '0110000 shamt5 rs1 101 rd 0011011', rorw),
  op('orc.b', '001010000111 rs1 101 rd 0010011', [(x) => x.set(fillBytes(x.aLo), fillBytes(x.aHi)), FILL_BYTES]),
  op('rev8', '011010111000 rs1 101 rd 0010011', [(x) => x.set(reverseBytes(x.aHi), reverseBytes(x.aLo)), REVERSE_BYTES]),

  op('bclr', '0100100 rs2 rs1 001 rd 0110011', bclr),
  op('bclri', '010010 shamt6 rs1 001 rd 0010011', bclr),
  op('bext', '0100100 rs2 rs1 101 rd 0110011', bext),
  op('bexti', '010010 shamt6 rs1 101 rd 0010011', bext),
  op('binv', '0110100 rs2 rs1 001 rd 0110011', binv),
  op('binvi', '011010 shamt6 rs1 001 rd 0010011', binv),
  op('bset', '0010100 rs2 rs1 001 rd 0110011', bset),
  op('bseti', '001010 shamt6 rs1 001 rd 0010011', bset),

  op('czero.eqz', '0000111 rs2 rs1 101 rd 0110011', [(x) => (x.bLo | x.bHi ? x.set(x.aLo, x.aHi) : x.set(0, 0)), '0 a b eqz select']),
  op('czero.nez', '0000111 rs2 rs1 111 rd 0110011', [(x) => (x.bLo | x.bHi ? x.set(0, 0) : x.set(x.aLo, x.aHi)), 'a 0 b eqz select']),
];
