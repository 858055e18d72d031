/** Presets and users' machine files: TOML or JSON, each of which may `extend` another. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { parse as parseToml, TomlError } from 'smol-toml';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { unknownName } from '../../base/suggest.js';
import { packageNames, packagePath } from '../package-files.js';

/** The version of the machine file format. A file without `format` is taken to be version 1. */
export const MACHINE_FORMAT = 1;

/** Settings from one source, by dotted key. */
export interface Layer {
  /** The file that they came from, or undefined for options. */
  readonly file: string | undefined;
  readonly values: readonly (readonly [key: string, value: unknown])[];
}

type Table = Record<string, unknown>;

const isTable = (value: unknown): value is Table =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);

export function layerOf(table: Table, file?: string): Layer {
  const flatten = (node: Table, prefix: string): Layer['values'] =>
    Object.entries(node).flatMap(([name, value]) => {
      if (value === undefined) return [];
      return isTable(value) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value] as const];
    });
  return { file, values: flatten(table, '') };
}

/** UTF-8, or UTF-16 with a byte-order mark, which is how Windows shells save output. */
function decodeText(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE() : 0;
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8').decode(bytes);
}

function readTable(path: string, label: string): Table {
  let text: string;
  try {
    text = decodeText(readFileSync(path));
  } catch (error) {
    throw new SpeculaError(`cannot read the machine file ${label}: ${fileProblem(error)}. Check the path.`);
  }
  if (text.trim() === '') {
    throw new SpeculaError(`the machine file ${label} is empty. "specula config" prints one to start from.`);
  }
  const isJson = extname(path).toLowerCase() === '.json' || text.trimStart().startsWith('{');
  let table: unknown;
  try {
    table = isJson ? JSON.parse(text) : parseToml(text);
  } catch (error) {
    const where = error instanceof TomlError ? ` at line ${error.line}` : '';
    const reason = (error as Error).message.split('\n')[0].replace('Invalid TOML document: ', '');
    throw new SpeculaError(
      `${label} is not valid ${isJson ? 'JSON' : 'TOML'}${where}: ${printable(reason)}. "specula config" prints an example.`,
    );
  }
  if (!isTable(table))
    throw new SpeculaError(`${label} must hold an object of settings. "specula config" lists them.`);
  return table;
}

const presetPath = (name: string): string => packagePath(`machines/${name}.toml`);

export function listMachines(): { name: string; description: string }[] {
  return packageNames('machines', '.toml').map((name) => ({
    name,
    description: String(readTable(presetPath(name), name).description),
  }));
}

function locate(machine: string, folder: string): string {
  const presets = packageNames('machines', '.toml');
  if (presets.includes(machine)) return presetPath(machine);
  const path = resolve(folder, machine);
  if ((machine !== '' && existsSync(path)) || /[./\\]/.test(machine)) return path;
  throw new SpeculaError(`${unknownName('machine', machine, presets)} A TOML or JSON file will do too.`);
}

/** A machine's layers, the one that it extends first. `machine` is a preset's name or a path. */
export function machineLayers(machine: string, folder = '.', extenders: readonly string[] = []): Layer[] {
  const path = locate(machine, folder);
  if (extenders.includes(path))
    throw new SpeculaError(`${machine} extends itself. Remove one "extend" from the loop.`);
  const {
    format = MACHINE_FORMAT,
    extend,
    description: _description,
    ...settings
  } = readTable(path, machine);
  if (format !== MACHINE_FORMAT) {
    const isNewer = typeof format === 'number' && format > MACHINE_FORMAT;
    const remedy = isNewer ? 'Upgrade Specula' : `Write the number ${MACHINE_FORMAT}, without quotes`;
    throw new SpeculaError(
      `${machine} has format ${JSON.stringify(format)}, and this Specula reads format ${MACHINE_FORMAT}. ${remedy}.`,
    );
  }
  if (extend !== undefined && typeof extend !== 'string') {
    throw new SpeculaError(`"extend" in ${machine} must be one preset's name or one file's path, in quotes.`);
  }
  const base = extend === undefined ? [] : machineLayers(extend, dirname(path), [...extenders, path]);
  return [...base, layerOf(settings, machine)];
}
