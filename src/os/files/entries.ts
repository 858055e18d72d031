import type { Clock } from '../clock.js';
import { Errno, fail } from '../errno.js';
import type { Denials } from './denials.js';
import type { HostChanges } from './host-changes.js';
import { existing, Intent, type Location, type Namespace, type Place } from './namespace.js';
import { Directory, type FileNode, Link, Permission, Reach, RegularFile } from './nodes.js';

/** Makes, removes and renames the entries of directories, with Linux's rules and errors. */
export class Entries {
  umask = 0o022;

  constructor(
    private readonly names: Namespace,
    private readonly host: HostChanges,
    private readonly denials: Denials,
    private readonly clock: Clock,
  ) {}

  permissionsFor(mode: number): number {
    return mode & 0o7777 & ~this.umask;
  }

  /** `place` is vacant. The file comes back open. */
  makeFile(place: Place, permissions: number): RegularFile {
    if (place.path.endsWith('/')) fail(Errno.EISDIR);
    this.checkEntry(place);
    const file = this.host.createFile(place, permissions);
    this.add(place, file);
    return file;
  }

  makeDirectory(location: Location, mode: number): void {
    const place = this.vacancy(location);
    this.checkWholeFolder(place);
    const directory = new Directory(place.directory.device, this.permissionsFor(mode));
    this.host.createDirectory(place, directory);
    this.add(place, directory);
  }

  makeLink(target: string, location: Location): void {
    if (target === '') fail(Errno.ENOENT);
    const place = this.vacancy(location);
    this.checkWholeFolder(place);
    const link = new Link(target);
    this.host.createLink(place, link);
    this.add(place, link);
  }

  /** A second name makes a file writable through it, so the first must be writable too. */
  link(source: Location, target: Location, follows: boolean): void {
    const from = this.names.resolve(source, follows, Intent.Use);
    const node = existing(from);
    const to = this.vacancy(target);
    if (!(node instanceof RegularFile || node instanceof Link)) fail(Errno.EPERM);
    this.denials.check(from.path, from.reach, Reach.Writable);
    if (from.directory.device !== to.directory.device) fail(Errno.EXDEV);
    if (node instanceof Link) this.checkWholeFolder(to);
    // Some hosts would follow a symbolic link here, so it is copied.
    if (node instanceof Link) this.host.createLink(to, node);
    else this.host.link(from, to);
    node.links++;
    this.setEntry(to, node);
  }

  remove(location: Location, isDirectory: boolean): void {
    const place = this.names.resolve(location, false, Intent.Use);
    this.checkReplaceable(place, isDirectory);
    this.host.remove(place);
    this.setEntry(place, null);
    this.unlinked(existing(place));
  }

  rename(source: Location, target: Location, mayReplace = true): void {
    const [from, to] = [source, target].map((location) => this.names.resolve(location, false, Intent.Use));
    const node = existing(from);
    for (const place of [from, to]) this.checkEntry(place);
    if (!(node instanceof RegularFile)) this.checkWholeFolder(to);
    if (from.directory.device !== to.directory.device) fail(Errno.EXDEV);
    if (to.node && !mayReplace) fail(Errno.EEXIST);
    if (to.node === node) return;
    if (node instanceof Directory && to.directory.isWithin(node)) fail(Errno.EINVAL);
    if (to.node instanceof Directory && from.directory.isWithin(to.node)) fail(Errno.ENOTEMPTY);
    if (to.node) this.checkReplaceable(to, node instanceof Directory);
    this.host.rename(from, to, node);
    if (to.node) this.unlinked(to.node);
    this.setEntry(from, null);
    this.setEntry(to, node);
    if (mayReplace && !(node instanceof Directory)) to.directory.overwritten.add(to.name);
  }

  /** The entry is about to be made, removed or replaced. */
  private checkEntry(place: Place): void {
    const { directory, name, node } = place;
    this.denials.check(place.path, place.reach, Reach.Writable);
    if (name === '.' || (node instanceof Directory && node.granted !== undefined)) fail(Errno.EBUSY);
    if (directory.links === 0) fail(Errno.ENOENT);
    if (!(directory.permissions & Permission.Write)) fail(Errno.EACCES);
  }

  /** A name that was granted alone, as an argument, is for a regular file. */
  private checkWholeFolder({ path, directory }: Place): void {
    if (directory.reach !== Reach.Writable) this.denials.outside(path);
  }

  private checkReplaceable(place: Place, isDirectory: boolean): void {
    const node = existing(place);
    this.checkEntry(place);
    if (node instanceof Directory !== isDirectory) fail(isDirectory ? Errno.ENOTDIR : Errno.EISDIR);
    if (node instanceof Directory && this.names.tree.namesIn(node).length > 0) fail(Errno.ENOTEMPTY);
  }

  private vacancy(location: Location): Place {
    const place = this.names.resolve(location, false, Intent.Use);
    if (place.node) fail(Errno.EEXIST);
    this.checkEntry(place);
    return place;
  }

  private add(place: Place, node: FileNode): void {
    node.accessed = node.modified = this.clock.now;
    this.setEntry(place, node);
  }

  private setEntry({ directory, name }: Place, node: FileNode | null): void {
    directory.replace(name, node);
    directory.modified = this.clock.now;
  }

  private unlinked(node: FileNode): void {
    node.links--;
    if (node instanceof RegularFile) node.dropIfUnused();
  }
}
