/** `--sample-save` and `--sample-load`: where each program's files are, and what they say. */
import { existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { limitOf, MOST_BYTES } from '../../base/limits.js';
import { firstRepeat } from '../../base/lists.js';
import { OutputFile } from '../../host/output/output-file.js';
import { decodeText, encodingOf, readAtMost } from '../../host/text/text-file.js';
import {
  formatSimpoints,
  formatVectors,
  formatWeights,
  parseChoices,
  parseVectors,
  type TextFile,
} from './formats.js';
import { type BlockVector, instructionsOf, type Projected, project } from './projection.js';
import type { SampleSettings } from './settings.js';
import type { Choice } from './simpoint.js';

/** What has been read in place of a profile: vectors, choices or both. */
export interface Loaded {
  readonly path: string;
  readonly interval: number;
  readonly projected: readonly Projected[] | undefined;
  readonly choices: readonly Choice[] | undefined;
}

const VECTOR_FILE = /\.bb(\.gz)?$/;
/** Other tools end an interval at the end of a block. */
const INTERVAL_TOLERANCE = 0.01;

function isFolder(path: string): boolean {
  return path.endsWith('/') || (existsSync(path) && statSync(path).isDirectory());
}

/** The settings for each program, in which a folder has become a prefix within it. */
export function settingsByProgram<Settings extends Pick<SampleSettings, 'save' | 'load'>>(
  settings: Settings,
  names: readonly string[],
): Settings[] {
  const prefixesOf = (flag: 'save' | 'load'): (string | undefined)[] => {
    const path = settings[flag];
    if (path === undefined) return [];
    if (!isFolder(path) && names.length > 1)
      throw new SpeculaError(
        `with several programs, --sample-${flag} takes a folder, and "${path}" is none.`,
      );
    const prefixes = names.map((name) => (isFolder(path) ? join(path, basename(name)) : path));
    const shared = firstRepeat(prefixes);
    if (shared !== undefined)
      throw new SpeculaError(`two programs would share the files "${shared}.*". Give them different names.`);
    return prefixes;
  };
  const [saves, loads] = [prefixesOf('save'), prefixesOf('load')];
  return names.map((_, index) => ({ ...settings, save: saves[index], load: loads[index] }));
}

function unzipped(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MOST_BYTES.simpoints });
  } catch (error) {
    throw error instanceof RangeError
      ? new Error(`it unpacks to more than ${limitOf(MOST_BYTES.simpoints)}`)
      : error;
  }
}

/** SimPoint's own files may be too large for one string, and are left as they are. */
function plainText(bytes: Buffer): Buffer {
  const isPlain = encodingOf(bytes) === 'utf-8' && bytes[0] < 0x80 && bytes.includes('\n');
  return isPlain ? bytes : Buffer.from(decodeText(bytes));
}

function readFile(path: string): TextFile {
  try {
    const bytes = readAtMost(path, MOST_BYTES.simpoints);
    return { path, bytes: plainText(path.endsWith('.gz') ? unzipped(bytes) : bytes) };
  } catch (error) {
    throw new SpeculaError(
      `cannot read "${path}": ${fileProblem(error)}. Give --sample-load a .bb file, or the path of a .simpoints and a .weights file without those endings.`,
    );
  }
}

/** The files do not state it, but vectors show it. */
function intervalOf(path: string, projected: readonly Projected[], given: number | undefined): number {
  const lengths = projected.map(instructionsOf).sort((a, b) => a - b);
  if (lengths.length === 0)
    throw new SpeculaError(`"${path}" has no vectors. Make it again with --sample-save.`);
  const usual = lengths[lengths.length >> 1];
  if (given === undefined && lengths[0] === lengths.at(-1)) return usual;
  if (given !== undefined && Math.abs(usual / given - 1) <= INTERVAL_TOLERANCE) return given;
  throw new SpeculaError(
    `the intervals in "${path}" are of about ${usual} instructions. Give --sample-interval the length that it was made with.`,
  );
}

export function loadFiles({ load, save, interval, count, seed }: SampleSettings): Loaded | undefined {
  if (load === undefined) return undefined;
  const isVectors = VECTOR_FILE.test(load);
  if (!isVectors && (save ?? count) !== undefined) {
    throw new SpeculaError(
      `the intervals in "${load}" are already chosen, so --sample-${save ? 'save' : 'count'} has no use. Drop it, or load a .bb file.`,
    );
  }
  const prefix = load.replace(/\.(simpoints|weights)$/, '');
  const choices = isVectors
    ? undefined
    : parseChoices(readFile(`${prefix}.simpoints`), readFile(`${prefix}.weights`));
  const path = isVectors ? load : `${prefix}.bb`;
  if (isVectors || existsSync(path)) {
    const projected = Array.from(parseVectors(readFile(path)), (vector) => project(vector, seed));
    return { path: load, interval: intervalOf(path, projected, interval), projected, choices };
  }
  if (interval !== undefined) return { path: load, interval, projected: undefined, choices };
  throw new SpeculaError(
    `"${prefix}.simpoints" does not say how long its intervals are, and there is no "${path}" to show it. Give --sample-interval.`,
  );
}

/** Checks that the `.bb`, `.simpoints` and `.weights` files can be written. */
export const openSavedFiles = (prefix: string): OutputFile[] =>
  ['bb', 'simpoints', 'weights'].map((ending) => new OutputFile(`${prefix}.${ending}`, []));

/** There are no vectors to write if they were loaded. */
export function saveFiles(prefix: string, vectors: readonly BlockVector[], choices: readonly Choice[]): void {
  const [vectorFile, simpoints, weights] = openSavedFiles(prefix);
  if (vectors.length > 0) vectorFile.write(formatVectors(vectors));
  simpoints.write(formatSimpoints(choices));
  weights.write(formatWeights(choices));
}
