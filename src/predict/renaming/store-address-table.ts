import { log2 } from '../../base/word.js';

export const enum Writer {
  Unknown = -1,
}

/** Of a 64-bit address, less the two that pick a byte. */
const WORD_ADDRESS_BITS = 62;
const VALID_BITS = 1;

/**
 * A direct-mapped table by data address, of something that names the last store there. An access
 * is known by the 4-byte word that holds its first byte.
 */
export class StoreAddressTable {
  readonly storageBits: number;
  private readonly tags: Int32Array;
  private readonly writers: Int32Array;
  private readonly tagShift: number;
  private readonly tagMask: number;

  constructor(
    private readonly entries: number,
    writerBits: number,
    tagBits = WORD_ADDRESS_BITS,
  ) {
    const keptBits = Math.min(tagBits, WORD_ADDRESS_BITS - log2(entries));
    this.storageBits = entries * (VALID_BITS + keptBits + writerBits);
    this.tags = new Int32Array(entries);
    this.writers = new Int32Array(entries).fill(Writer.Unknown);
    this.tagShift = log2(entries) + 2;
    this.tagMask = 2 ** Math.min(keptBits, 30) - 1;
  }

  /** `writer` must not be negative. */
  record(address: number, writer: number): void {
    const entry = (address >>> 2) & (this.entries - 1);
    this.tags[entry] = (address >>> this.tagShift) & this.tagMask;
    this.writers[entry] = writer;
  }

  writerOf(address: number): number {
    const entry = (address >>> 2) & (this.entries - 1);
    const isHit = this.tags[entry] === ((address >>> this.tagShift) & this.tagMask);
    return isHit ? this.writers[entry] : Writer.Unknown;
  }
}
