/** A guest's files, found and opened with Linux's rules and errors. Every environment uses it. */
import { existsSync } from 'node:fs';
import type { Clock } from '../clock.js';
import { type Console, readToEnd } from '../console.js';
import { attempt, Errno, fail } from '../errno.js';
import type { SeededBytes } from '../random.js';
import { Denials } from './denials.js';
import { Descriptors } from './descriptors.js';
import { createDevices, StandardStream } from './devices.js';
import { Entries } from './entries.js';
import { HostChanges } from './host-changes.js';
import { existing, Intent, type Location, Namespace, type Place } from './namespace.js';
import { Device, Directory, type FileNode, Link, Permission, Reach, RegularFile } from './nodes.js';
import { Open, OpenDirectory, OpenFile, OpenRegularFile } from './open-file.js';
import type { GuestFileOptions } from './options.js';
import { bytesOf, pathForUser } from './paths.js';
import { checkCollisions } from './publish/collisions.js';
import { Publisher } from './publish/publisher.js';
import { changesBelow } from './publish/tree-changes.js';

export interface FileSystemInputs {
  readonly argv: readonly string[];
  readonly programFile: Uint8Array;
  readonly sysroot: string | undefined;
  readonly console: Console;
  readonly clock: Clock;
  readonly random: SeededBytes;
}

/** The C library opens these with close-on-exec. Without it, the program itself wants them. */
const ACCOUNT_FILES = /^\/etc\/(passwd|group|hosts)$/;

/** A directory has a reach of its own, apart from its entry's. */
const reachOfNode = ({ node, reach }: Place): Reach => (node instanceof Directory ? node.reach : reach);

/** A file that cannot change. It asks for its bytes only when the guest reads them. */
function fixedFile(permissions: number, size: number, load: () => Uint8Array): RegularFile {
  const refuse = (): never => fail(Errno.EACCES);
  let bytes: Uint8Array | undefined;
  const read = (into: Uint8Array, position: number): number => {
    bytes ??= load();
    const piece = bytes.subarray(position, position + into.length);
    into.set(piece);
    return piece.length;
  };
  return new RegularFile(permissions, { size, read, write: refuse, resize: refuse });
}

export class FileSystem {
  readonly descriptors = new Descriptors();
  readonly entries: Entries;
  readonly denials: Denials;
  readonly names: Namespace;
  readonly host: HostChanges;
  /** What descriptors 0 to 2 were at the start. */
  readonly streams: readonly OpenFile[];
  lastInode = 1;
  private readonly clock: Clock;
  private readonly console: Console;
  private publishes = false;

  constructor(
    options: GuestFileOptions | undefined,
    { argv, programFile, sysroot, console, clock, random }: FileSystemInputs,
  ) {
    [this.clock, this.console] = [clock, console];
    for (const stream of [0, 1, 2] as const)
      this.descriptors.set(stream, new StandardStream(console, stream));
    if (console.inputFileSize !== undefined) {
      const input = fixedFile(0o444, console.inputFileSize, () => readToEnd(console.read));
      this.descriptors.set(0, new OpenRegularFile(input, Open.ReadOnly, '/dev/stdin', clock));
    }
    this.streams = this.descriptors.list().map(([, file]) => file);
    this.denials = new Denials(console.warn);
    const residents = {
      argv,
      sysroot,
      program: fixedFile(0o555, programFile.length, () => programFile),
      devices: createDevices(this.descriptors, random),
    };
    this.names = new Namespace(options, residents, this.denials, console.hostAccesses);
    this.host = new HostChanges(options?.isPrivate ?? true, console.warn);
    this.entries = new Entries(this.names, this.host, this.denials, clock);
  }

  get currentDirectory(): Directory {
    return this.names.current;
  }

  get currentPath(): string {
    const { current } = this.names;
    return current.links === 0 ? fail(Errno.ENOENT) : this.names.pathOf(current);
  }

  /** The nodes that every guest starts with, and that are not the host's. */
  ownNodes(): Map<string, FileNode> {
    const streams = this.streams.map(({ node }, number) => [`stream ${number}`, node] as const);
    return new Map([...streams, ...this.names.ownNodes()]);
  }

  inodeOf(node: FileNode): number {
    node.inode ||= ++this.lastInode;
    return node.inode;
  }

  find(location: Location, follows = true): FileNode {
    return existing(this.names.resolve(location, follows, Intent.Look));
  }

  /** For a change to a file's own fields. */
  findToChange(location: Location, follows = true): FileNode {
    const place = this.names.resolve(location, follows, Intent.Use);
    const node = existing(place);
    this.denials.check(place.path, reachOfNode(place), Reach.Writable);
    this.host.locate(place, node);
    return node;
  }

  /** `wanted` is a set of `Permission` bits. */
  checkAccess(location: Location, wanted: number, follows = true): void {
    const place = this.names.resolve(location, follows, Intent.Look);
    const node = existing(place);
    const isDenied =
      wanted & Permission.Write && reachOfNode(place) !== Reach.Writable && !(node instanceof Device);
    if (isDenied || (node.permissions & wanted) !== wanted) fail(Errno.EACCES);
  }

  /** Returns the new descriptor. */
  open(location: Location, flags: number, mode: number): number {
    const descriptor = this.descriptors.firstFree();
    const file = this.openFile(location, flags, this.entries.permissionsFor(mode));
    return this.descriptors.set(descriptor, file, (flags & Open.CloseOnExec) !== 0);
  }

  /** A file in memory that has no name. */
  openNameless(flags: number, permissions: number): OpenFile {
    const file = Object.assign(this.host.fileInMemory(permissions), { links: 0, modified: this.clock.now });
    return new OpenRegularFile(file, flags, '', this.clock);
  }

  list(directory: Directory): [string, FileNode][] {
    const { tree } = this.names;
    const entries: [string, FileNode][] = [
      ['.', directory],
      ['..', directory.parent],
    ];
    for (const name of tree.namesIn(directory)) {
      const node = attempt(() => tree.lookUp(directory, name));
      if (node) entries.push([name, node]);
    }
    return entries;
  }

  changeDirectory(node: FileNode, path: string): void {
    if (!(node instanceof Directory)) fail(Errno.ENOTDIR);
    if (node.reach < Reach.ReadOnly) this.denials.outside(path);
    this.names.current = node;
  }

  setPermissions(node: FileNode, mode: number): void {
    this.host.setPermissions(node, mode);
    node.permissions = mode & 0o7777;
    node.hasNewPermissions = true;
  }

  /** The node behind a descriptor, for a change to its own fields. */
  nodeToChange(descriptor: number): FileNode {
    const file = this.descriptors.get(descriptor);
    if (file.readOnlyPath !== undefined) this.denials.readOnly(file.readOnlyPath);
    return file.node;
  }

  /** Has `close` make on the host the changes that a private guest keeps in memory. */
  publishAtClose(): void {
    checkCollisions(changesBelow(this.names.tree.root));
    this.publishes = true;
  }

  close(): void {
    this.descriptors.closeRange(0, Infinity);
    if (this.publishes) new Publisher(changesBelow(this.names.tree.root), this.console.warn).publish();
    const left = [...this.names.privateTmp.entries].find(
      ([, node]) => node instanceof RegularFile && node.size > 0,
    );
    if (left) {
      this.console.warn(
        `the guest left /tmp/${pathForUser(left[0])} in its private /tmp, which is dropped. --allow /tmp keeps it`,
      );
    }
  }

  private openFile(location: Location, flags: number, permissions: number): OpenFile {
    const { path } = location;
    const creates = (flags & Open.Create) !== 0;
    const isExclusive = creates && (flags & Open.Exclusive) !== 0;
    const writes = (flags & (Open.AccessMode | Open.Truncate)) !== 0 && !(flags & Open.PathOnly);
    const isEarnest = creates || writes || (ACCOUNT_FILES.test(path) && !(flags & Open.CloseOnExec));
    const follows = !(flags & Open.NoFollow) && !isExclusive;
    const place = this.names.resolve(location, follows, isEarnest ? Intent.Use : Intent.Try);
    if (!place.node) {
      if (!creates) this.failToFind(place);
      const made = this.entries.makeFile(place, permissions);
      if (flags & Open.Truncate && !isExclusive) place.directory.overwritten.add(place.name);
      return new OpenRegularFile(made, flags, path, this.clock);
    }
    if (isExclusive) fail(Errno.EEXIST);
    if (flags & Open.Directory && !(place.node instanceof Directory)) fail(Errno.ENOTDIR);
    if (flags & Open.Nameless) {
      this.denials.check(path, reachOfNode(place), Reach.Writable);
      return this.openNameless(flags, permissions);
    }
    if (place.node instanceof Device) return place.node.open(place.node, flags);

    const file = this.openNode(place, place.node, flags, writes);
    if (reachOfNode(place) !== Reach.Writable) file.readOnlyPath = path;
    return file;
  }

  private openNode(place: Place, node: FileNode, flags: number, writes: boolean): OpenFile {
    if (node instanceof Directory) {
      if (writes || flags & Open.Create) fail(Errno.EISDIR);
      if (!(flags & Open.PathOnly)) this.denials.check(place.path, node.reach, Reach.ReadOnly);
      return new OpenDirectory(node, flags);
    }
    if (flags & Open.PathOnly) return new OpenFile(node, flags);
    if (node instanceof Link) fail(Errno.ELOOP);
    if (!(node instanceof RegularFile)) return this.denials.special(place.path);
    this.denials.check(place.path, place.reach, writes ? Reach.Writable : Reach.ReadOnly);
    const reads = (flags & Open.AccessMode) !== Open.WriteOnly;
    const wanted = (reads ? Permission.Read : 0) | (writes ? Permission.Write : 0);
    if ((node.permissions & wanted) !== wanted) fail(Errno.EACCES);
    this.host.open(place, node, writes);
    if (flags & Open.Truncate) {
      node.resize(0);
      node.modified = this.clock.now;
    }
    return new OpenRegularFile(node, flags, place.path, this.clock);
  }

  private failToFind({ path, directory, name }: Place): never {
    // tmpfile looks for names that are free, which is no cause for a warning.
    if (this.names.mayBeHostsTmp(directory, name) && existsSync(bytesOf(`/tmp/${name}`)))
      this.denials.tell(path, "its /tmp is private, and starts empty. To share the host's, use --allow /tmp");
    return fail(Errno.ENOENT);
  }
}
