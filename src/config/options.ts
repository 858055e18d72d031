/** What every job takes. These are the library's public option types. */
import { z } from 'zod';
import { SpeculaError } from '../base/errors.js';
import type { SettingValue } from '../base/setting.js';
import { didYouMean } from '../base/suggest.js';
import type { MachineConfig } from '../core/settings.js';
import { type Layer, layerOf, machineLayers } from './layers/machine-file.js';
import { resolveLayers, warnOfUnusedKeys } from './resolve.js';

/** Settings by dotted key, or nested, or both. */
export interface SettingValues {
  readonly [key: string]: SettingValue | SettingValues | undefined;
}

/** A number, or text such as `100M` or `1e8`. */
export type InstructionCount = number | string;

export interface MachineOptions {
  /** A preset's name, or the path of a TOML or JSON file. The default is `default`. */
  machine?: string;
  set?: SettingValues;
  /** The default prints to stderr. */
  onWarning?: (message: string) => void;
}

export interface GuestOptions extends MachineOptions {
  /** The guest's arguments, after its name. */
  args?: readonly string[];
  /** A checkpoint's path. The guest starts there, and `skip` counts from there. */
  restore?: string;
  /** A symbol, or `m5:roi` for gem5's first marker. The counts below start where it is first reached. */
  from?: string;
  /** Committed instructions to fast-forward, to simulate without counting, and to measure. */
  skip?: InstructionCount;
  warmup?: InstructionCount;
  limit?: InstructionCount;
  /** The guest's input, or `{ inherit: true }` for this process's. The default is none. */
  stdin?: Uint8Array | string | { inherit: true };
  /** The guest's working folder. The default is this process's. */
  folder?: string;
  /** More folders that the guest may use. */
  allow?: readonly string[];
  /** Where a dynamic program's loader and libraries are. The default is the cross toolchain's. */
  sysroot?: string;
}

/** What each option may be, and the same in words. */
export type OptionTypes = Record<string, readonly [z.ZodType, string]>;

export const COUNT = [z.union([z.number(), z.string()]), 'a number, or text such as "100M"'] as const;
const FOLDER = [z.string(), "a folder's path"] as const;
export const JOBS = [z.int().min(1), 'a whole number from 1 up'] as const;
export const CALLBACK = [z.function(), 'a function'] as const;

const MACHINE_OPTIONS: OptionTypes = {
  machine: [z.string(), "a preset's name or a path"],
  set: [z.looseObject({}), 'an object such as { "core.robEntries": 256 }'],
  onWarning: CALLBACK,
};

export const GUEST_OPTIONS: OptionTypes = {
  ...MACHINE_OPTIONS,
  args: [z.array(COUNT[0]), 'an array of strings'],
  restore: [z.string(), "a checkpoint's path"],
  from: [z.string(), "a symbol's name"],
  skip: COUNT,
  warmup: COUNT,
  limit: COUNT,
  stdin: [
    z.union([z.string(), z.instanceof(Uint8Array), z.object({ inherit: z.literal(true) })]),
    'a string, bytes or { inherit: true }',
  ],
  folder: FOLDER,
  allow: [z.array(z.string()), "an array of folders' paths"],
  sysroot: FOLDER,
  onProgress: CALLBACK,
};

/** A misspelt option would otherwise give a plausible result for another machine. */
export function checkOptions(options: object, types: OptionTypes): void {
  const names = Object.keys(types);
  if (typeof options !== 'object' || options === null) {
    throw new SpeculaError(`expected one object of options, which may have: ${names.join(', ')}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) {
      throw new SpeculaError(
        `unknown option "${name}".${didYouMean(name, names)} Settings go in "set", and the options are: ${names.join(', ')}.`,
      );
    }
    const [schema, description] = types[name];
    if (!schema.optional().safeParse(value).success)
      throw new SpeculaError(`the option "${name}" must be ${description}.`);
  }
}

/** Passes each different warning on once. */
export function warnerOf({ onWarning }: MachineOptions): (message: string) => void {
  const seen = new Set<string>();
  return (message) => {
    if (seen.has(message)) return;
    seen.add(message);
    if (onWarning) onWarning(message);
    else process.stderr.write(`specula: warning: ${message}\n`);
  };
}

export function layersOf({ machine = 'default', set = {} }: MachineOptions): Layer[] {
  return [...machineLayers(machine), layerOf(set)];
}

export function machineOf(options: MachineOptions): MachineConfig {
  const resolution = resolveLayers(layersOf(options));
  warnOfUnusedKeys([resolution], warnerOf(options));
  return resolution.config;
}

/** The machine that the options describe, with every setting filled in. */
export function resolveConfig(options: MachineOptions = {}): MachineConfig {
  checkOptions(options, MACHINE_OPTIONS);
  return machineOf(options);
}
