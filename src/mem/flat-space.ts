import { SpeculaError } from '../base/errors.js';
import type { Word } from '../base/word.js';

export const enum Page {
  Bits = 12,
  Size = 1 << Bits,
  Count = 1 << (32 - Bits),
}

/** WebAssembly memory is reserved without being committed, so only touched pages cost anything. */
export function reserveFourGibibytes(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 65536 });
  } catch {
    throw new SpeculaError(
      'cannot reserve address space for the guest. Use a 64-bit Node.js, and lift any limit on ' +
        'virtual memory (ulimit -v): it is reserved, not used.',
    );
  }
}

/** Little-endian bytes with no permissions. An address is an int32, read as unsigned. */
export class FlatSpace {
  private readonly view: DataView;

  constructor(buffer: ArrayBuffer) {
    this.view = new DataView(buffer);
  }

  /** Reads 1, 2, 4 or 8 bytes at any alignment. Bits above them are left for the caller to set. */
  read(address: number, size: number, out: Word): void {
    const at = address >>> 0;
    if (size === 8) {
      out.lo = this.view.getInt32(at, true);
      out.hi = this.view.getInt32(at + 4, true);
    } else if (size === 4) out.lo = this.view.getInt32(at, true);
    else if (size === 1) out.lo = this.view.getUint8(at);
    else out.lo = this.view.getUint16(at, true);
  }

  write(address: number, size: number, lo: number, hi: number): void {
    const at = address >>> 0;
    if (size === 8) {
      this.view.setInt32(at, lo, true);
      this.view.setInt32(at + 4, hi, true);
    } else if (size === 4) this.view.setInt32(at, lo, true);
    else if (size === 1) this.view.setUint8(at, lo);
    else this.view.setUint16(at, lo, true);
  }

  /** A live view of a range. */
  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.view.buffer, this.view.byteOffset + (address >>> 0), length);
  }
}
