/**
 * Specula writes each of its own files this way. write-file-atomic will not do: it takes a write that a full disk
 * has cut short for a success, and swallows a Ctrl-C that comes meanwhile.
 */
import type { ChildProcess } from 'node:child_process';
import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { requireLate } from '../package-files.js';

/** Its stdin ends when its parent does, however that comes about. */
const CLEANER = `process.stdin.on('close', () => fs.rmSync(process.argv[1], { force: true })).resume()`;

/** A file that appears whole or not at all. Until then it is `NAME.partial-ID`. Errors are the host's own. */
export class AtomicFile {
  readonly descriptor: number;
  private readonly partialPath: string;
  private isOpen = true;
  private isCommitted = false;
  private cleaner: ChildProcess | undefined = undefined;

  constructor(private readonly path: string) {
    // Not the process's id, which is the same each time in a container.
    this.partialPath = `${path}.partial-${Math.random().toString(36).slice(2, 12)}`;
    this.descriptor = openSync(this.partialPath, 'wx');
  }

  /** For a file that takes long. No signal handler can run during a simulation, so another process does this. */
  removeIfKilled(): void {
    const { spawn } = requireLate('node:child_process') as typeof import('node:child_process');
    this.cleaner = spawn(process.execPath, ['-e', CLEANER, this.partialPath], {
      stdio: ['pipe', 'ignore', 'ignore'],
      // Ctrl-C goes to a whole process group.
      detached: true,
      windowsHide: true,
    });
    this.cleaner.on('error', () => {}).unref();
  }

  /** Gives the file its name. With `fsync`, it is whole even after a power cut. */
  commit({ fsync }: { fsync: boolean }): void {
    if (fsync) fsyncSync(this.descriptor);
    // A network file system may report a failed write only here.
    this.closeDescriptor();
    renameSync(this.partialPath, this.path);
    this.isCommitted = true;
  }

  /** Call it in any case. Without a commit, the old file stays as it was. */
  close(): void {
    if (!this.isCommitted) rmSync(this.partialPath, { force: true });
    // Without a pid it never started, and there is nothing to signal.
    if (this.cleaner?.pid !== undefined) this.cleaner.kill();
    this.cleaner = undefined;
    this.closeDescriptor();
  }

  private closeDescriptor(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.descriptor);
  }
}

/** For files that can be made again, such as the store's, so it does not wait for the disk. */
export function writeAtomically(path: string, contents: string | Uint8Array): void {
  const file = new AtomicFile(path);
  try {
    writeFileSync(file.descriptor, contents);
    file.commit({ fsync: false });
  } finally {
    file.close();
  }
}
