/** Between the host's absolute paths and places that hold wherever the guest's folders are. */
import { posix } from 'node:path';
import { attempt } from '../../errno.js';
import type { Namespace } from '../namespace.js';
import { Directory, type FileNode } from '../nodes.js';
import { componentsOf } from '../paths.js';
import type { HostPlace } from './state.js';

const ROOT = 'root';

const isAtOrBelow = (path: string, top: string): boolean =>
  path === top || path.startsWith(top === '/' ? top : `${top}/`);

/** From the deepest anchor that holds the path, or else from the first that lies within it. */
export function placeOf({ anchors }: Namespace, hostPath: string): HostPlace {
  const holders = [...anchors].filter(([, top]) => isAtOrBelow(hostPath, top));
  const [anchor, start] = holders.sort(([, a], [, b]) => b.length - a.length)[0] ??
    [...anchors].find(([, inner]) => isAtOrBelow(inner, hostPath)) ?? [ROOT, '/'];
  return { anchor, path: posix.relative(start, hostPath) };
}

/** Undefined if this guest has no such anchor. */
export function hostPathAt({ anchors }: Namespace, { anchor, path }: HostPlace): string | undefined {
  const start = anchor === ROOT ? '/' : anchors.get(anchor);
  return start === undefined ? undefined : posix.resolve(start, path);
}

export interface Entry {
  readonly directory: Directory;
  readonly name: string;
  readonly node: FileNode | undefined;
}

/** Follows no link. Undefined if the entry's directory is not there. */
export function entryAt(names: Namespace, place: HostPlace): Entry | undefined {
  const { tree } = names;
  const hostPath = hostPathAt(names, place);
  if (hostPath === undefined) return undefined;
  let entry: Entry = { directory: tree.root, name: '', node: tree.root };
  for (const name of componentsOf(hostPath)) {
    const directory = entry.node;
    if (!(directory instanceof Directory)) return undefined;
    entry = { directory, name, node: attempt(() => tree.lookUp(directory, name)) };
  }
  return entry;
}
