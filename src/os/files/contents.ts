import { closeSync, constants, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import { sha256OfStream } from '../../base/sha256.js';
import { onHost } from '../errno.js';
import { bytesOf } from './paths.js';

/** The bytes of a regular file. */
export interface Contents {
  readonly size: number;
  /** Fills `into` as far as the file goes, and returns the count. */
  read(into: Uint8Array, position: number): number;
  write(data: Readonly<Uint8Array>, position: number): void;
  resize(size: number): void;
}

/** Should the file have become a link or a FIFO since it was looked at, these keep `open` harmless. */
const GUARDS = constants.O_NOFOLLOW | constants.O_NONBLOCK;
/** Node takes a length as an int32. */
const MOST_AT_ONCE = 1 << 30;
const CLOSED = -1;

/** A file on the host. All of the guest's descriptors and mappings for it share one host descriptor. */
export class HostContents implements Contents {
  /** What the guest has learnt of it, and so what a checkpoint depends on. */
  hasBeenRead = false;
  hasBeenMeasured = false;
  private descriptor = CLOSED;
  private isWritable = false;

  constructor(
    public size: number,
    private readonly onOpen?: () => void,
  ) {}

  create(path: string, mode: number): void {
    const flags = constants.O_RDWR | constants.O_CREAT | constants.O_EXCL | GUARDS;
    this.descriptor = onHost(() => openSync(bytesOf(path), flags, mode));
    this.isWritable = true;
  }

  open(path: string, forWriting: boolean): void {
    if (this.descriptor !== CLOSED && (this.isWritable || !forWriting)) return;
    this.onOpen?.();
    const flags = (forWriting ? constants.O_RDWR : constants.O_RDONLY) | GUARDS;
    const descriptor = onHost(() => openSync(bytesOf(path), flags));
    this.close();
    this.descriptor = descriptor;
    this.isWritable = forWriting;
  }

  close(): void {
    if (this.descriptor !== CLOSED) closeSync(this.descriptor);
    this.descriptor = CLOSED;
  }

  read(into: Uint8Array, position: number): number {
    this.hasBeenRead ||= into.length > 0;
    let filled = 0;
    for (let count = 1; count > 0 && filled < into.length; filled += count) {
      const length = Math.min(into.length - filled, MOST_AT_ONCE);
      count = onHost(() => readSync(this.descriptor, into, filled, length, position + filled));
    }
    return filled;
  }

  write(data: Readonly<Uint8Array>, position: number): void {
    for (let at = 0; at < data.length; ) {
      const length = Math.min(data.length - at, MOST_AT_ONCE);
      at += onHost(() => writeSync(this.descriptor, data, at, length, position + at));
      this.size = Math.max(this.size, position + at);
    }
  }

  resize(size: number): void {
    onHost(() => ftruncateSync(this.descriptor, size));
    this.size = size;
  }

  sha256(): string {
    return sha256OfStream(this.size, (into, position) => this.read(into, position));
  }
}
