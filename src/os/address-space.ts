/** Which parts of guest memory are taken, and by what: the heap, and everything that `mmap` gives. */
import { Page } from '../mem/flat-space.js';
import { Access, GUEST_SPACE_BYTES, type GuestMemory } from '../mem/guest-memory.js';
import { Errno, fail } from './errno.js';
import { type Backing, FileView } from './file-view.js';
import type { RegularFile } from './files/nodes.js';

export const pageStart = (address: number): number => address - (address % Page.Size);
export const pageEnd = (address: number): number => Math.ceil(address / Page.Size) * Page.Size;

/** A null pointer must fault, with any plausible offset. */
const LOWEST_MAPPING = 0x1_0000;
const HIGHEST_MAPPING = GUEST_SPACE_BYTES - 0x1_0000;
/** Addresses below this are small integers, which JavaScript handles fastest. */
const LOW_HALF_END = 0x7fff_0000;

export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Whole pages. Their permissions are kept by the memory. */
export interface Region extends Range {
  readonly view: FileView | undefined;
}

export interface SpaceState {
  readonly heapEnd: number;
  /** Shared mappings of one file are in the order in which they were made. */
  readonly regions: readonly (Range & {
    readonly backing: (Omit<Backing, 'file'> & { file: number }) | null;
  })[];
}

export class AddressSpace {
  /** Sorted, and apart. Neighbours with no file behind them are joined. */
  private readonly regions: Region[] = [];
  private heapEnd: number;

  /** `reserved` is never given to the guest. */
  constructor(
    private readonly memory: GuestMemory,
    private readonly reserved: Range,
    private readonly heapStart: number,
  ) {
    this.heapEnd = heapStart;
    this.insert({ ...reserved, view: undefined });
  }

  save(indexOf: (file: RegularFile) => number): SpaceState {
    const rank = ({ view }: Region): number => (view ? [...view.backing.file.windows].indexOf(view) : -1);
    const regions = [...this.regions].sort((a, b) => rank(a) - rank(b));
    return {
      heapEnd: this.heapEnd,
      regions: regions.map(({ start, end, view }) => ({
        start,
        end,
        backing: view ? { ...view.backing, file: indexOf(view.backing.file) } : null,
      })),
    };
  }

  /** The pages and their permissions are restored with the memory. */
  restore({ heapEnd, regions }: SpaceState, fileAt: (index: number) => RegularFile): void {
    this.heapEnd = heapEnd;
    this.regions.length = 0;
    for (const { start, end, backing } of regions) {
      const view =
        backing && new FileView(this.memory, start, end - start, { ...backing, file: fileAt(backing.file) });
      view?.open();
      this.insert({ start, end, view: view ?? undefined });
    }
  }

  /** Notes pages that the loader has filled. */
  claim(start: number, end: number): void {
    this.carve(pageStart(start), pageEnd(end));
    this.insert({ start: pageStart(start), end: pageEnd(end), view: undefined });
  }

  /** As in Linux, a request that cannot be met returns the unchanged end. */
  moveBreak(requested: number): number {
    if (requested < this.heapStart) return this.heapEnd;
    const [from, to] = [pageEnd(this.heapEnd), pageEnd(requested)];
    if (to > from && !this.isFree(from, to)) return this.heapEnd;
    if (to > from) this.map(from, to, Access.Read | Access.Write);
    else this.unmap(to, from);
    this.heapEnd = requested;
    return requested;
  }

  isFree(start: number, end: number): boolean {
    return end <= GUEST_SPACE_BYTES && !(this.regions[this.firstEndingAfter(start)]?.start < end);
  }

  /** Whether the guest may have this range, once whatever it has there is gone. */
  isAvailable(start: number, end: number): boolean {
    return end <= GUEST_SPACE_BYTES && (end <= this.reserved.start || start >= this.reserved.end);
  }

  /** The highest free place in the low half, or else anywhere. The heap grows up to meet it. */
  findFree(length: number): number | undefined {
    for (const ceiling of [LOW_HALF_END, HIGHEST_MAPPING]) {
      for (let index = this.regions.length; index >= 0; index--) {
        const start = Math.min(this.regions[index]?.start ?? ceiling, ceiling) - length;
        if (start >= Math.max(this.regions[index - 1]?.end ?? 0, LOWEST_MAPPING)) return start;
      }
    }
    return undefined;
  }

  regionAt(address: number): Region | undefined {
    const region = this.regions[this.firstEndingAfter(address)];
    return region?.start <= address ? region : undefined;
  }

  /** The regions that make up a range. It fails if there is a hole. */
  regionsIn(start: number, end: number): Region[] {
    if (!this.isAvailable(start, end)) fail(Errno.ENOMEM);
    const found: Region[] = [];
    for (let at = start; at < end; at = found[found.length - 1].end)
      found.push(this.regionAt(at) ?? fail(Errno.ENOMEM));
    return found;
  }

  /** The range must be free. */
  map(start: number, end: number, access: Access, backing?: Backing): void {
    const view = backing && new FileView(this.memory, start, end - start, backing);
    view?.fill(start, end);
    view?.open();
    this.insert({ start, end, view });
    this.memory.map(start, end - start, access);
  }

  unmap(start: number, end: number): void {
    const { reserved } = this;
    const sides = [
      [start, Math.min(end, reserved.start)],
      [Math.max(start, reserved.end), end],
    ];
    for (const [from, to] of sides) {
      for (const gone of this.carve(from, to)) this.memory.unmap(gone.start, gone.end - gone.start);
    }
  }

  protect(start: number, end: number, access: Access): void {
    const regions = this.regionsIn(start, end);
    if (access & Access.Write && regions.some(({ view }) => view?.refusesWrites)) fail(Errno.EACCES);
    this.memory.protect(start, end - start, access);
  }

  /** Private pages go back to zeros, or to what their file holds. */
  discard(start: number, end: number): void {
    for (const region of this.regionsIn(start, end)) {
      if (region.view?.backing.isShared) continue;
      const [from, to] = [Math.max(start, region.start), Math.min(end, region.end)];
      this.keepingAccess(from, from, to - from, () => this.memory.unmap(from, to - from));
      region.view?.fill(from, to);
    }
  }

  /** Continues, into a free range, whatever is mapped just below it. */
  extend(start: number, end: number): void {
    const last = start - Page.Size;
    this.map(start, end, this.memory.accessAt(last), this.regionAt(last)?.view?.backingAt(start));
  }

  /** The lowest page from which the permissions are the same as at `address`. */
  bottomOfRun(address: number): number {
    const access = this.memory.accessAt(address);
    const floor = this.regionAt(address)?.start ?? address;
    let start = address;
    while (start > floor && this.memory.accessAt(start - Page.Size) === access) start -= Page.Size;
    return start;
  }

  /** Moves mapped pages to a free range. */
  move(from: number, to: number, length: number): void {
    for (const region of this.regionsIn(from, from + length)) {
      const [start, end] = [Math.max(from, region.start), Math.min(from + length, region.end)];
      this.map(start + to - from, end + to - from, Access.None, region.view?.backingAt(start));
    }
    this.keepingAccess(from, to, length, () => {
      this.memory.writableBytes(to, length).set(this.memory.bytes(from, length));
    });
    this.unmap(from, from + length);
  }

  /** Writes shared mappings back, and lets go of every file. */
  close(): void {
    for (const { view } of this.regions) view?.close();
  }

  /** After `action`, the pages at `to` get the permissions that those at `from` had. */
  private keepingAccess(from: number, to: number, length: number, action: () => void): void {
    const runs: { offset: number; access: Access }[] = [];
    for (let offset = 0; offset < length; offset += Page.Size) {
      const access = this.memory.accessAt(from + offset);
      if (access !== runs.at(-1)?.access) runs.push({ offset, access });
    }
    action();
    for (const [index, { offset, access }] of runs.entries())
      this.memory.protect(to + offset, (runs[index + 1]?.offset ?? length) - offset, access);
  }

  private firstEndingAfter(address: number): number {
    let [low, high] = [0, this.regions.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.regions[middle].end > address) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  private insert({ start, end, view }: Region): void {
    const { regions } = this;
    const index = this.firstEndingAfter(start);
    const joinsBefore = !view && regions[index - 1]?.end === start && !regions[index - 1].view;
    const joinsAfter = !view && regions[index]?.start === end && !regions[index].view;
    regions.splice(index - Number(joinsBefore), Number(joinsBefore) + Number(joinsAfter), {
      start: joinsBefore ? regions[index - 1].start : start,
      end: joinsAfter ? regions[index].end : end,
      view,
    });
  }

  /** Takes a range out of the regions, and returns the parts that were in one. */
  private carve(start: number, end: number): Range[] {
    const removed: Range[] = [];
    for (let index = this.firstEndingAfter(start); start < end && this.regions[index]?.start < end; ) {
      const region = this.regions[index];
      const [from, to] = [Math.max(start, region.start), Math.min(end, region.end)];
      const rest = [
        { start: region.start, end: from },
        { start: to, end: region.end },
      ]
        .filter((part) => part.start < part.end)
        .map((part) => ({ ...part, view: region.view?.part(part.start, part.end) }));
      region.view?.close();
      this.regions.splice(index, 1, ...rest);
      index += rest.length;
      removed.push({ start: from, end: to });
    }
    return removed;
  }
}
