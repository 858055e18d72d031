/** How the tree that a private guest sees differs from the host's. */
import { lstatSync, type Stats } from 'node:fs';
import { posix } from 'node:path';
import { attempt, onHost } from '../../errno.js';
import { Directory, type FileNode } from '../nodes.js';
import { bytesOf } from '../paths.js';

/** An entry, and the path that it is to have on the host. */
export interface Name {
  readonly directory: Directory;
  readonly name: string;
  readonly node: FileNode;
  readonly path: string;
  /** The host does not have it there yet. */
  readonly isNew: boolean;
}

/** A node of the host's that the guest has met, at a path that the host has for it. */
export interface Original {
  readonly node: FileNode;
  readonly path: string;
  /** A directory that the guest has removed and made again is `reused`. */
  readonly outcome: 'kept' | 'moved' | 'removed' | 'reused';
  /** The nearest directory above it whose path does not change. */
  readonly fixedAncestor: string;
}

export interface TreeChanges {
  /** Parents come before their children. */
  readonly names: readonly Name[];
  /** Children come before their parents. */
  readonly originals: readonly Original[];
}

export const statusOf = (path: string): Stats | undefined =>
  attempt(() => onHost(() => lstatSync(bytesOf(path))));

export const isGuestsDirectory = (node: FileNode | null): boolean =>
  node instanceof Directory && node.hostPath === undefined;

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

function outcomeOf(
  node: FileNode,
  successor: FileNode | null,
  moving: ReadonlySet<FileNode>,
): Original['outcome'] {
  if (node === successor) return 'kept';
  if (moving.has(node)) return 'moved';
  return node instanceof Directory && isGuestsDirectory(successor) ? 'reused' : 'removed';
}

function* originalsBelow(
  directory: Directory,
  fixedAncestor: string,
  moving: ReadonlySet<FileNode>,
): Generator<Original> {
  for (const [name, successor] of directory.entries) {
    const node = directory.displaced.has(name) ? directory.displaced.get(name) : successor;
    const path = directory.hostPathOf(name);
    if (node?.hostPath === undefined || path === undefined) continue;
    const outcome = outcomeOf(node, successor, moving);
    const isFixed = outcome === 'kept' && fixedAncestor === directory.hostPath;
    if (node instanceof Directory) yield* originalsBelow(node, isFixed ? path : fixedAncestor, moving);
    yield { node, path, outcome, fixedAncestor };
  }
}

export function changesBelow(root: Directory): TreeChanges {
  const names = [...namesBelow(root, '/')];
  const moving = new Set(names.filter(({ isNew }) => isNew).map(({ node }) => node));
  return { names, originals: [...originalsBelow(root, '/', moving)] };
}
