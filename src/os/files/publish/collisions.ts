/** Finds, before a restored guest runs, what the host has gained that stands in the way of its changes. */
import { readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { SpeculaError } from '../../../base/errors.js';
import { attempt, onHost } from '../../errno.js';
import { Directory, type FileNode } from '../nodes.js';
import { bytesOf, pathForUser } from '../paths.js';
import { isGuestsDirectory, statusOf, type TreeChanges } from './tree-changes.js';

function refuse(path: string, whatGuestDid: string): never {
  throw new SpeculaError(
    `"${pathForUser(path)}" has appeared since the checkpoint, whose guest ${whatGuestDid}, and would be lost. ` +
      'Remove it, or make the checkpoint again.',
  );
}

/** A file that the guest would have kept or added to must not give way to the guest's own. */
function checkNewNames({ names }: TreeChanges, vacated: ReadonlySet<string>): void {
  /** The host's directories, at their present paths, that will serve as those that the guest has made. */
  const standIns = new Map<FileNode, string>();
  for (const { directory, name, node, isNew } of names) {
    const top = directory.hostPath ?? standIns.get(directory);
    if (!isNew || top === undefined) continue;
    const path = posix.join(top, name);
    const found = vacated.has(path) ? undefined : statusOf(path);
    if (found?.isDirectory() && isGuestsDirectory(node)) standIns.set(node, path);
    else if (found && (found.isDirectory() || !directory.overwritten.has(name))) refuse(path, 'made its own');
  }
}

function checkEmptied(directory: string, vacated: ReadonlySet<string>): void {
  for (const name of attempt(() => onHost(() => readdirSync(bytesOf(directory), 'latin1'))) ?? []) {
    const path = posix.join(directory, name);
    if (!vacated.has(path)) refuse(path, 'removed its folder');
  }
}

export function checkCollisions(changes: TreeChanges): void {
  const leaving = changes.originals.filter(({ outcome }) => outcome === 'moved' || outcome === 'removed');
  const vacated = new Set(leaving.map(({ path }) => path));
  checkNewNames(changes, vacated);
  for (const { node, path, outcome } of leaving)
    if (outcome === 'removed' && node instanceof Directory) checkEmptied(path, vacated);
}
