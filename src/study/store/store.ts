/**
 * Finished runs on disk. A run's key names a folder, with a file for each set of inputs that it has had. A file is
 * written whole and named by its own hash, so any number of processes may share a store, and damage shows.
 */
import { accessSync, constants, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { sha256Of } from '../../base/sha256.js';
import { cacheFolder } from '../../host/cache-folder.js';
import { writeAtomically } from '../../host/output/atomic-file.js';
import type { TimedResult } from '../sample/result.js';
import type { Inputs } from './inputs.js';

const STORE_FORMAT = 1;

export interface Entry {
  readonly inputs: Inputs;
  readonly warnings: readonly string[];
  readonly result: TimedResult;
}

export const usualStore = (): string => process.env.SPECULA_STORE || join(cacheFolder(), 'store');

const fileNameOf = (bytes: Uint8Array): string => `${sha256Of(bytes)}.json`;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function readEntry(folder: string, name: string): Entry | undefined {
  try {
    const bytes = readFileSync(join(folder, name));
    const { format, ...entry } = name === fileNameOf(bytes) ? JSON.parse(bytes.toString()) : { format: 0 };
    return format === STORE_FORMAT ? (entry as Entry) : undefined;
  } catch {
    return undefined;
  }
}

export class Store {
  readonly folder: string;

  /** It checks that the folder can be written or made, and makes nothing yet. */
  constructor(path: string) {
    this.folder = resolve(path);
    try {
      if (path === '') throw new Error('the path is empty');
      let nearest = this.folder;
      while (!existsSync(nearest)) nearest = dirname(nearest);
      accessSync(`${nearest}/.`, constants.W_OK);
    } catch (error) {
      throw new SpeculaError(
        `cannot keep runs in "${path}": ${fileProblem(error)}. Give --store another folder.`,
      );
    }
  }

  /** A damaged file is passed over, so its run is simulated again. */
  find(key: string, suits: (entry: Entry) => boolean): Entry | undefined {
    const folder = this.folderOf(key);
    for (const name of namesIn(folder)) {
      const entry = readEntry(folder, name);
      if (entry && suits(entry)) return entry;
    }
    return undefined;
  }

  keep(key: string, entry: Entry): void {
    const bytes = Buffer.from(JSON.stringify({ format: STORE_FORMAT, ...entry }));
    mkdirSync(this.folderOf(key), { recursive: true });
    writeAtomically(join(this.folderOf(key), fileNameOf(bytes)), bytes);
  }

  private folderOf(key: string): string {
    return join(this.folder, 'runs', key.slice(0, 2), key);
  }
}
