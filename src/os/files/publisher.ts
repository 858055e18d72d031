import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
} from 'node:fs';
import { posix } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { attempt, onHost } from '../errno.js';
import { HostContents } from './contents.js';
import { makeHostLink } from './host-changes.js';
import { Directory, type FileNode, Link, RegularFile } from './nodes.js';
import { OverlayContents } from './overlay.js';
import { bytesOf, pathForUser } from './paths.js';

/** An entry, and the path that it is to have on the host. */
interface Name {
  readonly directory: Directory;
  readonly name: string;
  readonly node: FileNode;
  readonly path: string;
  /** The host does not have it there yet. */
  readonly isNew: boolean;
}

const OWNER = 0o700;

const statusOf = (path: string): Stats | undefined => attempt(() => onHost(() => lstatSync(bytesOf(path))));

function change(path: string, operation: (path: Buffer) => void): void {
  try {
    operation(bytesOf(path));
  } catch (error) {
    throw new SpeculaError(
      `cannot write the guest's "${pathForUser(path)}": ${fileProblem(error)}. Put that right, and restore again.`,
    );
  }
}

/** Parents come before their children. */
function* namesBelow(directory: Directory, top: string): Generator<Name> {
  for (const [name, node] of directory.entries) {
    if (!node) continue;
    const path = posix.join(top, name);
    const first = directory.displaced.get(name);
    const isNew = first !== undefined && (first !== node || node.hostPath === undefined);
    yield { directory, name, node, path, isNew };
    if (node instanceof Directory) yield* namesBelow(node, path);
  }
}

function writeContents(file: RegularFile, path: string, isNew: boolean): void {
  const { contents } = file;
  if (!(contents instanceof OverlayContents)) return;
  change(path, () => {
    const target = new HostContents(0);
    if (isNew) target.create(path, file.permissions & 0o777);
    else target.open(path, true);
    try {
      contents.applyTo(target);
    } finally {
      target.close();
    }
  });
}

/**
 * Makes on the host the changes that a guest has kept in memory. They have all passed the guest's rules.
 * A restored guest needs this, since its changes start before its run does.
 */
export class Publisher {
  private readonly names: readonly Name[];
  /** Where the host's nodes wait between their old name and their new one, so that two can trade places. */
  private readonly parked = new Map<FileNode, string>();

  constructor(
    private readonly root: Directory,
    private readonly warn: (message: string) => void,
  ) {
    this.names = [...namesBelow(root, '/')];
  }

  /** A file that the guest would have kept or added to must not give way to the guest's own. */
  checkVacancies(): void {
    for (const { directory, name, node, path, isNew } of this.names) {
      if (!isNew || directory.displaced.get(name) || directory.overwritten.has(name)) continue;
      const hostPath = directory.hostPathOf(name) ?? path;
      const found = statusOf(hostPath);
      if (!found || (found.isDirectory() && node instanceof Directory && node.hostPath === undefined))
        continue;
      throw new SpeculaError(
        `"${pathForUser(hostPath)}" has appeared since the checkpoint, whose guest made its own, and would be lost. ` +
          'Remove it, or make the checkpoint again.',
      );
    }
  }

  publish(): void {
    const { names } = this;
    for (const node of new Set(names.map(({ node }) => node)))
      if (node instanceof RegularFile && node.hostPath !== undefined)
        writeContents(node, node.hostPath, false);

    const added = names.filter(({ isNew }) => isNew);
    this.clear(this.root, '/', new Set(added.map(({ node }) => node)));
    for (const { node, path } of added) if (node instanceof Directory) this.placeDirectory(node, path);
    const placed = new Map(names.filter(({ isNew }) => !isNew).map(({ node, path }) => [node, path]));
    for (const { node, path } of added) {
      if (node instanceof Directory) continue;
      this.placeFile(node, path, placed.get(node));
      placed.set(node, path);
    }

    for (const { node, path } of [...names].reverse()) {
      const isTooOpen = node instanceof Directory && (node.permissions & OWNER) !== OWNER;
      if ((node.hasNewPermissions || isTooOpen) && !(node instanceof Link))
        change(path, (target) => chmodSync(target, node.permissions & 0o777));
    }
  }

  /** Takes away what has lost its name, deepest first. `parking` is a directory that stays where it is. */
  private clear(directory: Directory, parking: string, moving: ReadonlySet<FileNode>): void {
    for (const [name, node] of directory.entries) {
      const first = directory.displaced.has(name) ? directory.displaced.get(name) : node;
      const path = directory.hostPathOf(name);
      if (first?.hostPath === undefined || path === undefined) continue;
      const stays = first === node;
      if (first instanceof Directory)
        this.clear(first, stays && parking === directory.hostPath ? path : parking, moving);
      if (stays) continue;
      if (moving.has(first) && !this.parked.has(first)) {
        const place = posix.join(parking, `.specula-moving-${process.pid}-${this.parked.size}`);
        change(path, (source) => renameSync(source, bytesOf(place)));
        this.parked.set(first, place);
      } else if (!(first instanceof Directory)) change(path, (target) => rmSync(target, { force: true }));
      else if (!(node instanceof Directory && node.hostPath === undefined)) change(path, rmdirSync);
    }
  }

  private placeDirectory(directory: Directory, path: string): void {
    const parked = this.parked.get(directory);
    if (parked !== undefined) change(path, (target) => renameSync(bytesOf(parked), target));
    else if (!statusOf(path)?.isDirectory())
      change(path, (target) => mkdirSync(target, (directory.permissions & 0o777) | OWNER));
  }

  /** `sibling` is a name that the node has on the host already. */
  private placeFile(node: FileNode, path: string, sibling: string | undefined): void {
    const parked = this.parked.get(node);
    this.parked.delete(node);
    change(path, (target) => {
      rmSync(target, { force: true });
      if (parked !== undefined) renameSync(bytesOf(parked), target);
      else if (node instanceof Link) makeHostLink(node, target, this.warn);
      else if (sibling !== undefined) linkSync(bytesOf(sibling), target);
    });
    if (node instanceof RegularFile && (parked ?? sibling) === undefined) writeContents(node, path, true);
  }
}
