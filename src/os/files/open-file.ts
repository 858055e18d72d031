/** What a descriptor refers to. */
import type { Clock } from '../clock.js';
import { Errno, fail } from '../errno.js';
import type { Directory, FileNode, RegularFile } from './nodes.js';

/** Linux's flags for `open`. The other environments translate theirs. */
export const enum Open {
  ReadOnly = 0,
  WriteOnly = 1,
  ReadWrite = 2,
  AccessMode = 3,
  Create = 0x40,
  Exclusive = 0x80,
  Truncate = 0x200,
  Append = 0x400,
  NonBlocking = 0x800,
  Directory = 0x1_0000,
  NoFollow = 0x2_0000,
  CloseOnExec = 0x8_0000,
  PathOnly = 0x20_0000,
  Nameless = 0x40_0000,
}

export const enum Whence {
  Start = 0,
  Current = 1,
  End = 2,
  Data = 3,
  Hole = 4,
}

const LARGEST_FILE = 2 ** 44;

function checkFileSize(size: number): number {
  if (size < 0) fail(Errno.EINVAL);
  return size > LARGEST_FILE ? fail(Errno.EFBIG) : size;
}

/** Descriptors that `dup` made share one of these. By itself it can be neither read nor written. */
export class OpenFile {
  /** The descriptors that refer to it. */
  users = 0;
  /** Set if it was opened where the guest may change nothing, not even permissions or times. */
  readOnlyPath: string | undefined = undefined;

  constructor(
    readonly node: FileNode,
    public flags: number,
  ) {}

  get canRead(): boolean {
    return (this.flags & Open.AccessMode) !== Open.WriteOnly && !(this.flags & Open.PathOnly);
  }

  get canWrite(): boolean {
    return (this.flags & Open.AccessMode) !== Open.ReadOnly && !(this.flags & Open.PathOnly);
  }

  /** Whether a read or a write would return without waiting. */
  isReady(_forWriting: boolean): boolean {
    return true;
  }

  /** With `position`, the file's own position is neither used nor moved. */
  read(_into: Uint8Array, _position?: number): number {
    return fail(Errno.EBADF);
  }

  write(_data: Readonly<Uint8Array>, _position?: number): number {
    return fail(Errno.EBADF);
  }

  seek(_offset: number, _whence: Whence): number {
    return fail(Errno.ESPIPE);
  }

  /** Its last descriptor has gone. */
  close(): void {}
}

export class OpenRegularFile extends OpenFile {
  position = 0;

  constructor(
    readonly file: RegularFile,
    flags: number,
    /** As the guest spelt it. */
    readonly path: string,
    private readonly clock: Clock,
  ) {
    super(file, flags);
    file.retain();
  }

  override read(into: Uint8Array, position?: number): number {
    const count = this.file.read(into, position ?? this.position);
    if (position === undefined) this.position += count;
    return count;
  }

  override write(data: Readonly<Uint8Array>, position?: number): number {
    const start = this.flags & Open.Append ? this.file.size : (position ?? this.position);
    const end = checkFileSize(start + data.length);
    this.file.write(data, start);
    this.file.modified = this.clock.now;
    if (position === undefined) this.position = end;
    return data.length;
  }

  resize(size: number): void {
    if (!this.canWrite) fail(Errno.EINVAL);
    this.file.resize(checkFileSize(size));
    this.file.modified = this.clock.now;
  }

  override seek(offset: number, whence: Whence): number {
    const { size } = this.file;
    // Holes depend on the host's file system, so there are none.
    if ((whence === Whence.Data || whence === Whence.Hole) && offset >= size) fail(Errno.ENXIO);
    const target = [offset, this.position + offset, size + offset, offset, size][whence] ?? -1;
    if (target < 0 || target > LARGEST_FILE) fail(Errno.EINVAL);
    this.position = target;
    return target;
  }

  override close(): void {
    this.file.release();
  }
}

export class OpenDirectory extends OpenFile {
  /** The entries as they were when reading began, and how many have been read. */
  listing: readonly (readonly [string, FileNode])[] | undefined = undefined;
  position = 0;

  constructor(
    readonly directory: Directory,
    flags: number,
  ) {
    super(directory, flags);
  }

  override read(): number {
    return fail(Errno.EISDIR);
  }

  override seek(offset: number, whence: Whence): number {
    const target = whence === Whence.Current ? this.position + offset : offset;
    if (target < 0) fail(Errno.EINVAL);
    if (target === 0) this.listing = undefined;
    this.position = target;
    return target;
  }
}
