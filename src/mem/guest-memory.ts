import type { Word } from '../base/word.js';
import { CommittedMemory } from './committed-memory.js';
import { FlatSpace, Page, reserveFourGibibytes } from './flat-space.js';

export const GUEST_SPACE_BYTES = 2 ** 32;

export const enum Access {
  None = 0,
  Read = 1,
  Write = 2,
  Execute = 4,
}

/** The guest's address space as the emulator sees it: 4 GiB with permissions by page. */
export class GuestMemory {
  private readonly space = new FlatSpace(reserveFourGibibytes());
  /** One spare entry stays unmapped, so that an access cannot run off the top. */
  private readonly permissions = new Uint8Array(Page.Count + 1);
  private committed: CommittedMemory | undefined = undefined;

  /** Adds permissions to every page that the range touches. */
  map(start: number, length: number, access: Access): void {
    const end = Math.ceil((start + length) / Page.Size);
    for (let page = Math.floor(start / Page.Size); page < end; page++) this.permissions[page] |= access;
  }

  /** Removes whole pages, which read as zero if they are mapped again. */
  unmap(start: number, length: number): void {
    this.writableBytes(start, length).fill(0);
    this.permissions.fill(Access.None, start / Page.Size, (start + length) / Page.Size);
  }

  /** Whether an instruction may access `size` bytes, at most a page, at a 64-bit address. */
  allows(lo: number, hi: number, size: number, access: Access): boolean {
    const first = lo >>> Page.Bits;
    const last = first + (((lo & (Page.Size - 1)) + size - 1) >> Page.Bits);
    return hi === 0 && (this.permissions[first] & this.permissions[last] & access) !== 0;
  }

  allowsRange(start: number, length: number, access: Access): boolean {
    if (length === 0) return true;
    if (start + length > GUEST_SPACE_BYTES) return false;
    const pages = this.permissions.subarray(start / Page.Size, Math.ceil((start + length) / Page.Size));
    return pages.every((granted) => (granted & access) !== 0);
  }

  read(address: number, size: number, out: Word): void {
    this.space.read(address, size, out);
  }

  write(address: number, size: number, lo: number, hi: number): void {
    this.committed?.preserve(address, size);
    this.space.write(address, size, lo, hi);
  }

  bytes(address: number, length: number): Readonly<Uint8Array> {
    return this.space.bytes(address, length);
  }

  /** A view for the loader and system calls, which run only when no instruction is in flight. */
  writableBytes(address: number, length: number): Uint8Array {
    if (length > 0) this.committed?.share(address, length);
    return this.space.bytes(address, length);
  }

  /** From now on, keeps a second view that only the core's commits change. */
  forkCommitted(mostStoresAhead: number): CommittedMemory {
    this.committed = new CommittedMemory(this.space, mostStoresAhead);
    return this.committed;
  }
}
