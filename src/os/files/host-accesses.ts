/** What a guest has seen of the host. A stored result holds for as long as all of it does. */
import { type BigIntStats, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { bytesOf } from './paths.js';

/** Plain data, so that it can leave a worker. Paths have a byte to a character. */
export class HostAccesses {
  /** Until it does, a guest's run is the same whatever folders it was given. */
  hasUsedFiles = false;
  hasReadInput = false;
  /** By host path: what `describeEntry`, `namesOnHost` (joined by `/`) and `stampOf` gave. */
  readonly entries = new Map<string, string>();
  readonly listings = new Map<string, string>();
  readonly opened = new Map<string, string>();
}

/** Stands for what the host refused to show. No list of names has this. */
export const UNREADABLE = '/unreadable';

export const statsOnHost = (path: string): BigIntStats | undefined =>
  lstatSync(bytesOf(path), { bigint: true, throwIfNoEntry: false });

export const targetOnHost = (path: string): string => readlinkSync(bytesOf(path), 'latin1');

export const namesOnHost = (path: string): string[] => readdirSync(bytesOf(path), 'latin1').sort();

/** All that a guest can learn of an entry without opening it. */
export function describeEntry(path: string, stats: BigIntStats | undefined): string {
  if (!stats) return 'absent';
  if (stats.isDirectory()) return 'folder';
  if (stats.isSymbolicLink()) return `link to ${targetOnHost(path)}`;
  if (!stats.isFile()) return stats.isFIFO() ? 'pipe' : 'device';
  const identity = stats.nlink > 1 ? `, inode ${stats.ino}` : '';
  return `file of ${stats.size} bytes, mode ${(stats.mode & 0o700n).toString(8)}${identity}`;
}

/** It changes whenever a file's contents do. */
export const stampOf = ({ ino, size, mtimeNs, ctimeNs }: BigIntStats): string =>
  [ino, size, mtimeNs, ctimeNs].join();
