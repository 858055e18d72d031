/** The operations on paths, with Linux's rules and errors. Every environment uses them. */
import type { Clock } from '../clock.js';
import type { Console } from '../console.js';
import { attempt, Errno, fail } from '../errno.js';
import type { SeededBytes } from '../random.js';
import { Denials } from './denials.js';
import { Descriptors } from './descriptors.js';
import { createDevices, StandardStream } from './devices.js';
import { HostChanges } from './host-changes.js';
import { Intent, Namespace, type Place } from './namespace.js';
import { Device, Directory, type FileNode, Link, Permission, Reach, RegularFile } from './nodes.js';
import { Open, OpenDirectory, OpenFile, OpenRegularFile } from './open-file.js';
import type { GuestFileOptions } from './options.js';
import { pathForUser } from './paths.js';

/** A path, and where it starts if it is relative. By default that is the current directory. */
export interface Location {
  readonly path: string;
  readonly start?: Directory;
}

export interface Surroundings {
  readonly argv: readonly string[];
  readonly programFile: Uint8Array;
  readonly sysroot: string | undefined;
  readonly console: Console;
  readonly clock: Clock;
  readonly random: SeededBytes;
}

/** The C library opens these with close-on-exec. Without it, the program itself wants them. */
const ACCOUNT_FILES = /^\/etc\/(passwd|group|hosts)$/;

const existing = ({ node }: Place): FileNode => node ?? fail(Errno.ENOENT);

function programNode(bytes: Uint8Array): RegularFile {
  const refuse = (): never => fail(Errno.EACCES);
  const read = (into: Uint8Array, position: number): number => {
    const piece = bytes.subarray(position, position + into.length);
    into.set(piece);
    return piece.length;
  };
  return new RegularFile(0o555, { size: bytes.length, read, write: refuse, resize: refuse });
}

export class FileSystem {
  readonly descriptors = new Descriptors();
  umask = 0o022;
  private readonly denials: Denials;
  private readonly names: Namespace;
  private readonly host: HostChanges;
  private readonly clock: Clock;
  private readonly console: Console;
  private current: Directory;
  private inodes = 1;

  constructor(
    options: GuestFileOptions | undefined,
    { argv, programFile, sysroot, console, clock, random }: Surroundings,
  ) {
    [this.clock, this.console] = [clock, console];
    for (const stream of [0, 1, 2] as const)
      this.descriptors.set(stream, new StandardStream(console, stream));
    this.denials = new Denials(console.warn);
    const residents = {
      argv,
      sysroot,
      program: programNode(programFile),
      devices: createDevices(this.descriptors, random),
    };
    this.names = new Namespace(options, residents, this.denials);
    this.host = new HostChanges(options?.isPrivate ?? true);
    this.current = this.names.workingFolder;
  }

  get currentDirectory(): Directory {
    return this.current;
  }

  get currentPath(): string {
    return this.current.links === 0 ? fail(Errno.ENOENT) : this.names.pathOf(this.current);
  }

  inodeOf(node: FileNode): number {
    node.inode ||= ++this.inodes;
    return node.inode;
  }

  find(location: Location, follows = true): FileNode {
    return existing(this.resolve(location, follows, Intent.Look));
  }

  /** For a change to a file's own fields. */
  findToChange(location: Location, follows = true): FileNode {
    const place = this.resolve(location, follows, Intent.Use);
    const node = existing(place);
    this.checkReach(place, Reach.Writable, node);
    this.host.locate(place, node);
    return node;
  }

  /** `wanted` is a set of `Permission` bits. */
  checkAccess(location: Location, wanted: number, follows = true): void {
    const place = this.resolve(location, follows, Intent.Look);
    const node = existing(place);
    const reach = node instanceof Directory ? node.reach : place.reach;
    const isShut = wanted & Permission.Write && reach !== Reach.Writable && !(node instanceof Device);
    if (isShut || (node.permissions & wanted) !== wanted) fail(Errno.EACCES);
  }

  /** Returns the new descriptor. */
  open(location: Location, flags: number, mode: number): number {
    const descriptor = this.descriptors.firstFree();
    const file = this.openFile(location, flags, mode & 0o7777 & ~this.umask);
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
    this.current = node;
  }

  makeDirectory(location: Location, mode: number): void {
    const place = this.vacancy(location);
    const directory = new Directory(place.directory.device, mode & 0o7777 & ~this.umask);
    this.host.createDirectory(place, directory);
    this.add(place, directory);
  }

  makeLink(target: string, location: Location): void {
    if (target === '') fail(Errno.ENOENT);
    const place = this.vacancy(location);
    const link = new Link(target);
    this.host.createLink(place, link);
    this.add(place, link);
  }

  /** A second name makes a file writable through it, so the first must be writable too. */
  link(source: Location, target: Location, follows: boolean): void {
    const from = this.resolve(source, follows, Intent.Use);
    const node = existing(from);
    const to = this.vacancy(target);
    if (!(node instanceof RegularFile)) fail(Errno.EPERM);
    this.checkReach(from, Reach.Writable);
    if (from.directory.device !== to.directory.device) fail(Errno.EXDEV);
    this.host.link(from, to);
    node.links++;
    this.setEntry(to, node);
  }

  remove(location: Location, isDirectory: boolean): void {
    const place = this.resolve(location, false, Intent.Use);
    this.checkReplaceable(place, isDirectory);
    this.host.remove(place);
    this.setEntry(place, null);
    this.unlinked(existing(place));
  }

  rename(source: Location, target: Location, mayReplace = true): void {
    const [from, to] = [source, target].map((location) => this.resolve(location, false, Intent.Use));
    const node = existing(from);
    for (const place of [from, to]) this.checkEntry(place);
    if (from.directory.device !== to.directory.device) fail(Errno.EXDEV);
    if (to.node && !mayReplace) fail(Errno.EEXIST);
    if (to.node === node) return;
    if (node instanceof Directory && to.directory.isWithin(node)) fail(Errno.EINVAL);
    if (to.node) this.checkReplaceable(to, node instanceof Directory);
    this.host.rename(from, to, node);
    if (to.node) this.unlinked(to.node);
    this.setEntry(from, null);
    this.setEntry(to, node);
  }

  setPermissions(node: FileNode, mode: number): void {
    this.host.setPermissions(node, mode);
    node.permissions = mode & 0o7777;
  }

  /** The node behind a descriptor, for a change to its own fields. */
  nodeToChange(descriptor: number): FileNode {
    const file = this.descriptors.get(descriptor);
    if (file.readOnlyPath !== undefined) this.denials.readOnly(file.readOnlyPath);
    return file.node;
  }

  close(): void {
    this.descriptors.closeRange(0, Infinity);
    const left = [...this.names.privateTmp.entries].find(
      ([, node]) => node instanceof RegularFile && node.size > 0,
    );
    if (left) {
      this.console.warn(
        `the guest left /tmp/${pathForUser(left[0])} in its private /tmp, which is dropped. --allow /tmp keeps it`,
      );
    }
  }

  private resolve({ path, start = this.current }: Location, follows: boolean, intent: Intent): Place {
    return this.names.resolve(start, path, follows, intent);
  }

  openFile(location: Location, flags: number, permissions = 0): OpenFile {
    const { path } = location;
    const creates = (flags & Open.Create) !== 0;
    const isExclusive = creates && (flags & Open.Exclusive) !== 0;
    const writes = (flags & (Open.AccessMode | Open.Truncate)) !== 0 && !(flags & Open.PathOnly);
    const isEarnest = creates || writes || (ACCOUNT_FILES.test(path) && !(flags & Open.CloseOnExec));
    const follows = !(flags & Open.NoFollow) && !isExclusive;
    const place = this.resolve(location, follows, isEarnest ? Intent.Use : Intent.Try);
    if (!place.node) return creates ? this.create(place, flags, permissions) : this.failToFind(place);
    if (isExclusive) fail(Errno.EEXIST);
    if (flags & Open.Directory && !(place.node instanceof Directory)) fail(Errno.ENOTDIR);
    if (flags & Open.Nameless) {
      this.checkReach(place, Reach.Writable, place.node);
      return this.openNameless(flags, permissions);
    }
    if (place.node instanceof Device) return place.node.open(place.node, flags);

    const file = this.openNode(place, place.node, flags, writes);
    const reach = place.node instanceof Directory ? place.node.reach : place.reach;
    if (reach !== Reach.Writable) file.readOnlyPath = path;
    return file;
  }

  private openNode(place: Place, node: FileNode, flags: number, writes: boolean): OpenFile {
    if (node instanceof Directory) {
      if (writes || flags & Open.Create) fail(Errno.EISDIR);
      if (!(flags & Open.PathOnly)) this.checkReach(place, Reach.ReadOnly, node);
      return new OpenDirectory(node, flags);
    }
    if (flags & Open.PathOnly) return new OpenFile(node, flags);
    if (node instanceof Link) fail(Errno.ELOOP);
    if (!(node instanceof RegularFile)) return this.denials.special(place.path);
    this.checkReach(place, writes ? Reach.Writable : Reach.ReadOnly);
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

  private create(place: Place, flags: number, permissions: number): OpenFile {
    if (place.path.endsWith('/')) fail(Errno.EISDIR);
    this.checkEntry(place);
    const file = this.host.createFile(place, permissions);
    this.add(place, file);
    return new OpenRegularFile(file, flags, place.path, this.clock);
  }

  private failToFind({ path, directory, name }: Place): never {
    if (this.names.mayBeHostsTmp(directory, name))
      this.denials.tell(path, "its /tmp is private, and starts empty. To share the host's, use --allow /tmp");
    return fail(Errno.ENOENT);
  }

  /** With `node`, a directory is judged by its own reach and not by its entry's. */
  private checkReach(place: Place, needed: Reach, node?: FileNode): void {
    const reach = node instanceof Directory ? node.reach : place.reach;
    if (reach >= needed) return;
    if (reach === Reach.ReadOnly) this.denials.readOnly(place.path);
    this.denials.outside(place.path);
  }

  /** The entry is about to be made, removed or replaced. */
  private checkEntry(place: Place): void {
    const { directory, name, node } = place;
    this.checkReach(place, Reach.Writable);
    if (name === '.' || (node instanceof Directory && node.granted !== undefined)) fail(Errno.EBUSY);
    if (directory.links === 0) fail(Errno.ENOENT);
    if (!(directory.permissions & Permission.Write)) fail(Errno.EACCES);
  }

  private checkReplaceable(place: Place, isDirectory: boolean): void {
    const node = existing(place);
    this.checkEntry(place);
    if (node instanceof Directory !== isDirectory) fail(isDirectory ? Errno.ENOTDIR : Errno.EISDIR);
    if (node instanceof Directory && this.names.tree.namesIn(node).length > 0) fail(Errno.ENOTEMPTY);
  }

  private vacancy(location: Location): Place {
    const place = this.resolve(location, false, Intent.Use);
    if (place.node) fail(Errno.EEXIST);
    this.checkEntry(place);
    return place;
  }

  private add(place: Place, node: FileNode): void {
    node.accessed = node.modified = this.clock.now;
    this.setEntry(place, node);
  }

  private setEntry({ directory, name }: Place, node: FileNode | null): void {
    if (node) directory.attach(name, node);
    else directory.entries.set(name, null);
    directory.modified = this.clock.now;
  }

  private unlinked(node: FileNode): void {
    node.links--;
    if (node instanceof RegularFile) node.dropIfUnused();
  }
}
