/** Presets and users' machine files: TOML or JSON, each of which may `extend` another. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { unknownName } from '../../base/suggest.js';
import { packageNames, packagePath } from '../../host/package-files.js';
import { refuserIn, within } from '../../host/text/file-keys.js';
import { lineOf } from '../../host/text/lines.js';
import { checkFormat, type FileKind, isTable, readTable, type Table } from '../../host/text/table-file.js';
import { FIXED_SETTINGS, MECHANISM_KINDS } from '../schema.js';

/** The version of the machine file format. A file without `format` is taken to be version 1. */
export const MACHINE_FORMAT = 1;

/** Settings from one source, by dotted key. */
export interface Layer {
  /** The file that they came from, or undefined for options. */
  readonly file: string | undefined;
  /** Where the relative paths of its plug-ins start. */
  readonly folder: string;
  readonly values: readonly (readonly [key: string, value: unknown])[];
  /** The table as the file had it, for the lines of its keys. */
  readonly written?: Table;
}

const MACHINE_FILE: FileKind = {
  noun: 'machine file',
  example: '"specula config" prints one to start from.',
};

/** A heading with nothing under it sets nothing, but must still be one that there is. */
const isEmptyAndUnknown = (table: Table, key: string): boolean =>
  Object.keys(table).length === 0 &&
  !MECHANISM_KINDS.has(key) &&
  ![...FIXED_SETTINGS.keys()].some((known) => known.startsWith(`${key}.`));

/** `file` is for messages, and marks the parameters as being for the mechanisms that this layer names. */
export function layerOf(table: Table, folder = '.', file?: string, written?: Table): Layer {
  const flatten = (node: Table, prefix: string): Layer['values'] =>
    Object.entries(node).flatMap(([name, value]) => {
      if (value === undefined) return [];
      const key = prefix + name;
      return isTable(value) && !isEmptyAndUnknown(value, key)
        ? flatten(value, `${key}.`)
        : [[key, value] as const];
    });
  return { file, folder, values: flatten(table, ''), written };
}

const presetPath = (name: string): string => packagePath(`machines/${name}.toml`);

export function listMachines(): { name: string; description: string }[] {
  return packageNames('machines', '.toml').map((name) => ({
    name,
    description: String(readTable(presetPath(name), name, MACHINE_FILE).description),
  }));
}

export function locateMachine(machine: string, folder: string): string {
  const presets = packageNames('machines', '.toml');
  if (presets.includes(machine)) return presetPath(machine);
  const path = resolve(folder, machine);
  if ((machine !== '' && existsSync(path)) || /[./\\]/.test(machine)) return path;
  throw new SpeculaError(`${unknownName('machine', machine, presets)} A TOML or JSON file will do too.`);
}

/** A machine's layers, the one that it extends first. `machine` is a preset's name or a path. */
export function machineLayers(machine: string, folder = '.', extenders: readonly string[] = []): Layer[] {
  const path = locateMachine(machine, folder);
  if (extenders.includes(path))
    throw new SpeculaError(`${machine} extends itself. Remove one "extend" from the loop.`);
  const table = readTable(path, machine, MACHINE_FILE);
  const { format = MACHINE_FORMAT, extend, description = '', ...settings } = table;
  checkFormat(format, MACHINE_FORMAT, machine);
  if (extend !== undefined && typeof extend !== 'string') {
    throw new SpeculaError(`"extend" in ${machine} must be one preset's name or one file's path, in quotes.`);
  }
  // Under a heading of that name, settings would be lost.
  if (typeof description === 'object')
    refuserIn(machine)('description must be text in quotes.', lineOf(table, 'description'));
  if (extend !== undefined) within(machine, table, 'extend', () => locateMachine(extend, dirname(path)));
  const base = extend === undefined ? [] : machineLayers(extend, dirname(path), [...extenders, path]);
  return [...base, layerOf(settings, dirname(path), machine, table)];
}
