import { chmodSync, linkSync, mkdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { posix } from 'node:path';
import { fileProblem, SpeculaError } from '../../../base/errors.js';
import { HostContents } from '../contents.js';
import { makeHostLink } from '../host-changes.js';
import { Directory, type FileNode, Link, RegularFile } from '../nodes.js';
import { OverlayContents } from '../overlay.js';
import { bytesOf, pathForUser } from '../paths.js';
import { type Original, statusOf, type TreeChanges } from './tree-changes.js';

const OWNER = 0o700;

function change(path: string, operation: (path: Buffer) => void): void {
  try {
    operation(bytesOf(path));
  } catch (error) {
    if (error instanceof SpeculaError) throw error;
    throw new SpeculaError(
      `cannot write the guest's "${pathForUser(path)}": ${fileProblem(error)}. Put that right, and restore again.`,
    );
  }
}

const setPermissions = ({ permissions }: FileNode, path: string): void =>
  change(path, (target) => chmodSync(target, permissions & 0o777));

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
  /** Where the host's nodes wait between their old name and their new one, so that two can trade places. */
  private readonly parked = new Map<FileNode, string>();

  constructor(
    private readonly changes: TreeChanges,
    private readonly warn: (message: string) => void,
  ) {}

  publish(): void {
    const { names, originals } = this.changes;
    for (const [node, path] of new Map(originals.map(({ node, path }) => [node, path])))
      if (node instanceof RegularFile && node.mayHaveName) this.update(node, path);
    for (const original of originals) this.clear(original);

    const added = names.filter(({ isNew }) => isNew);
    for (const { node, path } of added) if (node instanceof Directory) this.placeDirectory(node, path);
    const placed = new Map(names.filter(({ isNew }) => !isNew).map(({ node, path }) => [node, path]));
    for (const { node, path } of added) {
      if (node instanceof Directory) continue;
      this.placeFile(node, path, placed.get(node));
      placed.set(node, path);
    }

    for (const { node, path } of [...names].reverse()) {
      const isTooOpen = node instanceof Directory && (node.permissions & OWNER) !== OWNER;
      if ((node.hasNewPermissions || isTooOpen) && !(node instanceof Link)) setPermissions(node, path);
    }
  }

  /** It is done by the old name, since the guest may know of none that remains. */
  private update(file: RegularFile, path: string): void {
    writeContents(file, path, false);
    if (file.hasNewPermissions) setPermissions(file, path);
  }

  private clear({ node, path, outcome, fixedAncestor }: Original): void {
    if (outcome === 'kept' || outcome === 'reused') return;
    if (outcome === 'moved' && !this.parked.has(node)) {
      const place = posix.join(fixedAncestor, `.specula-moving-${process.pid}-${this.parked.size}`);
      change(path, (source) => renameSync(source, bytesOf(place)));
      this.parked.set(node, place);
    } else change(path, node instanceof Directory ? rmdirSync : (target) => rmSync(target, { force: true }));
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
