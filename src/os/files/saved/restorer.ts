import { SpeculaError } from '../../../base/errors.js';
import type { Clock } from '../../clock.js';
import { attempt } from '../../errno.js';
import type { FileSystem } from '../file-system.js';
import { Device, Directory, FileNode, FileType, Link, Reach, RegularFile } from '../nodes.js';
import { Open, OpenDirectory, OpenFile, OpenRegularFile } from '../open-file.js';
import { OverlayContents } from '../overlay.js';
import { pathForUser } from '../paths.js';
import { Pipe, PipeEnd } from '../pipe.js';
import { type Entry, entryAt, hostPathAt } from './places.js';
import type { FilesState, Fingerprint, HostPlace, SavedEntry, SavedNode, SavedOpenFile } from './state.js';

const PROBLEMS = {
  missing: 'is missing. Put it back, or run in the folder that has it',
  changed: 'has changed since. Put the old one back',
  denied: 'this run may not use in the same way. Give the same --allow and --sysroot',
};

function inconsistent(): never {
  throw new SpeculaError('the checkpoint is damaged: its parts do not fit together. Make it again.');
}

const reachAt = ({ directory, name, node }: Entry): Reach =>
  node instanceof Directory ? node.reach : directory.reachOf(name);

/**
 * Brings a new, private file system to a saved state. The host's files are found afresh, under this run's
 * grants. One that the guest has only looked at may have gone.
 */
export class FileRestorer {
  private readonly nodes: (FileNode | undefined)[] = [];
  /** Of the host's nodes, where they were before the guest moved any. */
  private readonly reaches = new Map<FileNode, Reach>();
  private readonly own: ReadonlyMap<string, FileNode>;

  constructor(
    private readonly files: FileSystem,
    private readonly state: FilesState,
    private readonly clock: Clock,
  ) {
    this.own = files.ownNodes();
  }

  restore(): void {
    const { files, state } = this;
    for (const saved of state.nodes) this.nodes.push(this.nodeFor(saved));
    // Places are those of the host's tree, so all are found before any changes.
    const entries = state.entries.map((entry) => this.findEntry(entry));
    for (const [index, saved] of state.nodes.entries()) this.restoreFields(index, saved);
    for (const [index, { node, displaces }] of state.entries.entries()) {
      const entry = entries[index];
      if (!entry) continue;
      if (displaces) entry.directory.overwritten.add(entry.name);
      entry.directory.displaced.set(entry.name, displaces ? (entry.node ?? null) : null);
      entry.directory.entries.set(
        entry.name,
        node === null ? null : this.need(node, FileNode, Reach.Writable),
      );
    }

    files.descriptors.closeRange(0, Infinity);
    for (const saved of state.open) {
      const file = Object.assign(this.open(saved), { flags: saved.flags });
      file.readOnlyPath = saved.readOnlyPath ?? undefined;
      for (const [number, closesOnExec] of saved.descriptors)
        files.descriptors.set(number, file, closesOnExec);
    }
    files.names.current = this.need(state.currentDirectory, Directory, Reach.ReadOnly);
    files.entries.umask = state.umask;
    files.lastInode = state.lastInode;
    for (const path of state.denied) files.denials.paths.add(path);
  }

  /** For a descriptor or a mapping, which must then retain it. */
  openedFile(index: number): RegularFile {
    const file = this.need(index, RegularFile, Reach.ReadOnly);
    const { host, hostPath } = file;
    if (host && hostPath !== undefined && !attempt(() => host.open(hostPath, false) ?? true))
      this.refuseNode(index, 'denied');
    return file;
  }

  private need<T extends FileNode>(
    index: number,
    Type: abstract new (...args: never[]) => T,
    reach: Reach,
  ): T {
    const node = this.nodes[index] ?? this.refuseNode(index, 'missing');
    if ((this.reaches.get(node) ?? Reach.Writable) < reach) this.refuseNode(index, 'denied');
    return node instanceof Type ? node : inconsistent();
  }

  private refuseNode(index: number, problem: keyof typeof PROBLEMS): never {
    const origin = this.state.nodes[index]?.origin;
    return origin?.kind === 'host' ? this.refuse(origin.places[0], problem) : inconsistent();
  }

  private refuse(place: HostPlace, problem: keyof typeof PROBLEMS): never {
    const hostPath = hostPathAt(this.files.names, place);
    const path = pathForUser(hostPath ?? `<${place.anchor}>/${place.path}`);
    const isUngranted = hostPath === undefined && !place.anchor.startsWith('argument');
    throw new SpeculaError(
      `the checkpoint depends on "${path}", which ${PROBLEMS[isUngranted ? 'denied' : problem]}, or make the checkpoint again.`,
    );
  }

  private nodeFor(saved: SavedNode): FileNode | undefined {
    const { origin, permissions, parent } = saved;
    switch (origin.kind) {
      case 'own':
        return this.own.get(origin.name);
      case 'host':
        return this.hostNode(saved, origin.places, origin.needs);
      case 'file':
        return this.files.host.fileInMemory(permissions);
      case 'directory':
        return new Directory(this.need(parent?.directory ?? -1, Directory, Reach.Hidden).device, permissions);
      case 'link':
        return new Link(origin.target);
      case 'pipe': {
        const pipe = Object.assign(new Pipe(FileType.Pipe, permissions), { openEnds: 0 });
        pipe.buffer.set(origin.waiting);
        pipe.length = origin.waiting.length;
        return pipe;
      }
    }
  }

  private hostNode(
    saved: SavedNode,
    places: readonly HostPlace[],
    needs: Fingerprint | null,
  ): FileNode | undefined {
    const entries = places.map((place) => entryAt(this.files.names, place));
    const [[entry], [place]] = [entries, places];
    const reach = Math.max(
      ...entries.map((each) => (each && each.node === entry?.node ? reachAt(each) : Reach.Hidden)),
    );
    const isChanged = saved.overlay !== null || saved.hasNewPermissions;
    if (entry && reach < (isChanged ? Reach.Writable : needs ? Reach.ReadOnly : Reach.Hidden))
      this.refuse(place, 'denied');
    const node = entry?.node?.type === saved.type ? entry.node : undefined;
    if (needs) this.checkFile(node, place, needs);
    if (node) this.reaches.set(node, reach);
    if (node || !saved.overlay) return node;

    // The guest had emptied this file, so the host's is not missed.
    if (!entry || entry.node) this.refuse(place, entry ? 'changed' : 'missing');
    const file = this.files.host.fileInMemory(saved.permissions);
    entry.directory.replace(entry.name, file);
    return file;
  }

  private checkFile(file: FileNode | undefined, place: HostPlace, { size, sha256 }: Fingerprint): void {
    if (!(file instanceof RegularFile) || !file.host) this.refuse(place, 'missing');
    const { host } = file;
    if (host.size !== size) this.refuse(place, 'changed');
    host.hasBeenMeasured = true;
    if (sha256 === null) return;
    const found = attempt(() => file.whileOpen(() => host.sha256()));
    if (found !== sha256) this.refuse(place, found === undefined ? 'denied' : 'changed');
  }

  /** Undefined for what was removed from a directory that has gone too. */
  private findEntry({ place, node }: SavedEntry): Entry | undefined {
    if ('directory' in place) {
      const directory = this.need(place.directory, Directory, Reach.Writable);
      const isDenied =
        directory.hostPath !== undefined || (directory.granted ?? Reach.Writable) < Reach.Writable;
      return isDenied ? inconsistent() : { directory, name: place.name, node: undefined };
    }
    const entry = entryAt(this.files.names, place);
    if (!entry) return node === null ? undefined : this.refuse(place, 'missing');
    // A name that was granted alone, as an argument, is for a regular file.
    const isFile = node === null || this.nodes[node] instanceof RegularFile;
    const reach = isFile ? entry.directory.reachOf(entry.name) : entry.directory.reach;
    return reach === Reach.Writable ? entry : this.refuse(place, 'denied');
  }

  private restoreFields(index: number, saved: SavedNode): void {
    const node = this.nodes[index];
    if (!node) return;
    const { inode, links, accessed, modified, hasNewPermissions, overlay, parent } = saved;
    Object.assign(node, { inode, links, accessed, modified, hasNewPermissions });
    if (hasNewPermissions) node.permissions = saved.permissions;
    if (overlay && node instanceof RegularFile) {
      const contents = new OverlayContents(this.files.host.budget, node.host);
      contents.restore(overlay);
      node.contents = contents;
    }
    if (parent && node instanceof Directory) {
      if (parent.directory >= index) inconsistent();
      this.need(index, Directory, Reach.Writable);
      // What the guest has removed may have been in a directory that has gone too.
      if (links === 0 && !this.nodes[parent.directory]) return;
      [node.parent, node.name] = [this.need(parent.directory, Directory, Reach.Writable), parent.name];
    }
  }

  private open(saved: SavedOpenFile): OpenFile {
    const { node, flags } = saved;
    switch (saved.kind) {
      case 'plain':
        return new OpenFile(this.need(node, FileNode, Reach.Passage), flags);
      case 'stream':
        return this.files.streams.find((stream) => stream.node === this.nodes[node]) ?? inconsistent();
      case 'device': {
        const device = this.need(node, Device, Reach.ReadOnly);
        return attempt(() => device.open(device, flags)) ?? inconsistent();
      }
      case 'pipe': {
        const pipe = this.need(node, Pipe, Reach.ReadOnly);
        pipe.openEnds++;
        return new PipeEnd(pipe, flags);
      }
      case 'regular': {
        const file = new OpenRegularFile(this.openedFile(node), flags, saved.path, this.clock);
        return Object.assign(file, { position: saved.position });
      }
      case 'directory': {
        const reach = flags & Open.PathOnly ? Reach.Passage : Reach.ReadOnly;
        const listing = saved.listing?.map(([name, index]) => [name, this.listed(index)] as const);
        const file = new OpenDirectory(this.need(node, Directory, reach), flags);
        return Object.assign(file, { position: saved.position, listing });
      }
    }
  }

  /** A listing keeps what has gone since it was made. */
  private listed(index: number): FileNode {
    const { type, permissions, inode } = this.state.nodes[index] ?? inconsistent();
    return this.nodes[index] ?? Object.assign(new FileNode(type, permissions), { inode });
  }
}
