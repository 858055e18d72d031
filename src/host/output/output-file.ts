import {
  accessSync,
  constants,
  fstatSync,
  mkdtempSync,
  realpathSync,
  rmdirSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { limitOf, MOST_BYTES } from '../../base/limits.js';
import { DESCRIPTORS, OutputStream, tryWriting } from '../output-stream.js';

/** A shorter file is written in less time than it would take to guard it against a signal. */
const LONG_FILE_BYTES = 1 << 24;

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

  /** A file appears whole or not at all. A device or a pipe is written in place. */
  write(text: string | Buffer): void {
    const stream = new OutputStream(this.path);
    try {
      if (text.length > LONG_FILE_BYTES) stream.removeIfKilled();
      stream.write(text);
      stream.finish();
    } finally {
      stream.abandon();
    }
  }
}
