/** The flags that commands share, and their translation into the library's options. */
import type { Options } from 'yargs';
import { SpeculaError } from '../../base/errors.js';
import { canonicalKey } from '../../config/layers/assignment.js';
import type { MachineOptions } from '../../config/options.js';
import { OutputFile } from '../../host/output/output-file.js';
import { isPluginName } from '../../plugins/load/source.js';
import type { GuestOptions } from '../../study/options/guest.js';
import { bySliceCount, type SliceCount } from '../../workload/slice.js';
import { inputsOf } from '../../workload/suite/selection.js';
import { LOG_FORMATS, LOG_LEVELS, type Log } from '../log.js';
import type { Terminal } from '../terminal.js';

/** Where a command's words go. */
export interface Channels {
  readonly terminal: Terminal;
  readonly log: Log;
}

/** As yargs parses them: a flag that was given more than once is an array. */
export type Flags = Readonly<Record<string, unknown>>;

export interface Command {
  /** In yargs's notation. */
  readonly usage: string;
  readonly description: string;
  readonly positional?: readonly [name: string, description: string];
  /** What its operands are, if not a program. */
  readonly needs?: string;
  readonly flags: Record<string, Options>;
  /** The first is also shown when the operands are missing. */
  readonly examples: readonly (readonly [command: string, purpose: string])[];
  /** Returns the exit status. */
  run(flags: Flags, channels: Channels): number | Promise<number>;
}

export const nameOf = ({ usage }: Command): string => usage.split(' ')[0];

export const text = (describe: string, group?: string): Options => ({
  type: 'string',
  requiresArg: true,
  describe,
  group,
});

/** Every command takes these. */
export const LOG_FLAGS: Record<string, Options> = {
  'log-level': { ...text('Least important messages shown; the default is warn'), choices: LOG_LEVELS },
  'log-format': { ...text('Form of the messages on stderr'), choices: LOG_FORMATS },
};

const SHORTHANDS = {
  dependence: 'Memory dependence predictor: a name, or your own file',
  address: 'Address predictor, likewise',
  value: 'Value predictor, likewise',
  renaming: 'Memory renaming predictor, likewise',
  recovery: 'squash or reissue',
};

export const MACHINE_FLAGS: Record<string, Options> = {
  machine: text('A preset, or a TOML or JSON file', 'Machine:'),
  set: text('KEY=VALUE: any setting by its dotted key; may be repeated', 'Machine:'),
  ...Object.fromEntries(Object.entries(SHORTHANDS).map(([key, help]) => [key, text(help, 'Machine:')])),
  observe: text('KIND=NAME,PARAMETER=VALUE: a predictor that is only scored; may be repeated', 'Machine:'),
};

const SLICE_HELP: Record<SliceCount, string> = {
  skip: 'Instructions to fast-forward, such as 100M or 1e8',
  prewarm: 'The last so many of those warm the caches and predictors, with no pipeline',
  warmup: 'Instructions to simulate next, without counting',
  limit: 'Instructions to measure; the default is all the rest',
};

export const RUN_FLAGS: Record<string, Options> = {
  ...MACHINE_FLAGS,
  restore: text('A checkpoint of the program: start there', 'Run:'),
  from: text('A symbol, or m5:roi: fast-forward to it, and count from there', 'Run:'),
  ...bySliceCount((name) => text(SLICE_HELP[name], 'Run:')),
  json: text('Write the result to this file; - for stdout', 'Run:'),
  sysroot: text("The folder that has a dynamic program's loader and libraries", 'Files:'),
  allow: text('One more folder that the guest may use; may be repeated', 'Files:'),
};

export const every = (flags: Flags, name: string): string[] => [flags[name] ?? []].flat().map(String);
export const latest = (flags: Flags, name: string): string | undefined => every(flags, name).at(-1);

/** NaN if it is none, which the library refuses. */
export function numberOf(flags: Flags, name: string): number | undefined {
  const given = latest(flags, name);
  return given === undefined ? undefined : Number(given.trim() || NaN);
}

export function splitAssignment(
  flag: string,
  assignment: string,
  example: string,
): [key: string, value: string] {
  const match = /^([^=]+)=(.+)$/s.exec(assignment);
  if (!match) throw new SpeculaError(`--${flag} takes the form ${example}, not "${assignment}".`);
  return [canonicalKey(match[1].trim()), match[2].trim()];
}

export function machineOptions(flags: Flags, { log }: Channels): MachineOptions {
  const set = new Map(every(flags, 'set').map((item) => splitAssignment('set', item, 'core.robEntries=256')));
  for (const key of Object.keys(SHORTHANDS)) {
    const value = latest(flags, key);
    if (value === undefined) continue;
    if (set.has(key) && set.get(key) !== value) {
      throw new SpeculaError(`--${key} ${value} and --set ${key}=${set.get(key)} disagree. Drop one.`);
    }
    set.set(key, value);
  }
  const observers = every(flags, 'observe');
  if (observers.length > 0) set.set('observers', [set.get('observers') ?? [], observers].flat().join(' '));
  return {
    machine: latest(flags, 'machine'),
    set: Object.fromEntries(set),
    onWarning: (message) => log.write('warn', message),
  };
}

/** Those that bring a guest to the start of its slice. */
export function startOptions(flags: Flags, { log }: Channels): GuestOptions {
  return {
    args: every(flags, '--'),
    restore: latest(flags, 'restore'),
    from: latest(flags, 'from'),
    skip: latest(flags, 'skip'),
    allow: every(flags, 'allow'),
    sysroot: latest(flags, 'sysroot'),
    stdin: { inherit: true },
    onWarning: (message) => log.write('warn', message),
  };
}

export function guestOptions(flags: Flags, channels: Channels): GuestOptions {
  return {
    ...machineOptions(flags, channels),
    ...startOptions(flags, channels),
    ...bySliceCount((name) => latest(flags, name)),
  };
}

/** The files that a command reads, which no output may replace. */
export function inputPaths(
  flags: Flags,
  programs: readonly string[],
  machines: readonly string[] = [],
): string[] {
  const plugins = [...Object.keys(MACHINE_FLAGS), 'vary']
    .flatMap((name) => every(flags, name))
    .flatMap((value) => [value, ...value.split(/\s*[=,]\s*/)])
    .filter(isPluginName);
  return [
    ...inputsOf(programs),
    ...machines,
    ...every(flags, 'machine'),
    ...every(flags, 'restore'),
    ...plugins,
  ];
}

export function jsonOutput(flags: Flags, programs: readonly string[]): OutputFile | undefined {
  const path = latest(flags, 'json');
  return path === undefined ? undefined : new OutputFile(path, inputPaths(flags, programs));
}
