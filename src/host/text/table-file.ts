/** Reads the user's TOML and JSON files. */
import { extname } from 'node:path';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { MOST_BYTES } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { branchesOf, noteHome } from './lines.js';
import { hintFor, jsonValue, Misspeculation, tomlValue } from './syntax.js';
import { decodeText, readAtMost } from './text-file.js';

export const TABLE_FILE = /\.(toml|json)$/i;

const MOST_NESTED = 16;
const REDEFINED = 'Give each key once; beside value.entries, write value.name in place of value.';

export type Table = Record<string, unknown>;

export interface FileKind {
  /** As in "the machine file". */
  readonly noun: string;
  /** A sentence that says where to find an example. */
  readonly example: string;
}

export const isTable = (value: unknown): value is Table =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);

export const readTable = (path: string, label: string, kind: FileKind): Table =>
  readTableFile(path, label, kind).table;

/** `label` names the file in messages. */
export function readTableFile(
  path: string,
  label: string,
  { noun, example }: FileKind,
): { table: Table; text: string } {
  let text: string;
  try {
    text = decodeText(readAtMost(path, MOST_BYTES.table));
  } catch (error) {
    throw new SpeculaError(`cannot read the ${noun} ${label}: ${fileProblem(error)}. Check the path.`);
  }
  if (text.trim() === '') throw new SpeculaError(`the ${noun} ${label} is empty. ${example}`);
  const isJson = extname(path).toLowerCase() === '.json' || text.trimStart().startsWith('{');
  const source = { text, parse: isJson ? jsonValue : tomlValue };
  let table: unknown;
  try {
    table = source.parse(text);
  } catch (error) {
    if (!(error instanceof Misspeculation)) throw error;
    const hint = error.message.includes('redefine') ? REDEFINED : hintFor(text, error);
    throw new SpeculaError(
      `${label} is not valid ${isJson ? 'JSON' : 'TOML'} at line ${error.line}: ${printable(error.message)}. ${hint ? `${hint} ` : ''}${example}`,
    );
  }
  if (!isTable(table)) throw new SpeculaError(`${label} must hold an object of settings. ${example}`);
  for (const [node, prefix, depth] of branchesOf(table)) {
    if (depth > MOST_NESTED)
      throw new SpeculaError(`${label} has tables or lists nested over ${MOST_NESTED} deep. ${example}`);
    noteHome(node, prefix, source);
  }
  return { table, text };
}

export function checkFormat(format: unknown, known: number, label: string): void {
  if (format === known) return;
  if (format === undefined) throw new SpeculaError(`${label} has no "format". Give it the number ${known}.`);
  const isNewer = typeof format === 'number' && format > known;
  const remedy = isNewer ? 'Upgrade Specula' : `Write the number ${known}, without quotes`;
  throw new SpeculaError(
    `${label} has format ${JSON.stringify(format)}, and this Specula reads format ${known}. ${remedy}.`,
  );
}
