/** A 64-bit value as two int32 halves: BigInt would allocate on the hot path. */
export interface Word {
  lo: number;
  hi: number;
}

export function toBigInt(lo: number, hi: number): bigint {
  return (BigInt(hi >>> 0) << 32n) | BigInt(lo >>> 0);
}

/** The unsigned value as a double: exact below 2^53. */
export function toNumber(lo: number, hi: number): number {
  return (hi >>> 0) * 2 ** 32 + (lo >>> 0);
}

export function hex(lo: number, hi = 0): string {
  return `0x${toBigInt(lo, hi).toString(16)}`;
}

export function isBelowUnsigned(aLo: number, aHi: number, bLo: number, bHi: number): boolean {
  return aHi === bHi ? aLo >>> 0 < bLo >>> 0 : aHi >>> 0 < bHi >>> 0;
}

export function add(out: Word, aLo: number, aHi: number, bLo: number, bHi: number): void {
  const lo = (aLo + bLo) | 0;
  const carry = lo >>> 0 < aLo >>> 0 ? 1 : 0;
  out.lo = lo;
  out.hi = (aHi + bHi + carry) | 0;
}

export function subtract(out: Word, aLo: number, aHi: number, bLo: number, bHi: number): void {
  const lo = (aLo - bLo) | 0;
  const borrow = aLo >>> 0 < bLo >>> 0 ? 1 : 0;
  out.lo = lo;
  out.hi = (aHi - bHi - borrow) | 0;
}

/** The upper half of the unsigned 32 x 32 product. */
export function multiplyHigh32(a: number, b: number): number {
  const a0 = a & 0xffff;
  const a1 = a >>> 16;
  const b0 = b & 0xffff;
  const b1 = b >>> 16;
  const middle = (Math.imul(a1, b0) + (Math.imul(a0, b0) >>> 16)) | 0;
  const cross = (Math.imul(a0, b1) + (middle & 0xffff)) | 0;
  return (Math.imul(a1, b1) + (middle >>> 16) + (cross >>> 16)) | 0;
}

export function multiply(out: Word, aLo: number, aHi: number, bLo: number, bHi: number): void {
  out.lo = Math.imul(aLo, bLo);
  out.hi = (multiplyHigh32(aLo, bLo) + Math.imul(aLo, bHi) + Math.imul(aHi, bLo)) | 0;
}

/** Shift counts are taken modulo 32, which picks the byte within either half. */
export function byteOf({ lo, hi }: Word, index: number): number {
  return ((index < 4 ? lo : hi) >>> (8 * index)) & 0xff;
}

/** For each bit `n` that is set in `bytes`, byte `n` of the target becomes byte `n + offset` of the source. */
export function copyBytes(target: Word, source: Word, offset: number, bytes: number): void {
  for (let byte = 0; bytes >> byte !== 0; byte++) {
    if (((bytes >> byte) & 1) === 0) continue;
    const data = byteOf(source, byte + offset) << (8 * byte);
    const keep = ~(0xff << (8 * byte));
    if (byte < 4) target.lo = (target.lo & keep) | data;
    else target.hi = (target.hi & keep) | data;
  }
}

/** What fills a register above the bytes that are loaded. Ones box a single-precision number. */
export const enum Extension {
  Sign,
  Zero,
  Ones,
}

/** Keeps the low `size` bytes, and extends them to 64 bits. */
export function extend(word: Word, size: number, extension: Extension): void {
  if (size === 8) return;
  const spare = 32 - 8 * size;
  if (extension === Extension.Sign) {
    word.lo = (word.lo << spare) >> spare;
    word.hi = word.lo >> 31;
  } else {
    word.lo = ((word.lo << spare) >>> spare) | 0;
    word.hi = extension === Extension.Ones ? -1 : 0;
  }
}

/** What a signed field of `bits` bits keeps of a number. */
export const narrowed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);

/** The smallest power of two that is at least `count`: a ring's capacity. */
export function ringCapacity(count: number): number {
  return count <= 1 ? 1 : 1 << (32 - Math.clz32(count - 1));
}

export function log2(powerOfTwo: number): number {
  return 31 - Math.clz32(powerOfTwo);
}

/** The place of the lowest bit that is set, or 32 if none is. */
export const lowestBit = (word: number): number => 32 - Math.clz32(~word & (word - 1));
