import type { BigIntStats } from 'node:fs';
import { onHost } from '../errno.js';
import { HostContents } from './contents.js';
import {
  describeEntry,
  HostAccesses,
  namesOnHost,
  stampOf,
  statsOnHost,
  targetOnHost,
  UNREADABLE,
} from './host-accesses.js';
import { Directory, FileNode, FileType, Link, Permission, Reach, RegularFile } from './nodes.js';

/** Only the owner's bits count, since the others follow the umask of whoever made the file. */
function permissionsOf({ mode }: BigIntStats): number {
  const has = (bit: Permission): boolean => (Number(mode) & bit) !== 0;
  return 0o444 | (has(Permission.Write) ? 0o200 : 0) | (has(Permission.Execute) ? 0o111 : 0);
}

/** Makes nodes of the host's files as they are asked for. It knows nothing of what the guest may see. */
export class HostTree {
  readonly root = new Directory(0);
  /** Files that have several names, by device and inode. */
  private readonly linked = new Map<string, RegularFile>();

  constructor(readonly hostAccesses = new HostAccesses()) {
    this.root.hostPath = '/';
    this.root.granted = Reach.Passage;
  }

  /** `name` is one component, and neither `.` nor `..`. */
  lookUp(directory: Directory, name: string): FileNode | undefined {
    const known = directory.entries.get(name);
    const path = directory.hostPathOf(name);
    if (known !== undefined || path === undefined) return known ?? undefined;
    this.hostAccesses.entries.set(path, UNREADABLE);
    const stats = onHost(() => statsOnHost(path));
    this.hostAccesses.entries.set(
      path,
      onHost(() => describeEntry(path, stats)),
    );
    if (!stats) return undefined;
    const node = this.nodeOf(path, stats);
    node.hostPath = path;
    return directory.attach(name, node);
  }

  /** Sorted, since the host's order is an accident. */
  namesIn({ hostPath, entries }: Directory): string[] {
    const onDisk = hostPath === undefined ? [] : this.list(hostPath);
    return [...new Set([...onDisk, ...entries.keys()])].filter((name) => entries.get(name) !== null).sort();
  }

  private list(path: string): string[] {
    this.hostAccesses.listings.set(path, UNREADABLE);
    const names = onHost(() => namesOnHost(path));
    this.hostAccesses.listings.set(path, names.join('/'));
    return names;
  }

  private nodeOf(path: string, stats: BigIntStats): FileNode {
    if (stats.isDirectory()) return new Directory(Number(stats.dev));
    if (stats.isSymbolicLink()) return new Link(onHost(() => targetOnHost(path)));
    if (!stats.isFile()) return new FileNode(stats.isFIFO() ? FileType.Pipe : FileType.Device, 0);
    const identity = `${stats.dev}:${stats.ino}`;
    const seen = this.linked.get(identity);
    if (seen) {
      seen.links++;
      return seen;
    }
    const contents = new HostContents(Number(stats.size), () => {
      this.hostAccesses.hasUsedFiles = true;
      this.hostAccesses.opened.set(path, stampOf(stats));
    });
    const file = new RegularFile(permissionsOf(stats), contents);
    file.isHardLinked = stats.nlink > 1;
    if (file.isHardLinked) this.linked.set(identity, file);
    return file;
  }
}
