/** What every job takes. These are the library's public option types. */
import { SpeculaError } from '../base/errors.js';
import { parseCount } from '../base/quantity.js';
import type { SettingValue } from '../base/setting.js';
import { didYouMean } from '../base/suggest.js';
import type { MachineConfig } from '../core/settings.js';
import { type Layer, layerOf, machineLayers } from './config/machine-file.js';
import { resolveLayers, warnOfIdleKeys } from './config/resolve.js';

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
  /** Committed instructions to fast-forward, to simulate without counting, and to measure. */
  skip?: InstructionCount;
  warmup?: InstructionCount;
  limit?: InstructionCount;
  /** The guest's input, or `{ inherit: true }` for this process's. The default is none. */
  stdin?: Uint8Array | string | { inherit: true };
}

export const MACHINE_OPTION_NAMES = ['machine', 'set', 'onWarning'] as const;
export const GUEST_OPTION_NAMES = [
  ...MACHINE_OPTION_NAMES,
  'args',
  'skip',
  'warmup',
  'limit',
  'stdin',
] as const;

/** A misspelt option would otherwise give a plausible result for another machine. */
export function checkOptionNames(options: object, names: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    throw new SpeculaError(`expected one object of options, which may have: ${names.join(', ')}.`);
  }
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new SpeculaError(
    `unknown option "${unknown}".${didYouMean(unknown, names)} Settings go in "set", and the options are: ${names.join(', ')}.`,
  );
}

/** Which of the guest's instructions are measured. */
export interface Slice {
  readonly skip: number;
  readonly warmup: number;
  readonly limit: number | undefined;
}

export function sliceOf({ skip = 0, warmup = 0, limit }: GuestOptions): Slice {
  const read = (name: string, given: InstructionCount, min: number): number => {
    const count = parseCount(String(given));
    if (count !== undefined && count >= min) return count;
    throw new SpeculaError(
      `--${name} must be a whole number of instructions from ${min} up, such as 5000, 100M or 1e8, not "${given}".`,
    );
  };
  return {
    skip: read('skip', skip, 0),
    warmup: read('warmup', warmup, 0),
    limit: limit === undefined ? undefined : read('limit', limit, 1),
  };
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
  warnOfIdleKeys([resolution], warnerOf(options));
  return resolution.config;
}

/** The machine that the options describe, with every setting filled in. */
export function resolveConfig(options: MachineOptions = {}): MachineConfig {
  checkOptionNames(options, MACHINE_OPTION_NAMES);
  return machineOf(options);
}
