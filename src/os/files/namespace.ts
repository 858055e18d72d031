/** The guest's view of all paths: the host's tree as far as it is granted, and a few folders of its own. */
import { dirname, resolve } from 'node:path';
import { attempt, Errno, fail } from '../errno.js';
import { type Denials, isProbe } from './denials.js';
import type { HostAccesses } from './host-accesses.js';
import { HostTree } from './host-tree.js';
import { type Device, Directory, type FileNode, Link, Reach, type RegularFile } from './nodes.js';
import type { GuestFileOptions } from './options.js';
import { componentsOf, pathFromText } from './paths.js';
import { MOST_LINKS, Sandbox } from './sandbox.js';

/** The working folder and the program have these paths wherever they are on the host. */
const WORKING_FOLDER = '/specula/work';
export const programPathOf = (name: string): string => `/specula/bin/${pathFromText(name)}`;

const LONGEST_PATH = 4095;
const LONGEST_NAME = 255;
const MEMORY_DEVICE = -1;

export const enum Intent {
  /** As `stat` does. */
  Look,
  /** To open for reading, perhaps on the off chance, as a library does. */
  Try,
  /** To open for reading in earnest, or to change. */
  Use,
}

/** An entry of a directory, which may not exist. `name` is `.` if the path names a directory by no entry. */
export interface Place {
  readonly path: string;
  readonly directory: Directory;
  readonly name: string;
  readonly node: FileNode | undefined;
  readonly reach: Reach;
}

export const existing = ({ node }: Place): FileNode => node ?? fail(Errno.ENOENT);

/** A path, and where it starts if it is relative. By default that is the current directory. */
export interface Location {
  readonly path: string;
  readonly start?: Directory;
}

export interface NamespaceContents {
  readonly argv: readonly string[];
  readonly sysroot: string | undefined;
  readonly program: RegularFile;
  readonly devices: Readonly<Record<string, Device>>;
}

function ownDirectory(reach: Reach, entries: Readonly<Record<string, FileNode>> = {}): Directory {
  const directory = new Directory(MEMORY_DEVICE);
  directory.granted = reach;
  for (const [name, node] of Object.entries(entries)) directory.attach(name, node);
  return directory;
}

export class Namespace {
  readonly tree: HostTree;
  current: Directory;
  /** The host paths that the user has named, by their role. */
  readonly anchors = new Map<string, string>();
  private readonly workingFolder: Directory;
  readonly privateTmp = ownDirectory(Reach.Writable);
  private readonly sysroot: Directory | undefined;
  /** The arguments and `--allow` folders. */
  private readonly named: readonly string[];
  /** The guest's own entries of `/`. */
  private readonly mounts = new Map<string, Directory>();

  /** Without options, the guest sees nothing of the host, and works in an empty folder in memory. */
  constructor(
    options: GuestFileOptions | undefined,
    { argv, sysroot, program, devices }: NamespaceContents,
    private readonly denials: Denials,
    hostAccesses?: HostAccesses,
  ) {
    this.tree = new HostTree(hostAccesses);
    const sandbox = new Sandbox(this.tree);
    this.workingFolder = options
      ? sandbox.grantFolder(this.tree.root, options.folder, 'the working folder')
      : Object.assign(ownDirectory(Reach.Writable), { parent: this.tree.root });
    this.current = this.workingFolder;
    this.named = [...argv.slice(1), ...(options?.allow ?? [])];
    const anchor = (role: string, hostPath: string | undefined): void => {
      if (hostPath !== undefined) this.anchors.set(role, hostPath);
    };
    anchor('work', this.workingFolder.hostPath);
    if (options) {
      for (const [index, folder] of options.allow.entries())
        anchor(`allow ${index + 1}`, sandbox.grantFolder(this.workingFolder, folder, '--allow').hostPath);
      for (const [index, argument] of argv.slice(1).entries()) {
        for (const [spelling, hostPath] of sandbox.grantArgument(this.workingFolder, argument).entries())
          anchor(`argument ${index + 1}.${spelling + 1}`, hostPath);
      }
    }
    this.sysroot = sysroot === undefined ? undefined : sandbox.findSysroot(sysroot);
    anchor('sysroot', this.sysroot?.hostPath);
    if (this.sysroot && this.sysroot !== this.workingFolder) this.sysroot.granted = Reach.ReadOnly;

    const exe = new Link(programPathOf(argv[0]));
    this.mount('proc', ownDirectory(Reach.ReadOnly, { self: ownDirectory(Reach.ReadOnly, { exe }) }));
    this.mount('dev', ownDirectory(Reach.ReadOnly, devices), sandbox.find('/dev'));
    const hostTmp = sandbox.find('/tmp');
    if (hostTmp?.reach !== Reach.Writable) this.mount('tmp', this.privateTmp, hostTmp);

    // Paths that a guest builds from these two, such as $ORIGIN/../lib, go on in the host's tree.
    const bin = ownDirectory(Reach.ReadOnly, { [pathFromText(argv[0])]: program });
    const specula = ownDirectory(Reach.ReadOnly, { bin });
    specula.entries.set('work', this.workingFolder);
    specula.redirect = () => this.workingFolder.parent;
    const beside = options?.programPath && sandbox.find(dirname(resolve(options.programPath)));
    if (beside) bin.redirect = () => beside;
    this.mount('specula', specula);
  }

  /** Follows a path, a component at a time. A last component that is a link is followed if `follows`. */
  resolve({ path, start = this.current }: Location, follows: boolean, intent: Intent): Place {
    if (path === '') fail(Errno.ENOENT);
    if (path.length > LONGEST_PATH) fail(Errno.ENAMETOOLONG);
    // A shell's <(command) is a pipe of the host's.
    if (path.startsWith('/dev/fd/') && this.named.includes(path)) this.denials.special(path);
    const { sysroot, tree } = this;
    // Every glibc program reads this link, which is the guest's own.
    if (path !== '/proc/self/exe') tree.hostAccesses.hasUsedFiles = true;
    if (!path.startsWith('/')) return this.walk(start, tree.root, path, follows, intent);
    if (sysroot && !this.mounts.has(componentsOf(path)[0])) {
      const place = attempt(() => this.walk(sysroot, sysroot, path, follows, Intent.Look));
      if (place?.node) return place;
    }
    if (intent !== Intent.Use && this.isHostsOwn(path)) fail(Errno.ENOENT);
    return this.walk(tree.root, tree.root, path, follows, intent);
  }

  /** What is there from the start and is not the host's, by path. */
  ownNodes(): [string, FileNode][] {
    const below = (path: string, node: FileNode | null): [string, FileNode][] => {
      if (!node || node.hostPath !== undefined) return [];
      const children = node instanceof Directory && node.granted === Reach.ReadOnly ? [...node.entries] : [];
      return [[path, node], ...children.flatMap(([name, child]) => below(`${path}/${name}`, child))];
    };
    return [...this.mounts].flatMap(([name, directory]) => below(`/${name}`, directory));
  }

  pathOf(directory: Directory): string {
    const names: string[] = [];
    for (let at = directory; at !== this.tree.root && at !== this.sysroot; at = at.parent) {
      if (at === this.workingFolder) return [WORKING_FOLDER, ...names].join('/');
      names.unshift(at.name);
    }
    return directory === this.workingFolder ? WORKING_FOLDER : `/${names.join('/')}`;
  }

  /** Working in `/` or `/usr` must not show a library the host's own files, which would change the run. */
  private isHostsOwn(path: string): boolean {
    const { workingFolder, tree } = this;
    const isNearRoot = workingFolder === tree.root || workingFolder.parent === tree.root;
    if (!isNearRoot || !isProbe(path) || this.mounts.has(componentsOf(path)[0])) return false;
    return !this.named.some((text) => text.endsWith(path) || (text !== '' && path.startsWith(text)));
  }

  /** Through `own`, the guest still reaches whatever it was granted in the host's directory of that name. */
  private mount(name: string, own: Directory, host?: Directory): void {
    [own.parent, own.name] = [this.tree.root, name];
    if (host) own.redirect = (entry) => (host.shown.has(entry) ? host : undefined);
    this.mounts.set(name, own);
  }

  private walk(start: Directory, root: Directory, path: string, follows: boolean, intent: Intent): Place {
    const pending = componentsOf(path);
    const needsDirectory = path.endsWith('/');
    let directory = start;
    let links = 0;
    for (let name = pending.shift(); name !== undefined; name = pending.shift()) {
      if (name === '..' && directory !== root) directory = this.parentOf(directory);
      if (name === '.' || name === '..') continue;
      if (name.length > LONGEST_NAME) fail(Errno.ENAMETOOLONG);
      const mounted = directory === this.tree.root ? this.mounts.get(name) : undefined;
      if (mounted) {
        directory = mounted;
        continue;
      }

      if (!directory.entries.has(name)) directory = directory.redirect?.(name) ?? directory;
      const reach = directory.reachOf(name);
      // The host is not asked, so whether the entry exists cannot show.
      if (reach === Reach.Hidden) this.refuse(path, intent);
      const node = this.tree.lookUp(directory, name);
      const isLast = pending.length === 0;
      if (node instanceof Link && (follows || needsDirectory || !isLast)) {
        if (++links > MOST_LINKS) fail(Errno.ELOOP);
        pending.unshift(...componentsOf(node.target));
        if (node.target.startsWith('/')) directory = this.rootOf(directory);
      } else if (node instanceof Directory) {
        if (isLast) return { path, directory, name, node, reach };
        directory = node;
      } else if (node && (needsDirectory || !isLast)) fail(Errno.ENOTDIR);
      else if (isLast) return { path, directory, name, node, reach };
      else if (intent !== Intent.Look && this.mayBeHostsTmp(directory, name)) this.denials.outside(path);
      else fail(Errno.ENOENT);
    }
    return { path, directory, name: '.', node: directory, reach: directory.reach };
  }

  /** A name that the guest has never had in its /tmp most likely means something in the host's. */
  mayBeHostsTmp(directory: Directory, name: string): boolean {
    return directory === this.privateTmp && !directory.entries.has(name);
  }

  private parentOf(directory: Directory): Directory {
    if (directory === this.sysroot && directory.parent.reachOf(directory.name) === Reach.Hidden)
      return directory;
    const isProgramsFolder = directory.parent === this.mounts.get('specula');
    return ((isProgramsFolder && directory.redirect?.('..')) || directory).parent;
  }

  /** Where an absolute link in this directory starts. */
  private rootOf(directory: Directory): Directory {
    const { sysroot } = this;
    return sysroot && directory.reach === Reach.ReadOnly && directory.isWithin(sysroot)
      ? sysroot
      : this.tree.root;
  }

  private refuse(path: string, intent: Intent): never {
    return intent !== Intent.Use && isProbe(path) ? fail(Errno.ENOENT) : this.denials.outside(path);
  }
}
