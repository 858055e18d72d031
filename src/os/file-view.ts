import { SpeculaError } from '../base/errors.js';
import type { GuestMemory } from '../mem/guest-memory.js';
import { CallFailure } from './errno.js';
import type { RegularFile, Window } from './files/nodes.js';
import { pathForUser } from './files/paths.js';

/** The part of a file that a mapping shows. */
export interface Backing {
  readonly file: RegularFile;
  readonly path: string;
  readonly offset: number;
  readonly isShared: boolean;
  /** The file was open for writing. */
  readonly mayWrite: boolean;
}

const COMPARED_BYTES = 1 << 16;

/** A file mapping. Its pages are a copy, which for a shared mapping is kept in step with the file. */
export class FileView implements Window {
  readonly offset: number;
  readonly isWritable: boolean;
  private isOpen = false;

  constructor(
    private readonly memory: GuestMemory,
    readonly start: number,
    readonly length: number,
    readonly backing: Backing,
  ) {
    this.offset = backing.offset;
    this.isWritable = backing.isShared && backing.mayWrite;
  }

  get refusesWrites(): boolean {
    return this.backing.isShared && !this.backing.mayWrite;
  }

  bytes(): Readonly<Uint8Array> {
    return this.memory.bytes(this.start, this.length);
  }

  writableBytes(from: number, length: number): Uint8Array {
    return this.memory.writableBytes(this.start + from, length);
  }

  backingAt(address: number): Backing {
    return { ...this.backing, offset: this.offset + address - this.start };
  }

  /** Copies the file into pages that hold zeros. */
  fill(from: number, to: number): void {
    const { file, offset } = this.backingAt(from);
    const length = Math.min(to - from, file.size - offset);
    if (length > 0) file.read(this.memory.writableBytes(from, length), offset);
  }

  open(): void {
    this.isOpen = true;
    this.backing.file.retain();
    if (this.backing.isShared) this.backing.file.windows.add(this);
  }

  /** An open view of some of the same pages. */
  part(start: number, end: number): FileView {
    const part = new FileView(this.memory, start, end - start, this.backingAt(start));
    part.open();
    return part;
  }

  /** Writes only what differs, so a mapping that was merely read costs the overlay nothing. */
  writeBack(): void {
    if (!this.isWritable) return;
    const { file } = this.backing;
    const { contents } = file;
    const mapped = this.bytes().subarray(0, Math.max(0, contents.size - this.offset));
    const stored = Buffer.allocUnsafe(COMPARED_BYTES);
    for (let at = 0; at < mapped.length; at += COMPARED_BYTES) {
      const piece = mapped.subarray(at, at + COMPARED_BYTES);
      const count = contents.read(stored.subarray(0, piece.length), this.offset + at);
      if (!stored.subarray(0, count).equals(piece)) file.write(piece, this.offset + at);
    }
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    const { file, path } = this.backing;
    try {
      this.writeBack();
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      // The guest's stores succeeded long ago, so only the user can be told.
      throw new SpeculaError(
        `cannot write the guest's mapping back to "${pathForUser(path)}": ${error.message}. Check that the disk has room.`,
      );
    } finally {
      file.windows.delete(this);
      file.release();
    }
  }
}
