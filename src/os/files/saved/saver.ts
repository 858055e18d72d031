import { SpeculaError } from '../../../base/errors.js';
import { EPOCH } from '../../clock.js';
import { attempt } from '../../errno.js';
import { StandardStream } from '../devices.js';
import type { FileSystem } from '../file-system.js';
import { Device, Directory, type FileNode, Link, RegularFile } from '../nodes.js';
import { OpenDirectory, type OpenFile, OpenRegularFile } from '../open-file.js';
import { OverlayContents } from '../overlay.js';
import { pathForUser } from '../paths.js';
import { Pipe, PipeEnd } from '../pipe.js';
import { placeOf } from './places.js';
import type {
  FilesState,
  Fingerprint,
  OpenKind,
  Origin,
  SavedEntry,
  SavedNode,
  SavedOpenFile,
} from './state.js';

/** A new guest would find it just the same. */
const isUntouched = (node: FileNode): boolean =>
  !(node instanceof RegularFile) &&
  node.inode === 0 &&
  node.links === 1 &&
  node.accessed === EPOCH &&
  node.modified === EPOCH &&
  !node.hasNewPermissions;

/** Writes down the files of a guest whose changes have all stayed in memory. */
export class FileSaver {
  private readonly indices = new Map<FileNode, number>();
  private readonly nodes: SavedNode[] = [];
  private readonly ownNames = new Map<FileNode, string>();
  /** Every node that has a name or has lost one, with the host paths at which it was found. */
  private readonly found = new Map<FileNode, Set<string>>();

  constructor(
    private readonly files: FileSystem,
    private readonly hashesInputs: boolean,
  ) {
    for (const [name, node] of files.ownNodes()) this.ownNames.set(node, name);
    for (const node of [files.names.tree.root, ...this.ownNames.keys()]) this.survey(node);
  }

  indexOf(node: FileNode): number {
    let index = this.indices.get(node);
    if (index === undefined) {
      const saved = this.saveNode(node);
      index = this.nodes.push(saved) - 1;
      this.indices.set(node, index);
    }
    return index;
  }

  save(): FilesState {
    const { files } = this;
    const known = [...this.found.keys()];
    for (const node of known) if (!isUntouched(node)) this.indexOf(node);
    return {
      nodes: this.nodes,
      entries: known.flatMap((node) => (node instanceof Directory ? this.changesIn(node) : [])),
      open: this.openFiles(),
      currentDirectory: this.indexOf(files.currentDirectory),
      umask: files.entries.umask,
      lastInode: files.lastInode,
      denied: [...files.denials.paths],
    };
  }

  private survey(node: FileNode, hostPath = node.hostPath): void {
    const paths = this.found.get(node);
    this.found.set(node, hostPath === undefined ? (paths ?? new Set()) : new Set(paths).add(hostPath));
    if (paths || !(node instanceof Directory)) return;
    for (const [name, child] of node.entries) {
      const first = node.displaced.has(name) ? node.displaced.get(name) : child;
      if (first) this.survey(first, node.hostPathOf(name));
      if (child && child !== first) this.survey(child);
    }
  }

  private changesIn(directory: Directory): SavedEntry[] {
    return [...directory.displaced].map(([name, first]) => {
      const hostPath = directory.hostPathOf(name);
      const node = directory.entries.get(name);
      return {
        place:
          hostPath === undefined
            ? { directory: this.indexOf(directory), name }
            : placeOf(this.files.names, hostPath),
        node: node ? this.indexOf(node) : null,
        displaces: first !== null || directory.overwritten.has(name),
      };
    });
  }

  private saveNode(node: FileNode): SavedNode {
    const { type, inode, links, accessed, modified, permissions, hasNewPermissions } = node;
    const isPlaced = node instanceof Directory && node.parent.displaced.has(node.name);
    return {
      origin: this.originOf(node),
      type,
      inode,
      links,
      accessed,
      modified,
      permissions,
      hasNewPermissions,
      overlay:
        node instanceof RegularFile && node.contents instanceof OverlayContents ? node.contents.save() : null,
      parent: isPlaced ? { directory: this.indexOf(node.parent), name: node.name } : null,
    };
  }

  private originOf(node: FileNode): Origin {
    const name = this.ownNames.get(node);
    if (name !== undefined) return { kind: 'own', name };
    const places = [...(this.found.get(node) ?? [])].map((path) => placeOf(this.files.names, path));
    if (places.length > 0)
      return { kind: 'host', places, needs: node instanceof RegularFile ? this.fingerprintOf(node) : null };
    if (node instanceof Link) return { kind: 'link', target: node.target };
    if (node instanceof Pipe) return { kind: 'pipe', waiting: node.buffer.slice(0, node.length) };
    return { kind: node instanceof Directory ? 'directory' : 'file' };
  }

  private fingerprintOf(file: RegularFile): Fingerprint | null {
    const { host, contents } = file;
    const showsHost = contents instanceof OverlayContents ? contents.showsBase : file.isInUse;
    if (!host) return null;
    const needsBytes = host.hasBeenRead || showsHost;
    if (!needsBytes && !(host.hasBeenMeasured && contents === host && file.links > 0)) return null;
    if (!needsBytes || !this.hashesInputs) return { size: host.size, sha256: null };
    const sha256 = attempt(() => file.whileOpen(() => host.sha256()));
    if (sha256 !== undefined) return { size: host.size, sha256 };
    throw new SpeculaError(
      `cannot read "${pathForUser(file.hostPath ?? '')}", which the guest has used. Leave its files alone while it runs.`,
    );
  }

  private openFiles(): SavedOpenFile[] {
    const { descriptors } = this.files;
    const numbers = new Map<OpenFile, [number, boolean][]>();
    for (const [number, file] of descriptors.list())
      numbers.set(file, [...(numbers.get(file) ?? []), [number, descriptors.closeOnExec.has(number)]]);
    return [...numbers].map(([file, descriptors]) => ({
      ...this.kindOf(file),
      node: this.indexOf(file.node),
      flags: file.flags,
      readOnlyPath: file.readOnlyPath ?? null,
      descriptors,
    }));
  }

  private kindOf(file: OpenFile): OpenKind {
    if (file instanceof OpenRegularFile) return { kind: 'regular', path: file.path, position: file.position };
    if (file instanceof OpenDirectory) {
      const listing = file.listing?.map(([name, node]) => [name, this.indexOf(node)] as const);
      return { kind: 'directory', position: file.position, listing: listing ?? null };
    }
    if (file instanceof StandardStream) return { kind: 'stream' };
    if (file instanceof PipeEnd) return { kind: 'pipe' };
    return { kind: file.node instanceof Device ? 'device' : 'plain' };
  }
}
