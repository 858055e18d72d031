import type { ChildProcess } from 'node:child_process';
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../base/errors.js';
import { writeAll } from './io/descriptors.js';
import { requireLate } from './package-files.js';

/** The paths that stand for stdout and stderr. */
export const DESCRIPTORS: ReadonlyMap<string, number> = new Map([
  ['-', 1],
  ['/dev/stdout', 1],
  ['/dev/stderr', 2],
]);

/** Its stdin ends when its parent does, however that comes about. */
const SWEEPER = `process.stdin.on('close', () => fs.rmSync(process.argv[1], { force: true })).resume()`;

export function tryWriting<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new SpeculaError(`cannot write "${path}": ${fileProblem(error)}. Choose another path.`);
  }
}

/** Only root may give a file away, and some file systems have neither owners nor modes. */
function copyOwnership(descriptor: number, { mode, uid, gid }: Stats): void {
  for (const copy of [() => fchownSync(descriptor, uid, gid), () => fchmodSync(descriptor, mode)]) {
    try {
      copy();
    } catch {}
  }
}

/** A file that appears whole or not at all. Until then it is `NAME.partial-ID`. A device or a pipe is written in place. */
export class OutputStream {
  private readonly descriptor: number;
  private isOpen = false;
  private readonly move: { from: string; to: string } | undefined = undefined;
  private sweeper: ChildProcess | undefined = undefined;

  constructor(private readonly path: string) {
    const standard = DESCRIPTORS.get(path);
    if (standard !== undefined) {
      this.descriptor = standard;
      return;
    }
    const existing = tryWriting(path, () => statSync(path, { throwIfNoEntry: false }));
    if (!existing || existing.isFile()) {
      const to = existing ? realpathSync(path) : resolve(path);
      // Not the process's id, which is the same each time in a container.
      this.move = { from: `${to}.partial-${Math.random().toString(36).slice(2, 10)}`, to };
    }
    this.descriptor = tryWriting(path, () => openSync(this.move?.from ?? path, this.move ? 'wx' : 'w'));
    this.isOpen = true;
    if (existing?.isFile()) copyOwnership(this.descriptor, existing);
  }

  /** For a file that takes long. No signal handler can run during a simulation, so another process does this. */
  removeIfKilled(): void {
    if (!this.move) return;
    const { spawn } = requireLate('node:child_process') as typeof import('node:child_process');
    this.sweeper = spawn(process.execPath, ['-e', SWEEPER, this.move.from], {
      stdio: ['pipe', 'ignore', 'ignore'],
      // Ctrl-C goes to a whole process group.
      detached: true,
      windowsHide: true,
    });
    this.sweeper.on('error', () => {}).unref();
  }

  write(data: Uint8Array | string): void {
    writeAll(this.descriptor, data, this.isOpen ? `"${this.path}"` : undefined);
  }

  finish(): void {
    const { move } = this;
    if (move) {
      tryWriting(this.path, () => fsyncSync(this.descriptor));
      tryWriting(this.path, () => renameSync(move.from, move.to));
    }
    this.close();
  }

  /** Leaves the file as it was, unless it has been finished. */
  abandon(): void {
    if (this.isOpen && this.move) rmSync(this.move.from, { force: true });
    this.close();
  }

  private close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
    // Without a pid it never started, and there is nothing to signal.
    if (this.sweeper?.pid !== undefined) this.sweeper.kill();
    this.sweeper = undefined;
  }
}
