/** An interval's start on disk. A guest's pages go there and back a few at a time, so no copy of them is in memory. */
import { fileProblem, SpeculaError } from '../../../base/errors.js';
import { groupBy } from '../../../base/lists.js';
import { ChunkFolder } from '../../../host/chunk-folder.js';
import { pack, unpack } from '../../../host/packed.js';
import type { Path } from '../../../isa/translator/path-recorder.js';
import { Page } from '../../../mem/flat-space.js';
import type { GuestMemory } from '../../../mem/guest-memory.js';
import type { Snapshot } from '../../../os/snapshot.js';

/** What an interval starts from, on any machine. */
export interface Start {
  readonly snapshot: Snapshot;
  readonly recentLines: Int32Array;
  readonly path: Path;
}

export interface SavedStart {
  readonly folder: string;
  /** The chunk that has all but the pages, and then those that have the pages. */
  readonly chunks: readonly string[];
  /** The size of the pages. */
  readonly bytes: number;
}

/** A chunk has the pages of one aligned window, so that it is the same from start to start unless one of them changes. */
const WINDOW_PAGES = 64;

/** A guest of this size is worth the trouble of having few copies of it. */
export const LARGE_GUEST_BYTES = 128 << 20;

export const isSaved = (start: Start | SavedStart): start is SavedStart => 'chunks' in start;
export const isLarge = (start: Start | SavedStart): start is SavedStart =>
  isSaved(start) && start.bytes >= LARGE_GUEST_BYTES;

const windowsOf = (pages: readonly number[]): number[][] =>
  groupBy(pages, (page) => Math.floor(page / WINDOW_PAGES));

/** The snapshot of `start` lacks `pages`, which are taken from `memory`. */
export function saveStart(
  folder: ChunkFolder,
  start: Start,
  memory: GuestMemory,
  pages: readonly number[],
): SavedStart {
  const buffer = new Uint8Array(WINDOW_PAGES * Page.Size);
  const ofPages = windowsOf(pages).map((window) => {
    for (const [at, page] of window.entries())
      buffer.set(memory.bytes(page * Page.Size, Page.Size), at * Page.Size);
    return folder.put(buffer.subarray(0, window.length * Page.Size));
  });
  const chunks = [folder.put(pack({ ...start, pages })), ...ofPages];
  return { folder: folder.path, chunks, bytes: pages.length * Page.Size };
}

export function openStart({ folder: path, chunks: [first, ...ofPages] }: SavedStart): Start {
  const folder = new ChunkFolder(path);
  const read = (name: string): Buffer => {
    try {
      return folder.get(name);
    } catch (error) {
      throw new SpeculaError(
        `cannot read a snapshot in ${path}: ${fileProblem(error)}. Give the same command again.`,
      );
    }
  };
  const { snapshot, pages, ...warming } = unpack<Start & { pages: number[] }>(read(first));
  const loadRest = (memory: GuestMemory): void => {
    for (const [index, window] of windowsOf(pages).entries()) {
      const bytes = read(ofPages[index]);
      for (const [at, page] of window.entries())
        memory
          .writableBytes(page * Page.Size, Page.Size)
          .set(bytes.subarray(at * Page.Size, (at + 1) * Page.Size));
    }
  };
  return { ...warming, snapshot: { ...snapshot, memory: { ...snapshot.memory, loadRest } } };
}
