/** Names the extension that an unknown instruction belongs to, so that the user can rebuild. */
import { definitionOf } from './decoder.js';

const VECTOR = 'V (vector)';
const HALF = 'Zfh (half-precision)';
const QUAD = 'Q (quad-precision)';
const SUPERVISOR = 'S (supervisor mode)';
const CRYPTOGRAPHY = 'Zbk or Zk (scalar cryptography)';

/** A word is of the first extension for which `(word & mask) === match`. */
const EXTENSIONS: readonly (readonly [mask: number, match: number, name: string])[] = [
  [0xe003, 0x8000, 'Zcb (more compressed instructions)'],
  [0xfc43, 0x9c41, 'Zcb (more compressed instructions)'],
  [0x7f, 0x57, VECTOR],
  // Loads and stores of floating-point width codes, and the vector CSRs.
  [0x705f, 0x1007, HALF],
  [0x705f, 0x4007, QUAD],
  [0x5f, 0x07, VECTOR],
  [0xff80007f, 0x00800073, VECTOR],
  [0xffc0007f, 0xc2000073, VECTOR],
  [0xffffffff, 0x10200073, SUPERVISOR],
  [0xfe007fff, 0x12000073, SUPERVISOR],
  [0x0600007f, 0x04000053, HALF],
  [0x06000073, 0x04000043, HALF],
  [0x0600007f, 0x06000053, QUAD],
  [0x06000073, 0x06000043, QUAD],
  [0xfdf0007f, 0x40200053, HALF],
  [0xfdf0707f, 0xf0100053, 'Zfa (more floating-point instructions)'],
  [0xfde0007f, 0x40400053, 'Zfa (more floating-point instructions)'],
  [0xfc00607f, 0x28002053, 'Zfa (more floating-point instructions)'],
  [0xfc00607f, 0xa0004053, 'Zfa (more floating-point instructions)'],
  [0xfe00407f, 0x0a000033, 'Zbc (carry-less multiplication)'],
  [0xfe000077, 0x08000033, CRYPTOGRAPHY],
  [0x7fff, 0x200f, 'Zicbom or Zicboz (cache blocks)'],
  [0x7f, 0x2f, 'Zabha or Zacas (more atomics)'],
];

const REBUILD = 'Rebuild the program and its libraries with -march=rv64gc, or -march=rv64gc_zba_zbb_zbs';

/** The cause of an illegal-instruction fault, in words. */
export function whyIllegal(word: number, otherwise?: string): string {
  // Of the rows of the table, only one that rounds can fail to decode.
  if (definitionOf(word)?.encoding.isRounded) return 'its rounding mode, or that in frm, is a reserved one';
  const extension = EXTENSIONS.find(([mask, match]) => (word & mask) === (match | 0))?.[2];
  if (extension) return `it belongs to the ${extension} extension, which Specula does not have. ${REBUILD}`;
  return otherwise ?? 'this is no RISC-V instruction';
}
