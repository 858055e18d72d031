/** Reads the user's TOML and JSON files. */
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { parse as parseToml, TomlError } from 'smol-toml';
import { fileProblem, SpeculaError } from '../base/errors.js';
import { printable } from '../base/printable.js';

export const TABLE_FILE = /\.(toml|json)$/i;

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

/** UTF-8, or UTF-16 with a byte-order mark, which is how Windows shells save output. */
export function decodeText(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE() : 0;
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8').decode(bytes);
}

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
    text = decodeText(readFileSync(path));
  } catch (error) {
    throw new SpeculaError(`cannot read the ${noun} ${label}: ${fileProblem(error)}. Check the path.`);
  }
  if (text.trim() === '') throw new SpeculaError(`the ${noun} ${label} is empty. ${example}`);
  const isJson = extname(path).toLowerCase() === '.json' || text.trimStart().startsWith('{');
  let table: unknown;
  try {
    table = isJson ? JSON.parse(text) : parseToml(text);
  } catch (error) {
    const where = error instanceof TomlError ? ` at line ${error.line}` : '';
    const reason = (error as Error).message.split('\n')[0].replace('Invalid TOML document: ', '');
    const remedy = reason.includes('redefine') ? `${REDEFINED} ${example}` : example;
    throw new SpeculaError(
      `${label} is not valid ${isJson ? 'JSON' : 'TOML'}${where}: ${printable(reason)}. ${remedy}`,
    );
  }
  if (!isTable(table)) throw new SpeculaError(`${label} must hold an object of settings. ${example}`);
  return { table, text };
}

export function checkFormat(format: unknown, known: number, label: string): void {
  if (format === known) return;
  const isNewer = typeof format === 'number' && format > known;
  const remedy = isNewer ? 'Upgrade Specula' : `Write the number ${known}, without quotes`;
  throw new SpeculaError(
    `${label} has format ${JSON.stringify(format)}, and this Specula reads format ${known}. ${remedy}.`,
  );
}
