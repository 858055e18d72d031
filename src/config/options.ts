/** The library's options that choose a machine, and the check that every set of options goes through. */
import { z } from 'zod';
import { SpeculaError } from '../base/errors.js';
import type { SettingValue } from '../base/setting.js';
import { didYouMean } from '../base/suggest.js';
import type { MachineConfig } from '../core/settings.js';
import { layerOf, machineLayers } from './layers/machine-file.js';
import { resolveLayers, warnOfUnusedKeys } from './resolve.js';

/** Settings by dotted key, or nested, or both. */
export interface SettingValues {
  readonly [key: string]: SettingValue | SettingValues | undefined;
}

export interface MachineOptions {
  /** A preset's name, or the path of a TOML or JSON file. The default is `default`. */
  machine?: string;
  set?: SettingValues;
  /** The default prints to stderr. */
  onWarning?: (message: string) => void;
}

/** What each option may be, and the same in words. */
export type OptionTypes = Record<string, readonly [z.ZodType, string]>;

export const CALLBACK = [z.function(), 'a function'] as const;

export const MACHINE_OPTIONS: OptionTypes = {
  machine: [z.string(), "a preset's name or a path"],
  set: [z.looseObject({}), 'an object such as { "core.robEntries": 256 }'],
  onWarning: CALLBACK,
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

export function machineOf(
  { machine = 'default', set = {} }: MachineOptions,
  warn: (message: string) => void,
): MachineConfig {
  const resolution = resolveLayers([...machineLayers(machine), layerOf(set)]);
  warnOfUnusedKeys([resolution], warn);
  return resolution.config;
}

/** The machine that the options describe, with every setting filled in. */
export function resolveConfig(options: MachineOptions = {}): MachineConfig {
  checkOptions(options, MACHINE_OPTIONS);
  return machineOf(options, warnerOf(options));
}
