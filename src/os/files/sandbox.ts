/** Marks on the host's tree what the user has opened to the guest. */
import { SpeculaError } from '../../base/errors.js';
import { attempt } from '../errno.js';
import type { HostTree } from './host-tree.js';
import { Directory, type FileNode, Link, Reach, RegularFile } from './nodes.js';
import { componentsOf, pathFromText } from './paths.js';

export const MOST_LINKS = 40;
/** The guest has its own of these. */
const GUESTS_OWN = /^\/(proc\/|dev\/(fd\/|std|null$|zero$|u?random$))/;

interface Found {
  readonly directory: Directory;
  readonly name: string;
  readonly node: FileNode | undefined;
  /** A link led here from a folder that guests write to, so an earlier guest may have moved it there. */
  readonly isSuspect: boolean;
}

function show(directory: Directory, name: string, reach: Reach): void {
  directory.shown.set(name, Math.max(reach, directory.shown.get(name) ?? Reach.Hidden));
}

export class Sandbox {
  constructor(private readonly tree: HostTree) {}

  /** A host directory, which the guest gains nothing of. */
  find(path: string): Directory | undefined {
    const node = this.follow(this.tree.root, path, false)?.node;
    return node instanceof Directory ? node : undefined;
  }

  /** Unpacked packages of a merged /usr lack the link from /lib, which an installer would have made. */
  findSysroot(path: string): Directory | undefined {
    const root = this.find(path);
    const has = (entry: string): boolean =>
      root !== undefined && this.follow(root, entry, false, root)?.node !== undefined;
    if (!has('lib') && has('usr/lib')) root?.attach('lib', new Link('usr/lib'));
    return root;
  }

  /** Whether a path leads to a file when `folder` is taken as the root, for absolute links too. */
  holdsFile(folder: string, path: string): boolean {
    const root = this.findSysroot(folder);
    return root !== undefined && this.follow(root, path, false, root)?.node instanceof RegularFile;
  }

  /** `what` names the folder for the user. */
  grantFolder(start: Directory, path: string, what: string): Directory {
    const node = this.follow(start, path, true)?.node;
    if (!(node instanceof Directory))
      throw new SpeculaError(`${what} ${path} is not a folder. Name one that exists.`);
    node.granted = Reach.Writable;
    return node;
  }

  /**
   * Grants the file that an argument names: as a whole, as `--in=FILE`, or as `-oFILE`. It need not
   * exist yet. A folder is not granted, since `/` and `..` are arguments for many other reasons.
   * Returns the host path that each spelling names, if any.
   */
  grantArgument(start: Directory, argument: string): (string | undefined)[] {
    const spellings = [argument, /=(.+)/s.exec(argument)?.[1], /^-\w([./].+)/s.exec(argument)?.[1]];
    return spellings.map((path) => {
      const found =
        path && !GUESTS_OWN.test(path) ? this.follow(start, path, true, this.tree.root, true) : undefined;
      if (found && (!found.node || found.node instanceof RegularFile))
        show(found.directory, found.name, found.isSuspect ? Reach.ReadOnly : Reach.Writable);
      return found?.directory.hostPathOf(found.name);
    });
  }

  /** Follows a path as the host would. With `shows`, the guest may then take the same way. */
  private follow(
    start: Directory,
    path: string,
    shows: boolean,
    root = this.tree.root,
    isArgument = false,
  ): Found | undefined {
    const pending = componentsOf(pathFromText(path));
    let directory = path.startsWith('/') ? root : start;
    let [links, isSuspect] = [0, false];
    for (let name = pending.shift(); name !== undefined; name = pending.shift()) {
      if (name === '..' && directory !== root) directory = directory.parent;
      if (name === '.' || name === '..') continue;
      const node = attempt(() => this.tree.lookUp(directory, name));
      if (shows) show(directory, name, Reach.Passage);
      if (node instanceof Directory) directory = node;
      else if (node instanceof Link && ++links <= MOST_LINKS) {
        // An earlier guest could have made the first of two, to get through the user's own.
        if (isSuspect && directory.reach === Reach.Writable && isArgument) return undefined;
        isSuspect ||= directory.reach === Reach.Writable;
        pending.unshift(...componentsOf(node.target));
        if (node.target.startsWith('/')) directory = root;
      } else return pending.length === 0 ? { directory, name, node, isSuspect } : undefined;
    }
    return { directory: directory.parent, name: directory.name, node: directory, isSuspect };
  }
}
