/** The files that the user has asked for: checked before the run, and written with plain messages. */
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  mkdtempSync,
  openSync,
  realpathSync,
  rmdirSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { limitOf, MOST_BYTES } from '../../base/limits.js';
import { writeAll } from '../io/descriptors.js';
import { AtomicFile } from './atomic-file.js';

/** The paths that stand for stdout and stderr. */
const DESCRIPTORS: ReadonlyMap<string, number> = new Map([
  ['-', 1],
  ['/dev/stdout', 1],
  ['/dev/stderr', 2],
]);

/** A shorter file is written in less time than it would take to guard it against a signal. */
const LONG_FILE_BYTES = 1 << 24;

/** An open `OutputFile`. Call `close` once, whether or not `commit` has kept what was written. */
export interface OutputStream {
  write(data: Uint8Array | string): void;
  commit(): void;
  close(): void;
}

function tryWriting<T>(path: string, action: () => T): T {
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

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The same for two paths that lead to one file, whether or not it is there yet. */
export function placeOf(path: string): string {
  const descriptor = DESCRIPTORS.get(path);
  if (descriptor !== undefined) {
    // A shell may have pointed it at a file that another flag names.
    const stats = fstatSync(descriptor);
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : String(descriptor);
  }
  const stats = statsOf(path);
  if (stats) return `${stats.dev}:${stats.ino}`;
  return statsOf(dirname(path)) ? join(realpathSync(dirname(path)), basename(path)) : resolve(path);
}

/** A place for a result. It is checked before the run, so that the run is not wasted. */
export class OutputFile {
  /** `inputs` are the paths that the run reads, which must not be written over. */
  constructor(
    private readonly path: string,
    inputs: readonly string[],
  ) {
    if (DESCRIPTORS.has(path)) return;
    tryWriting(path, () => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (path === '') throw new Error('the path is empty');
      if (existing?.isDirectory() || /[/\\]$/.test(path)) throw new Error('it is a folder');
      const isInput = (input: Stats | undefined): boolean =>
        input?.ino === existing?.ino && input?.dev === existing?.dev;
      if (existing && inputs.map(statsOf).some(isInput)) throw new Error('it is an input of this run');
      if (existing) accessSync(path, constants.W_OK);
      // Only making something there shows that the folder can take the temporary file.
      if (!existing || existing.isFile())
        rmdirSync(mkdtempSync(join(dirname(existing ? realpathSync(path) : path), '.specula-')));
    });
  }

  get isStdout(): boolean {
    return DESCRIPTORS.get(this.path) === 1;
  }

  writeJson(value: unknown): void {
    try {
      this.write(`${JSON.stringify(value, undefined, 2)}\n`);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new SpeculaError(
        `cannot write "${this.path}": the results are past ${limitOf(MOST_BYTES.results)}. Use --csv, or split the comparison.`,
      );
    }
  }

  write(text: string | Buffer): void {
    const stream = this.open({ isLong: text.length > LONG_FILE_BYTES });
    try {
      stream.write(text);
      stream.commit();
    } finally {
      stream.close();
    }
  }

  /** A device or a pipe is written in place. A file is replaced whole, and keeps its mode and any link to it. */
  open({ isLong }: { isLong: boolean }): OutputStream {
    const { path } = this;
    const standard = DESCRIPTORS.get(path);
    if (standard !== undefined) return { write: (data) => writeAll(standard, data), commit() {}, close() {} };

    const name = `"${path}"`;
    const existing = tryWriting(path, () => statSync(path, { throwIfNoEntry: false }));
    if (existing && !existing.isFile()) {
      const device = tryWriting(path, () => openSync(path, 'w'));
      return { write: (data) => writeAll(device, data, name), commit() {}, close: () => closeSync(device) };
    }

    const file = tryWriting(path, () => new AtomicFile(existing ? realpathSync(path) : resolve(path)));
    if (existing) copyOwnership(file.descriptor, existing);
    if (isLong) file.removeIfKilled();
    return {
      write: (data) => writeAll(file.descriptor, data, name),
      commit: () => tryWriting(path, () => file.commit({ fsync: true })),
      close: () => file.close(),
    };
  }
}
