/** A copy of guest memory that threads share, and that shares its unchanged pages with an earlier copy. */
import { Page } from './flat-space.js';
import type { Access, GuestMemory } from './guest-memory.js';
import type { PageRun } from './page-runs.js';

export interface MemoryImage {
  readonly permissions: readonly (PageRun & { readonly access: Access })[];
  /** An `Entry` for each page that is not all zeros, in rising order. */
  readonly table: Uint32Array;
  readonly blocks: readonly Uint8Array[];
  /** Writes the pages that are kept elsewhere, if some are. An image that has this cannot leave its thread. */
  readonly loadRest?: (memory: GuestMemory) => void;
}

/** The fields of a row of the table: a page's number, and its block and place in that. */
export const enum Entry {
  Page,
  Block,
  Slot,
  Length,
}

export const PAGES_PER_BLOCK = 1 << 14;
/** Most of a stack or a board's RAM is untouched, so zeros are first looked for in bulk. */
const SPAN_PAGES = 64;

export const sharedBytes = (length: number): Uint8Array => new Uint8Array(new SharedArrayBuffer(length));

/** The bytes of the page whose entry starts at `at`. */
export function pageAt({ table, blocks }: MemoryImage, at: number): Uint8Array {
  const start = table[at + Entry.Slot] * Page.Size;
  return blocks[table[at + Entry.Block]].subarray(start, start + Page.Size);
}

/** Those that are not all zeros, in rising order. */
export function filledPages(memory: GuestMemory): number[] {
  const zeros = Buffer.alloc(SPAN_PAGES * Page.Size);
  const pages: number[] = [];
  for (const { first, count } of memory.usedRuns()) {
    for (let start = first; start < first + count; start += SPAN_PAGES) {
      const span = memory.bytes(start * Page.Size, Math.min(SPAN_PAGES, first + count - start) * Page.Size);
      if (zeros.compare(span, 0, span.length, 0, span.length) === 0) continue;
      for (let at = 0; at < span.length; at += Page.Size)
        if (zeros.compare(span, at, at + Page.Size, 0, Page.Size) !== 0) pages.push(start + at / Page.Size);
    }
  }
  return pages;
}

export function imageOf(
  memory: GuestMemory,
  previous?: MemoryImage,
  pages = filledPages(memory),
): MemoryImage {
  const table = new Uint32Array(new SharedArrayBuffer(4 * Entry.Length * pages.length));
  const bytesOf = (page: number): Readonly<Uint8Array> => memory.bytes(page * Page.Size, Page.Size);
  const blocks = new Map<Uint8Array, number>();
  const enter = (index: number, block: Uint8Array, slot: number): void => {
    if (!blocks.has(block)) blocks.set(block, blocks.size);
    table.set([pages[index], blocks.get(block) ?? 0, slot], index * Entry.Length);
  };

  const changed: number[] = [];
  let old = 0;
  for (const [index, page] of pages.entries()) {
    while (previous && previous.table[old] < page) old += Entry.Length;
    if (previous?.table[old] === page && Buffer.compare(pageAt(previous, old), bytesOf(page)) === 0)
      enter(index, previous.blocks[previous.table[old + Entry.Block]], previous.table[old + Entry.Slot]);
    else changed.push(index);
  }
  for (let first = 0; first < changed.length; first += PAGES_PER_BLOCK) {
    const batch = changed.slice(first, first + PAGES_PER_BLOCK);
    const block = sharedBytes(batch.length * Page.Size);
    for (const [slot, index] of batch.entries()) {
      block.set(bytesOf(pages[index]), slot * Page.Size);
      enter(index, block, slot);
    }
  }

  return {
    permissions: memory.permissionRuns().map(({ first, count, value }) => ({ first, count, access: value })),
    table,
    blocks: [...blocks.keys()],
  };
}

/** `memory` must be new. */
export function loadImage(memory: GuestMemory, image: MemoryImage): void {
  for (const { first, count, access } of image.permissions)
    memory.protect(first * Page.Size, count * Page.Size, access);
  for (let at = 0; at < image.table.length; at += Entry.Length)
    memory.writableBytes(image.table[at] * Page.Size, Page.Size).set(pageAt(image, at));
  image.loadRest?.(memory);
}
