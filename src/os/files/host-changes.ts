import {
  accessSync,
  chmodSync,
  constants,
  linkSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  symlinkSync,
  unlinkSync,
} from 'node:fs';
import { onHost } from '../errno.js';
import { HostContents } from './contents.js';
import type { Place } from './namespace.js';
import { Directory, type FileNode, type Link, RegularFile } from './nodes.js';
import { OverlayBudget, OverlayContents } from './overlay.js';
import { bytesOf, componentsOf } from './paths.js';

const NOWHERE = '.specula-dropped-link';

const checkWritable = (path: string): void => onHost(() => accessSync(bytesOf(path), constants.W_OK));

function moveTo(node: FileNode, hostPath: string | undefined): void {
  node.hostPath = hostPath;
  if (!(node instanceof Directory)) return;
  for (const [name, child] of node.entries) if (child) moveTo(child, node.hostPathOf(name));
}

/** A later run would trust a link that its arguments name, so the host gets none that could lead out. */
export function makeHostLink({ target }: Link, path: Buffer, warn: (message: string) => void): void {
  const couldLeadOut = target.startsWith('/') || componentsOf(target).includes('..');
  symlinkSync(bytesOf(couldLeadOut ? NOWHERE : target), path);
  if (couldLeadOut)
    warn(
      'the guest made a symbolic link that is absolute or has "..", which leads nowhere once the run ends',
    );
}

/**
 * The only code that alters the host's files while a guest runs. It is told of changes that have passed the guest's rules.
 * For a private guest it alters nothing, and only fails where the host would have.
 */
export class HostChanges {
  readonly budget = new OverlayBudget();

  constructor(
    readonly isPrivate: boolean,
    private readonly warn: (message: string) => void,
  ) {}

  fileInMemory(permissions: number): RegularFile {
    return new RegularFile(permissions, new OverlayContents(this.budget));
  }

  createFile(place: Place, permissions: number): RegularFile {
    const path = this.pathToChange(place);
    if (path === undefined) return this.fileInMemory(permissions);
    const contents = new HostContents(0);
    contents.create(path, permissions & 0o777);
    return Object.assign(new RegularFile(permissions, contents), { hostPath: path });
  }

  open(place: Place, file: RegularFile, forWriting: boolean): void {
    this.locate(place, file);
    const { host, hostPath } = file;
    if (!host || hostPath === undefined) return;
    if (forWriting && this.isPrivate && file.contents === host) {
      checkWritable(hostPath);
      file.contents = new OverlayContents(this.budget, host);
    }
    host.open(hostPath, forWriting && !this.isPrivate);
  }

  createDirectory(place: Place, directory: Directory): void {
    directory.hostPath = this.change(place, (path) => mkdirSync(path, directory.permissions & 0o777));
  }

  createLink(place: Place, link: Link): void {
    link.hostPath = this.change(place, (path) => makeHostLink(link, path, this.warn));
  }

  link(from: Place, to: Place): void {
    this.change(to, (path) => linkSync(bytesOf(from.directory.hostPathOf(from.name) ?? ''), path));
  }

  remove(place: Place): void {
    const removed = this.change(place, place.node instanceof Directory ? rmdirSync : unlinkSync);
    this.forget(place.node, removed);
  }

  rename(from: Place, to: Place, node: FileNode): void {
    const source = this.pathToChange(from);
    const target = this.change(to, (path) => renameSync(bytesOf(source ?? ''), path));
    this.forget(to.node, target);
    if (target !== undefined) moveTo(node, target);
  }

  setPermissions({ hostPath }: FileNode, permissions: number): void {
    if (hostPath !== undefined && !this.isPrivate)
      onHost(() => chmodSync(bytesOf(hostPath), permissions & 0o777));
  }

  /** A file with several names may have lost the one by which it was known. */
  locate({ directory, name }: Place, node: FileNode): void {
    if (!this.isPrivate && node instanceof RegularFile && node.host)
      node.hostPath = directory.hostPathOf(name);
  }

  /** Something else may come to have the path. */
  private forget(node: FileNode | undefined, path: string | undefined): void {
    if (node && node.hostPath === path) node.hostPath = undefined;
  }

  private change(place: Place, operation: (path: Buffer) => void): string | undefined {
    const path = this.pathToChange(place);
    if (path !== undefined) onHost(() => operation(bytesOf(path)));
    return path;
  }

  /** Undefined if the change stays in memory. */
  private pathToChange({ directory, name }: Place): string | undefined {
    if (!this.isPrivate) return directory.hostPathOf(name);
    if (directory.hostPath !== undefined) checkWritable(directory.hostPath);
    return undefined;
  }
}
