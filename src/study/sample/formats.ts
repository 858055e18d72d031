/** The text of SimPoint's `.bb`, `.simpoints` and `.weights` files. */
import { SpeculaError } from '../../base/errors.js';
import { limitOf } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { type BlockVector, vectorOf } from './projection.js';
import type { Choice } from './simpoint.js';

export interface TextFile {
  readonly path: string;
  readonly bytes: Buffer;
}

/** Weights are often written to six figures. */
const WEIGHT_TOLERANCE = 1e-3;
const MOST_IN_VECTOR = 2 ** 32 - 1;
const LONGEST_LINE = 64 << 20;
const LONGEST_QUOTE = 40;
const NEWLINE = 10;

export function formatVectors(vectors: readonly BlockVector[]): Buffer {
  const lineOf = ({ blocks, counts }: BlockVector): string =>
    `T${Array.from(blocks, (block, index) => `:${block}:${counts[index]} `).join('')}\n`;
  return Buffer.concat(vectors.map((vector) => Buffer.from(lineOf(vector))));
}

export const formatSimpoints = (choices: readonly Choice[]): string =>
  choices.map(({ index }, cluster) => `${index} ${cluster}\n`).join('');

export const formatWeights = (choices: readonly Choice[]): string =>
  choices.map(({ weight }, cluster) => `${weight} ${cluster}\n`).join('');

/** All but blank lines and comments, each with a way to refuse it. The file may be too large for one string. */
function* linesOf({ path, bytes }: TextFile): Generator<[string, (expected: string) => SpeculaError]> {
  for (let start = 0, number = 1; start < bytes.length; number++) {
    const found = bytes.indexOf(NEWLINE, start);
    const end = found < 0 ? bytes.length : found;
    const isTooLong = end - start > LONGEST_LINE;
    const line = bytes.toString('latin1', start, isTooLong ? start + LONGEST_QUOTE : end).trim();
    start = end + 1;
    const refusal = (expected: string): SpeculaError =>
      new SpeculaError(
        `line ${number} of "${path}" should be ${expected}, and is "${printable(line.slice(0, LONGEST_QUOTE))}". Correct it, or make the file again with --sample-save.`,
      );
    if (isTooLong) throw refusal(`within ${limitOf(LONGEST_LINE)}`);
    if (line !== '' && !line.startsWith('#')) yield [line, refusal];
  }
}

export function* parseVectors(file: TextFile): Generator<BlockVector> {
  for (const [line, refusal] of linesOf(file)) {
    const expected = 'a vector such as "T:1:120 :7:4500"';
    if (line[0] !== 'T') throw refusal(expected);
    const counts = new Map<number, number>();
    for (const entry of line.slice(1).trim().split(/\s+/)) {
      const [, block, count] = /^:(\d+):(\d+)$/.exec(entry)?.map(Number) ?? [];
      const sum = count + (counts.get(block) ?? 0);
      if (!(block <= MOST_IN_VECTOR && sum <= MOST_IN_VECTOR)) throw refusal(expected);
      counts.set(block, sum);
    }
    const vector = vectorOf(counts);
    if (vector.counts.every((count) => count === 0)) throw refusal('a vector of at least one instruction');
    yield vector;
  }
}

function byCluster(file: TextFile, form: RegExp, expected: string): Map<number, number> {
  const values = new Map<number, number>();
  for (const [line, refusal] of linesOf(file)) {
    const [value, cluster, ...rest] = line.split(/\s+/);
    if (!form.test(value) || !/^\d+$/.test(cluster) || rest.length > 0) throw refusal(expected);
    if (values.has(Number(cluster))) throw refusal('of a cluster that no earlier line has');
    values.set(Number(cluster), Number(value));
  }
  return values;
}

/** In the order in which they run, with weights that sum to 1. */
export function parseChoices(simpoints: TextFile, weights: TextFile): Choice[] {
  const indexOf = byCluster(simpoints, /^\d+$/, 'an interval and a cluster, such as "17 0"');
  const weightOf = byCluster(
    weights,
    /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i,
    'a weight and a cluster, such as "0.25 0"',
  );
  const lone = [...indexOf.keys(), ...weightOf.keys()].find((key) => indexOf.has(key) !== weightOf.has(key));
  if (lone !== undefined) {
    throw new SpeculaError(
      `cluster ${lone} is in only one of "${simpoints.path}" and "${weights.path}". Give the two files of one clustering.`,
    );
  }
  const total = [...weightOf.values()].reduce((sum, weight) => sum + weight, 0);
  if (Math.abs(total - 1) > WEIGHT_TOLERANCE) {
    throw new SpeculaError(
      `the weights in "${weights.path}" sum to ${Number(total.toPrecision(4))}, not to 1. Give every cluster, or scale the weights.`,
    );
  }
  // Dividing by a sum that is 1 but for rounding would keep a loaded run from equalling the one that saved.
  const scale = Math.abs(total - 1) < 1e-12 ? 1 : total;
  return [...indexOf]
    .map(([cluster, index]) => ({ index, weight: (weightOf.get(cluster) ?? 0) / scale }))
    .sort((a, b) => a.index - b.index);
}
