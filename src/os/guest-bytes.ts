import { Page } from '../mem/flat-space.js';
import { Access, type GuestMemory } from '../mem/guest-memory.js';
import { bufferOf } from './elf-tables.js';
import { CallFailure, Errno } from './errno.js';

/** A call was given memory that the guest may not use in that way. */
export class BadPointer extends CallFailure {
  constructor(readonly address: number) {
    super(Errno.EFAULT);
  }
}

/** Checked views of the memory that a guest passes to a call. */
export class GuestBytes {
  constructor(private readonly memory: GuestMemory) {}

  input(address: number, length: number): Buffer {
    if (length === 0) return Buffer.alloc(0);
    if (!this.memory.allowsRange(address, length, Access.Read)) throw new BadPointer(address);
    return bufferOf(this.memory.bytes(address, length));
  }

  output(address: number, length: number): Buffer {
    if (length === 0) return Buffer.alloc(0);
    if (!this.memory.allowsRange(address, length, Access.Write)) throw new BadPointer(address);
    return bufferOf(this.memory.writableBytes(address, length));
  }

  /** The bytes before the next zero. */
  terminated(address: number): Buffer {
    for (let at = address; ; at += Page.Size - (at % Page.Size)) {
      const end = this.input(at, Page.Size - (at % Page.Size)).indexOf(0);
      if (end >= 0) return this.input(address, at + end - address);
    }
  }

  /** A path is bytes in no particular encoding, so each byte becomes one character. */
  path(address: number): string {
    return this.terminated(address).toString('latin1');
  }

  /** Signed 64-bit fields, as most structures have. */
  readWords(address: number, count: number): number[] {
    const bytes = this.input(address, 8 * count);
    return Array.from({ length: count }, (_, index) => Number(bytes.readBigInt64LE(8 * index)));
  }

  writeWords(address: number, words: readonly number[]): void {
    const bytes = this.output(address, 8 * words.length);
    for (const [index, word] of words.entries())
      bytes.writeBigInt64LE(BigInt.asIntN(64, BigInt(word)), 8 * index);
  }
}
