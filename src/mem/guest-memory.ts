import type { Word } from '../base/word.js';
import { CommittedMemory } from './committed-memory.js';
import { FlatSpace, Page, reserveFourGibibytes } from './flat-space.js';
import { type MarkedRun, type PageRun, runsOf } from './page-runs.js';
import { WORKSPACE_BYTES, Workspace } from './workspace.js';

export { WORKSPACE_BYTES };
export const GUEST_SPACE_BYTES = 2 ** 32;

export const enum Access {
  None = 0,
  Read = 1,
  Write = 2,
  Execute = 4,
  All = 7,
}

/** What else is known of a page. */
const enum Mark {
  /** It may hold bytes that are not zero. */
  Used = 1,
  /** Instructions have been decoded from it. */
  Code = 2,
}

const ZERO_PAGE = Buffer.alloc(Page.Size);
const firstPage = (start: number): number => Math.floor(start / Page.Size);
const endPage = (start: number, length: number): number =>
  length === 0 ? 0 : Math.min(Math.ceil((start + length) / Page.Size), Page.Count);

/** The guest's address space as the emulator sees it: 4 GiB with permissions by page. */
export class GuestMemory {
  readonly backing = reserveFourGibibytes();
  /** Pages of decoded code that the host has changed or remapped. The code cache empties this. */
  readonly changedCode = new Set<number>();
  private readonly space = new FlatSpace(this.backing.buffer);
  /** One spare entry stays unmapped, so that an access cannot run off the top. */
  private readonly permissions = new Uint8Array(Page.Count + 1);
  private readonly marks = new Uint8Array(Page.Count);
  private readonly readLimits: Int32Array;
  private readonly writeLimits: Int32Array;
  private watchedStart = 0;
  private watchedEnd = 0;
  private committed: CommittedMemory | undefined = undefined;

  /** `workspace` is where `WORKSPACE_BYTES` start that the guest can never be granted. */
  constructor(readonly workspace: number) {
    this.readLimits = this.cells(Workspace.ReadLimits, Page.Count);
    this.writeLimits = this.cells(Workspace.WriteLimits, Page.Count);
  }

  cells(offset: Workspace, count: number): Int32Array {
    return new Int32Array(this.backing.buffer, this.workspace + offset, count);
  }

  /** Adds permissions to every page that the range touches. */
  map(start: number, length: number, access: Access): void {
    this.grant(start, length, Access.All, access);
  }

  /** Replaces the permissions of every page that the range touches. */
  protect(start: number, length: number, access: Access): void {
    this.grant(start, length, Access.None, access);
  }

  /** Removes whole pages, which read as zero if they are mapped again. */
  unmap(start: number, length: number): void {
    const end = endPage(start, length);
    for (let page = firstPage(start); page < end; page++) {
      // Writing zeros over zeros would make the host commit the page.
      if (this.marks[page] & Mark.Used && !ZERO_PAGE.equals(this.bytes(page * Page.Size, Page.Size)))
        this.writableBytes(page * Page.Size, Page.Size).fill(0);
      this.marks[page] &= ~Mark.Used;
    }
    this.protect(start, length, Access.None);
  }

  accessAt(address: number): Access {
    return this.permissions[firstPage(address)] ?? Access.None;
  }

  /** Whether an instruction may access `size` bytes, at most a page, at a 64-bit address. */
  allows(lo: number, hi: number, size: number, access: Access): boolean {
    const first = lo >>> Page.Bits;
    const last = first + (((lo & (Page.Size - 1)) + size - 1) >> Page.Bits);
    return hi === 0 && (this.permissions[first] & this.permissions[last] & access) !== 0;
  }

  /** Whether a store is allowed, and does nothing but change memory. */
  allowsPlainStore(lo: number, hi: number, size: number): boolean {
    return this.allows(lo, hi, size, Access.Write) && (this.watchedEnd === 0 || !this.isWatched(lo, size));
  }

  allowsRange(start: number, length: number, access: Access): boolean {
    if (length === 0) return true;
    if (start < 0 || start + length > GUEST_SPACE_BYTES) return false;
    const end = endPage(start, length);
    for (let page = firstPage(start); page < end; page++)
      if (!(this.permissions[page] & access)) return false;
    return true;
  }

  /** Makes stores to one range run alone, as a device register needs. */
  watch(start: number, length: number): void {
    this.watchedStart = start;
    this.watchedEnd = start + length;
    this.map(start, length, Access.None);
  }

  isWatched(address: number, size: number): boolean {
    return address >>> 0 < this.watchedEnd && (address >>> 0) + size > this.watchedStart;
  }

  permissionRuns(): MarkedRun[] {
    return runsOf(this.permissions, Access.All);
  }

  /** All other pages hold zeros. */
  usedRuns(): PageRun[] {
    return runsOf(this.marks, Mark.Used);
  }

  noteCode(page: number): void {
    this.marks[page] |= Mark.Code;
  }

  read(address: number, size: number, out: Word): void {
    this.space.read(address, size, out);
  }

  write(address: number, size: number, lo: number, hi: number): void {
    this.committed?.preserve(address, size);
    this.space.write(address, size, lo, hi);
  }

  /** A store by an instruction that runs alone, and so never passes through the core's store queue. */
  writeAlone(address: number, size: number, lo: number, hi: number): void {
    this.committed?.share(address, size);
    this.space.write(address, size, lo, hi);
  }

  bytes(address: number, length: number): Readonly<Uint8Array> {
    return this.space.bytes(address, length);
  }

  /** A view for the loader and system calls, which run only when no instruction is in flight. */
  writableBytes(address: number, length: number): Uint8Array {
    if (length > 0) this.committed?.share(address, length);
    const end = endPage(address >>> 0, length);
    for (let page = address >>> Page.Bits; page < end; page++) {
      this.marks[page] |= Mark.Used;
      if (this.marks[page] & Mark.Code) this.changedCode.add(page);
    }
    return this.space.bytes(address, length);
  }

  /** From now on, keeps a second view that only the core's commits change. */
  forkCommitted(mostStoresAhead: number): CommittedMemory {
    this.committed = new CommittedMemory(this.space, mostStoresAhead);
    return this.committed;
  }

  /** Runs the emulator with no core behind it. The core must have caught up, and have copied no page. */
  withoutCore(body: () => void): void {
    const { committed } = this;
    this.committed = undefined;
    body();
    this.committed = committed;
  }

  private grant(start: number, length: number, kept: Access, added: Access): void {
    const { permissions, marks } = this;
    const [first, end] = [firstPage(start), endPage(start, length)];
    const [firstReserved, endReserved] = [
      firstPage(this.workspace),
      endPage(this.workspace, WORKSPACE_BYTES),
    ];
    for (let page = first; page < end; page++) {
      if (page >= firstReserved && page < endReserved) continue;
      permissions[page] = (permissions[page] & kept) | added;
      if (added & Access.Write) marks[page] |= Mark.Used;
      if (marks[page] & Mark.Code) this.changedCode.add(page);
    }
    this.updateLimits(this.readLimits, Access.Read, first, end);
    this.updateLimits(this.writeLimits, Access.Write, first, end);
  }

  /** The top page has no limit, which would not fit, and a watched page has none for writes. */
  private updateLimits(limits: Int32Array, access: Access, first: number, end: number): void {
    const hasWatch = access === Access.Write && this.watchedEnd !== 0;
    const isOpen = (page: number): boolean =>
      (this.permissions[page] & access) !== 0 &&
      page < Page.Count - 1 &&
      !(hasWatch && this.isWatched(page << Page.Bits, Page.Size));
    for (let page = Math.max(0, first - 1); page < end; page++)
      limits[page] = isOpen(page) ? (page + (isOpen(page + 1) ? 2 : 1)) << Page.Bits : 0;
  }
}
