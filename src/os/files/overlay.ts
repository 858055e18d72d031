import { SpeculaError } from '../../base/errors.js';
import { sharedBytes } from '../../mem/memory-image.js';
import type { Contents } from './contents.js';

export const CHUNK_BYTES = 1 << 14;
const MOST_GIBIBYTES = 2;

/** Counts the memory that one guest's files take. ENOSPC would silently change what the guest runs. */
export class OverlayBudget {
  private bytes = 0;

  change(bytes: number): void {
    this.bytes += bytes;
    if (bytes > 0 && this.bytes > MOST_GIBIBYTES * 2 ** 30) {
      throw new SpeculaError(
        `the guest has written over ${MOST_GIBIBYTES} GiB to files that are kept in memory, as /tmp is, and all ` +
          'files under compare, checkpoint and --restore. Send its output to /dev/null, or stop it sooner.',
      );
    }
  }
}

export interface OverlayState {
  readonly size: number;
  /** How much of the host's file may still show. */
  readonly baseSize: number;
  readonly chunks: readonly (readonly [index: number, bytes: Uint8Array])[];
}

/** A snapshot has such a chunk too, so it is copied before a change. */
const isShared = (chunk: Uint8Array): boolean => chunk.buffer instanceof SharedArrayBuffer;

/** A file in memory. Chunks that have not been written show `base`, which never changes, or zeros. */
export class OverlayContents implements Contents {
  size: number;
  private readonly chunks = new Map<number, Uint8Array>();
  /** What a truncation has cut off must not show again. */
  private baseSize: number;

  constructor(
    private readonly budget: OverlayBudget,
    private readonly base?: Contents,
  ) {
    this.size = this.baseSize = base?.size ?? 0;
  }

  get showsBase(): boolean {
    return this.baseSize > 0;
  }

  save(): OverlayState {
    const fresh = [...this.chunks].filter(([, chunk]) => !isShared(chunk));
    const block = sharedBytes(fresh.length * CHUNK_BYTES);
    for (const [slot, [index, chunk]] of fresh.entries()) {
      block.set(chunk, slot * CHUNK_BYTES);
      this.chunks.set(index, block.subarray(slot * CHUNK_BYTES, (slot + 1) * CHUNK_BYTES));
    }
    return { size: this.size, baseSize: this.baseSize, chunks: [...this.chunks] };
  }

  /** Nothing has been written yet. The chunks must be in shared memory. */
  restore({ size, baseSize, chunks }: OverlayState): void {
    [this.size, this.baseSize] = [size, baseSize];
    this.budget.change(chunks.length * CHUNK_BYTES);
    for (const [index, chunk] of chunks) this.chunks.set(index, chunk);
  }

  /** Turns the base, or an empty file, into this. */
  applyTo(target: Contents): void {
    target.resize(this.baseSize);
    for (const [index, chunk] of this.chunks)
      target.write(chunk.subarray(0, this.size - index * CHUNK_BYTES), index * CHUNK_BYTES);
    target.resize(this.size);
  }

  read(into: Uint8Array, position: number): number {
    const count = Math.max(0, Math.min(into.length, this.size - position));
    this.eachPiece(position, count, (index, offset, at, length) => {
      const chunk = this.chunks.get(index);
      if (chunk) into.set(chunk.subarray(offset, offset + length), at);
      else this.readBase(into.subarray(at, at + length), position + at);
    });
    return count;
  }

  write(data: Readonly<Uint8Array>, position: number): void {
    this.eachPiece(position, data.length, (index, offset, at, length) => {
      this.writableChunk(index).set(data.subarray(at, at + length), offset);
      this.size = Math.max(this.size, position + at + length);
    });
  }

  resize(size: number): void {
    if (size < this.size) {
      for (const index of this.chunks.keys()) {
        if (index * CHUNK_BYTES < size) continue;
        this.chunks.delete(index);
        this.budget.change(-CHUNK_BYTES);
      }
      const last = Math.floor(size / CHUNK_BYTES);
      if (this.chunks.has(last)) this.writableChunk(last).fill(0, size % CHUNK_BYTES);
    }
    this.baseSize = Math.min(this.baseSize, size);
    this.size = size;
  }

  private eachPiece(
    position: number,
    count: number,
    visit: (chunk: number, offset: number, at: number, length: number) => void,
  ): void {
    for (let at = 0; at < count; ) {
      const offset = (position + at) % CHUNK_BYTES;
      const length = Math.min(count - at, CHUNK_BYTES - offset);
      visit(Math.floor((position + at) / CHUNK_BYTES), offset, at, length);
      at += length;
    }
  }

  private readBase(into: Uint8Array, position: number): void {
    const shown = Math.max(0, this.baseSize - position);
    into.fill(0, this.base?.read(into.subarray(0, shown), position) ?? 0);
  }

  private writableChunk(index: number): Uint8Array {
    const known = this.chunks.get(index);
    if (known && !isShared(known)) return known;
    if (!known) this.budget.change(CHUNK_BYTES);
    const chunk = new Uint8Array(CHUNK_BYTES);
    if (known) chunk.set(known);
    else this.readBase(chunk, index * CHUNK_BYTES);
    this.chunks.set(index, chunk);
    return chunk;
  }
}
