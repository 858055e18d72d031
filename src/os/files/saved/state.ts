/**
 * A guest's files as plain data: how they differ from what a new guest would find. It grants nothing, and
 * has no absolute path where a relative one will do, so it may be restored in a copy of the folders.
 * Nodes are known by their index in `nodes`, and paths and names have a byte to a character.
 */
import type { Time } from '../../clock.js';
import type { FileType } from '../nodes.js';
import type { OverlayState } from '../overlay.js';

/** A host path, relative to one of `Namespace.anchors`. */
export interface HostPlace {
  readonly anchor: string;
  readonly path: string;
}

/** What a host file must still be. One that the guest has neither read nor kept open has no hash. */
export interface Fingerprint {
  readonly size: number;
  readonly sha256: string | null;
}

export type Origin =
  /** It is there from the start, as `/dev/null` is. */
  | { readonly kind: 'own'; readonly name: string }
  /** A file with hard links has several places. */
  | { readonly kind: 'host'; readonly places: readonly HostPlace[]; readonly needs: Fingerprint | null }
  | { readonly kind: 'file' | 'directory' }
  | { readonly kind: 'link'; readonly target: string }
  | { readonly kind: 'pipe'; readonly waiting: Uint8Array };

export interface SavedName {
  readonly directory: number;
  readonly name: string;
}

export interface SavedNode {
  readonly origin: Origin;
  readonly type: FileType;
  readonly inode: number;
  readonly links: number;
  readonly accessed: Time;
  readonly modified: Time;
  readonly permissions: number;
  readonly hasNewPermissions: boolean;
  /** Of a regular file that has been made or opened for writing. */
  readonly overlay: OverlayState | null;
  /** Of a directory that has been made or moved. It comes earlier in `nodes`. */
  readonly parent: SavedName | null;
}

/** An entry that the guest has made, replaced or removed. */
export interface SavedEntry {
  readonly place: HostPlace | SavedName;
  readonly node: number | null;
  /** The guest destroyed what was there before, or would have. */
  readonly displaces: boolean;
}

export type OpenKind =
  | { readonly kind: 'plain' | 'stream' | 'device' | 'pipe' }
  | { readonly kind: 'regular'; readonly path: string; readonly position: number }
  | {
      readonly kind: 'directory';
      readonly position: number;
      readonly listing: readonly (readonly [name: string, node: number])[] | null;
    };

export type SavedOpenFile = OpenKind & {
  readonly node: number;
  readonly flags: number;
  readonly readOnlyPath: string | null;
  readonly descriptors: readonly (readonly [number: number, closesOnExec: boolean])[];
};

export interface FilesState {
  readonly nodes: readonly SavedNode[];
  readonly entries: readonly SavedEntry[];
  readonly open: readonly SavedOpenFile[];
  readonly currentDirectory: number;
  readonly umask: number;
  readonly lastInode: number;
  /** The paths that the user has been warned of. */
  readonly denied: readonly string[];
}
