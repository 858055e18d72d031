/**
 * What a result depends on besides its key. Nobody can say beforehand which files a guest will read, so they are
 * noted as it runs, and checked when the result is next wanted.
 */
import { sha256Of } from '../../base/sha256.js';
import { HostContents } from '../../os/files/contents.js';
import {
  describeEntry,
  HostAccesses,
  namesOnHost,
  stampOf,
  statsOnHost,
  UNREADABLE,
} from '../../os/files/host-accesses.js';
import type { GuestFileOptions } from '../../os/files/options.js';
import { pathForUser } from '../../os/files/paths.js';
import type { SharedInput } from '../workers/shared-input.js';

type Aspect = 'entry' | 'listing' | 'contents';
type Fact = readonly [aspect: Aspect, path: string, value: string];

export interface Inputs {
  /** The folders that the guest was given; null if it used none. */
  readonly folders: string | null;
  /** Its SHA-256; null if the guest read none. */
  readonly stdin: string | null;
  readonly facts: readonly Fact[];
}

/** What a guest can read. */
export interface GuestInputs {
  readonly files: GuestFileOptions;
  readonly input: SharedInput;
}

export class InputChanged extends Error {}

const foldersOf = ({ folder, allow, sysroot, programPath }: GuestFileOptions): string =>
  JSON.stringify([folder, allow, sysroot, programPath]);

function orUnreadable(look: () => string): string {
  try {
    return look();
  } catch {
    return UNREADABLE;
  }
}

function stampNow(path: string): string {
  return orUnreadable(() => {
    const stats = statsOnHost(path);
    return stats ? stampOf(stats) : 'absent';
  });
}

function hashFile(path: string): string {
  const contents = new HostContents(Number(statsOnHost(path)?.size));
  try {
    contents.open(path, false);
    return contents.sha256();
  } finally {
    contents.close();
  }
}

/** Reads each file once, for as long as it does not change. */
export class InputChecker {
  private readonly hashes = new Map<string, { stamp: string; sha256: string }>();
  private readonly stdinHashes = new WeakMap<Uint8Array, string>();

  /** It throws `InputChanged`, with the path, if the guest saw something that is no longer so. */
  inputsOf(all: readonly HostAccesses[], { files, input }: GuestInputs): Inputs {
    const stdin = all.some(({ hasReadInput }) => hasReadInput) ? this.hashOfStdin(input) : null;
    if (!all.some(({ hasUsedFiles }) => hasUsedFiles)) return { folders: null, stdin, facts: [] };
    const facts = new Map<string, Fact>();
    const note = (aspect: Aspect, path: string, seen: string): void => {
      const value = this.look(aspect, path);
      if (seen !== (aspect === 'contents' ? stampNow(path) : value))
        throw new InputChanged(pathForUser(path));
      facts.set(aspect + path, [aspect, path, value]);
    };
    for (const { entries, listings, opened } of all) {
      for (const [path, seen] of entries) note('entry', path, seen);
      for (const [path, seen] of listings) note('listing', path, seen);
      for (const [path, seen] of opened) note('contents', path, seen);
    }
    return { folders: foldersOf(files), stdin, facts: [...facts.values()] };
  }

  /** Stdin goes last, since it may have to be waited for. */
  stillHold({ folders, stdin, facts }: Inputs, { files, input }: GuestInputs): boolean {
    if (folders !== null && folders !== foldersOf(files)) return false;
    if (!facts.every(([aspect, path, value]) => this.look(aspect, path) === value)) return false;
    return stdin === null || stdin === this.hashOfStdin(input);
  }

  /** What a guest would see now, of inputs that still hold. */
  accessesOf({ folders, stdin, facts }: Inputs): HostAccesses {
    const accesses = new HostAccesses();
    accesses.hasUsedFiles = folders !== null;
    accesses.hasReadInput = stdin !== null;
    for (const [aspect, path, value] of facts) {
      if (aspect === 'contents') accesses.opened.set(path, this.hashes.get(path)?.stamp ?? stampNow(path));
      else (aspect === 'entry' ? accesses.entries : accesses.listings).set(path, value);
    }
    return accesses;
  }

  private look(aspect: Aspect, path: string): string {
    return orUnreadable(() => {
      if (aspect === 'entry') return describeEntry(path, statsOnHost(path));
      if (aspect === 'listing') return namesOnHost(path).join('/');
      const stamp = stampNow(path);
      const known = this.hashes.get(path);
      const sha256 = known?.stamp === stamp ? known.sha256 : hashFile(path);
      this.hashes.set(path, { stamp, sha256 });
      return sha256;
    });
  }

  private hashOfStdin(input: SharedInput): string {
    const bytes = input.load();
    const sha256 = this.stdinHashes.get(bytes) ?? sha256Of(bytes);
    this.stdinHashes.set(bytes, sha256);
    return sha256;
  }
}
