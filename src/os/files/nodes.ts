/**
 * What a path can name. Whatever the guest has seen of the host is kept as these nodes, and all rules
 * are applied to them, so a guest sees the same whether or not its changes also go to the host.
 */

import { MOST_BYTES } from '../../base/limits.js';
import { EPOCH, type Time } from '../clock.js';
import { Errno, fail } from '../errno.js';
import { type Contents, HostContents } from './contents.js';
import type { OpenFile } from './open-file.js';
import { OverlayContents } from './overlay.js';

/** The type bits of `st_mode`. */
export const enum FileType {
  Pipe = 0o010000,
  Device = 0o020000,
  Directory = 0o040000,
  Regular = 0o100000,
  Link = 0o120000,
}

export const enum Permission {
  Read = 0o400,
  Write = 0o200,
  Execute = 0o100,
}

/** How far the guest may use an entry of a directory. */
export const enum Reach {
  Hidden,
  /** It is on the way to something else. */
  Passage,
  ReadOnly,
  Writable,
}

export class FileNode {
  /** Given when the guest first asks, so that it does not depend on the host. */
  inode = 0;
  links = 1;
  accessed: Time = EPOCH;
  modified: Time = EPOCH;
  /** The guest has set them. */
  hasNewPermissions = false;
  /** Undefined for what exists only in memory. */
  hostPath: string | undefined = undefined;

  constructor(
    readonly type: FileType,
    public permissions: number,
  ) {}

  get size(): number {
    return 0;
  }
}

export class Link extends FileNode {
  constructor(readonly target: string) {
    super(FileType.Link, 0o777);
  }

  override get size(): number {
    return this.target.length;
  }
}

/** One of the guest's own devices. The host's are plain nodes, which cannot be opened. */
export class Device extends FileNode {
  constructor(readonly open: (node: Device, flags: number) => OpenFile) {
    super(FileType.Device, 0o666);
  }
}

/** Guest memory that shows part of a file, as a shared mapping does. */
export interface Window {
  readonly offset: number;
  readonly length: number;
  /** It may be newer than the file. */
  readonly isWritable: boolean;
  bytes(): Readonly<Uint8Array>;
  writableBytes(from: number, length: number): Uint8Array;
}

export class RegularFile extends FileNode {
  readonly windows = new Set<Window>();
  readonly host: HostContents | undefined;
  /** The host has several names for it. `links` counts only those that the guest has met. */
  isHardLinked = false;
  private users = 0;

  constructor(
    permissions: number,
    public contents: Contents,
  ) {
    super(FileType.Regular, permissions);
    this.host = contents instanceof HostContents ? contents : undefined;
  }

  override get size(): number {
    if (this.contents === this.host) this.host.hasBeenMeasured = true;
    return this.contents.size;
  }

  get isInUse(): boolean {
    return this.users > 0;
  }

  get mayHaveName(): boolean {
    return this.links > 0 || this.isHardLinked;
  }

  retain(): void {
    this.users++;
  }

  release(): void {
    if (--this.users > 0) return;
    this.host?.close();
    this.dropIfUnused();
  }

  /** Gives back the memory of a file that has neither name nor user. */
  dropIfUnused(): void {
    if (this.users === 0 && !this.mayHaveName && this.contents instanceof OverlayContents)
      this.contents.resize(0);
  }

  read(into: Uint8Array, position: number): number {
    const count = this.contents.read(into, position);
    this.eachOverlap(position, count, (window, from, at, length) => {
      if (window.isWritable) into.set(window.bytes().subarray(from, from + length), at);
    });
    return count;
  }

  write(data: Readonly<Uint8Array>, position: number): void {
    this.contents.write(data, position);
    this.eachOverlap(position, data.length, (window, from, at, length) => {
      window.writableBytes(from, length).set(data.subarray(at, at + length));
    });
  }

  resize(size: number): void {
    const [from, to] = [Math.min(size, this.size), Math.max(size, this.size)];
    this.contents.resize(size);
    this.eachOverlap(from, to - from, (window, start, _at, length) =>
      window.writableBytes(start, length).fill(0),
    );
  }

  /** For Specula's own use of a file that the guest may not have open. */
  whileOpen<T>(action: () => T): T {
    if (this.hostPath !== undefined) this.host?.open(this.hostPath, false);
    this.retain();
    try {
      return action();
    } finally {
      this.release();
    }
  }

  /** For a loader or a library. */
  readWhole(): Buffer {
    if (this.size > MOST_BYTES.program) fail(Errno.EFBIG);
    const bytes = Buffer.alloc(this.size);
    return bytes.subarray(
      0,
      this.whileOpen(() => this.read(bytes, 0)),
    );
  }

  private eachOverlap(
    position: number,
    count: number,
    visit: (window: Window, inWindow: number, inRange: number, length: number) => void,
  ): void {
    for (const window of this.windows) {
      const start = Math.max(position, window.offset);
      const end = Math.min(position + count, window.offset + window.length);
      if (start < end) visit(window, start - window.offset, start - position, end - start);
    }
  }
}

export class Directory extends FileNode {
  /** The entries seen so far. Null marks one that the guest has removed. */
  readonly entries = new Map<string, FileNode | null>();
  /** For each entry that the guest has changed, what it was at first. Null marks one that was vacant. */
  readonly displaced = new Map<string, FileNode | null>();
  /** The entries that the guest has made in a way that would have destroyed a file of that name. */
  readonly overwritten = new Set<string>();
  /** Where the directory is not open to the guest as a whole: the entries that are. */
  readonly shown = new Map<string, Reach>();
  /** Set on a folder that the user named, and on the guest's own. Others inherit. */
  granted: Reach | undefined = undefined;
  /** For a directory of the guest's own: the host directory, if any, in which to look up a name instead. */
  redirect: ((name: string) => Directory | undefined) | undefined = undefined;
  parent: Directory = this;
  name = '';

  constructor(
    /** Nothing can be renamed or linked from one device to another. */
    readonly device: number,
    permissions = 0o755,
  ) {
    super(FileType.Directory, permissions);
  }

  override get size(): number {
    return 4096;
  }

  get reach(): Reach {
    return this.granted ?? this.parent.reachOf(this.name);
  }

  reachOf(name: string): Reach {
    const { reach } = this;
    return reach > Reach.Passage ? reach : (this.shown.get(name) ?? Reach.Hidden);
  }

  isWithin(other: Directory): boolean {
    return this === other || (this.parent !== this && this.parent.isWithin(other));
  }

  attach<T extends FileNode>(name: string, node: T): T {
    this.entries.set(name, node);
    if (node instanceof Directory) [node.parent, node.name] = [this, name];
    return node;
  }

  /** A change by the guest. */
  replace(name: string, node: FileNode | null): void {
    if (!this.displaced.has(name)) this.displaced.set(name, this.entries.get(name) ?? null);
    if (node) this.attach(name, node);
    else this.entries.set(name, null);
  }

  hostPathOf(name: string): string | undefined {
    return this.hostPath === undefined ? undefined : `${this.hostPath === '/' ? '' : this.hostPath}/${name}`;
  }
}
