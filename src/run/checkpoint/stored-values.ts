/** How a manifest holds what JSON has no type for. Each schema reads a stored value, and writes one. */
import { z } from 'zod';
import { Page } from '../../mem/flat-space.js';
import { Access } from '../../mem/guest-memory.js';
import { Entry, type MemoryImage, PAGES_PER_BLOCK, pageAt } from '../../mem/memory-image.js';
import type { PageRun } from '../../mem/page-runs.js';

export const COUNT = z.int().min(0);
/** A guest may have given it, so it may be too large to be exact. */
export const WHOLE = z.number().refine(Number.isInteger);
export const SHA256 = z.string().regex(/^[0-9a-f]{64}$/);

/** In decimal. */
export const WIDE = z.codec(z.string().regex(/^-?\d{1,21}$/), z.bigint(), { decode: BigInt, encode: String });

/** Null stands for never. */
export const DEADLINE = z.codec(WHOLE.nullable(), z.union([z.number(), z.literal(Infinity)]), {
  decode: (stored) => stored ?? Infinity,
  encode: (deadline) => (deadline === Infinity ? null : deadline),
});

/** The part of a file that follows the manifest: the one that was read, or the one being gathered. */
export class DataSection {
  readonly pieces: Uint8Array[] = [];
  private length = 0;

  constructor(private readonly stored = new SharedArrayBuffer(0)) {}

  /** Returns where they start. */
  add(pieces: readonly Uint8Array[]): number {
    const offset = this.length;
    for (const piece of pieces) {
      this.pieces.push(piece);
      this.length += piece.length;
    }
    return offset;
  }

  /** Throws if it is not all there. */
  view(offset: number, length: number): Uint8Array {
    return new Uint8Array(this.stored, offset, length);
  }
}

export const bytesIn = (data: DataSection, most = Number.MAX_SAFE_INTEGER) =>
  z.codec(
    z.strictObject({ offset: COUNT, length: COUNT.max(most) }),
    z.custom<Uint8Array>((value) => value instanceof Uint8Array),
    {
      decode: ({ offset, length }) => data.view(offset, length),
      encode: (bytes) => ({ offset: data.add([bytes]), length: bytes.length }),
    },
  );

const RUN = { first: COUNT, count: COUNT };
const isInSpace = ({ first, count }: PageRun): boolean => first + count <= Page.Count;
const areApart = (runs: readonly PageRun[]): boolean =>
  runs.every(({ first }, at) => at === 0 || first >= runs[at - 1].first + runs[at - 1].count);

const STORED_MEMORY = z.strictObject({
  permissions: z
    .array(z.strictObject({ ...RUN, access: COUNT.max(Access.All) }).refine(isInSpace))
    .refine(areApart),
  /** Those that are not zeros. Their bytes follow one another from `offset`. */
  pages: z.array(z.strictObject(RUN).refine(isInSpace)).refine(areApart),
  offset: COUNT,
});
type StoredMemory = z.infer<typeof STORED_MEMORY>;

function readMemory({ permissions, pages, offset }: StoredMemory, data: DataSection): MemoryImage {
  const total = pages.reduce((sum, { count }) => sum + count, 0);
  const table = new Uint32Array(new SharedArrayBuffer(4 * Entry.Length * total));
  let index = 0;
  for (const { first, count } of pages) {
    for (let page = first; page < first + count; page++, index++)
      table.set([page, Math.floor(index / PAGES_PER_BLOCK), index % PAGES_PER_BLOCK], index * Entry.Length);
  }
  const blocks = Array.from({ length: Math.ceil(total / PAGES_PER_BLOCK) }, (_, block) => {
    const before = block * PAGES_PER_BLOCK;
    return data.view(offset + before * Page.Size, Math.min(PAGES_PER_BLOCK, total - before) * Page.Size);
  });
  return { permissions, table, blocks };
}

function writeMemory(image: MemoryImage, data: DataSection): StoredMemory {
  const pages: StoredMemory['pages'] = [];
  const contents: Uint8Array[] = [];
  for (let at = 0; at < image.table.length; at += Entry.Length) {
    const last = pages.at(-1);
    if (last && last.first + last.count === image.table[at]) last.count++;
    else pages.push({ first: image.table[at], count: 1 });
    contents.push(pageAt(image, at));
  }
  return { permissions: [...image.permissions], pages, offset: data.add(contents) };
}

export const memoryIn = (data: DataSection) =>
  z.codec(STORED_MEMORY, z.custom<MemoryImage>(), {
    decode: (stored) => readMemory(stored, data),
    encode: (image) => writeMemory(image, data),
  });
