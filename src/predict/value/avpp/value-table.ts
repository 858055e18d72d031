import { log2, type Word } from '../../../base/word.js';

const WORD_BYTES = 8;
const ADDRESS_BITS = 32;

/** A direct-mapped copy of some of memory's aligned 8-byte words, with a valid bit for each byte. */
export class ValueTable {
  readonly storageBits: number;
  /** By entry: the address without its low three bits, and a bit for each byte that is held. */
  private readonly words: Int32Array;
  private readonly valid: Uint8Array;
  private readonly bytes: Uint8Array;

  constructor(private readonly entries: number) {
    const tagBits = ADDRESS_BITS - log2(WORD_BYTES * entries);
    this.storageBits = entries * (tagBits + 9 * WORD_BYTES);
    this.words = new Int32Array(entries);
    this.valid = new Uint8Array(entries);
    this.bytes = new Uint8Array(entries * WORD_BYTES);
  }

  /** Writes the bytes if it has them all. Those that straddle two words always miss. */
  read(address: number, size: number, out: Word): boolean {
    const entry = this.entryOf(address);
    const wanted = ((1 << size) - 1) << (address & 7);
    if (this.words[entry] !== address >>> 3 || (this.valid[entry] & wanted) !== wanted) return false;
    const first = entry * WORD_BYTES + (address & 7);
    let lo = 0;
    let hi = 0;
    for (let byte = size - 1; byte >= 0; byte--) {
      hi = (hi << 8) | (lo >>> 24);
      lo = (lo << 8) | this.bytes[first + byte];
    }
    out.lo = lo;
    out.hi = hi;
    return true;
  }

  /** Takes the entry of the first byte's word, and writes. */
  fill(address: number, size: number, lo: number, hi: number): void {
    const entry = this.entryOf(address);
    if (this.words[entry] !== address >>> 3) this.valid[entry] = 0;
    this.words[entry] = address >>> 3;
    this.write(address, size, lo, hi);
  }

  /** Changes only the words that have entries. */
  write(address: number, size: number, lo: number, hi: number): void {
    for (let byte = 0; byte < size; byte++) {
      const at = address + byte;
      const entry = this.entryOf(at);
      if (this.words[entry] !== at >>> 3) continue;
      this.bytes[entry * WORD_BYTES + (at & 7)] = (byte < 4 ? lo : hi) >>> (8 * byte);
      this.valid[entry] |= 1 << (at & 7);
    }
  }

  private entryOf(address: number): number {
    return (address >>> 3) & (this.entries - 1);
  }
}
