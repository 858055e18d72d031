/** Presets and users' machine files: TOML or JSON, each of which may `extend` another. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { unknownName } from '../../base/suggest.js';
import { packageNames, packagePath } from '../package-files.js';
import { checkFormat, type FileKind, isTable, readTable, type Table } from '../table-file.js';

/** The version of the machine file format. A file without `format` is taken to be version 1. */
export const MACHINE_FORMAT = 1;

/** Settings from one source, by dotted key. */
export interface Layer {
  /** The file that they came from, or undefined for options. */
  readonly file: string | undefined;
  /** Where the relative paths of its plug-ins start. */
  readonly folder: string;
  readonly values: readonly (readonly [key: string, value: unknown])[];
}

const MACHINE_FILE: FileKind = {
  noun: 'machine file',
  example: '"specula config" prints one to start from.',
};

/** `file` is for messages, and marks the parameters as being for the mechanisms that this layer names. */
export function layerOf(table: Table, folder = '.', file?: string): Layer {
  const flatten = (node: Table, prefix: string): Layer['values'] =>
    Object.entries(node).flatMap(([name, value]) => {
      if (value === undefined) return [];
      return isTable(value) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value] as const];
    });
  return { file, folder, values: flatten(table, '') };
}

const presetPath = (name: string): string => packagePath(`machines/${name}.toml`);

export function listMachines(): { name: string; description: string }[] {
  return packageNames('machines', '.toml').map((name) => ({
    name,
    description: String(readTable(presetPath(name), name, MACHINE_FILE).description),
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
  } = readTable(path, machine, MACHINE_FILE);
  checkFormat(format, MACHINE_FORMAT, machine);
  if (extend !== undefined && typeof extend !== 'string') {
    throw new SpeculaError(`"extend" in ${machine} must be one preset's name or one file's path, in quotes.`);
  }
  const base = extend === undefined ? [] : machineLayers(extend, dirname(path), [...extenders, path]);
  return [...base, layerOf(settings, dirname(path), machine)];
}
