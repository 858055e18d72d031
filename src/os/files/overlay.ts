import { SpeculaError } from '../../base/errors.js';
import type { Contents } from './contents.js';

const CHUNK_BYTES = 1 << 14;
const MOST_GIBIBYTES = 2;

/** Counts the memory that one guest's files take. ENOSPC would silently change what the guest runs. */
export class OverlayBudget {
  private bytes = 0;

  change(bytes: number): void {
    this.bytes += bytes;
    if (bytes > 0 && this.bytes > MOST_GIBIBYTES * 2 ** 30) {
      throw new SpeculaError(
        `the guest has written over ${MOST_GIBIBYTES} GiB to files that are kept in memory, as /tmp and all ` +
          'files under compare are. Send its output to /dev/null, or stop it sooner with --limit.',
      );
    }
  }
}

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
      (this.chunks.get(index) ?? this.copyChunk(index)).set(data.subarray(at, at + length), offset);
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
      this.chunks.get(Math.floor(size / CHUNK_BYTES))?.fill(0, size % CHUNK_BYTES);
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

  private copyChunk(index: number): Uint8Array {
    this.budget.change(CHUNK_BYTES);
    const chunk = new Uint8Array(CHUNK_BYTES);
    this.readBase(chunk, index * CHUNK_BYTES);
    this.chunks.set(index, chunk);
    return chunk;
  }
}
