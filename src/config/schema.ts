/** Every setting by its dotted key. Validation, `specula config` and the manual all come from here. */
import type { Mechanism, Setting } from '../base/setting.js';
import { LOAD_STORE_ORGANISATIONS } from '../core/lsu/organisations/registry.js';
import { CORE_SETTINGS, RECOVERY } from '../core/settings.js';
import { WINDOW_ORGANISATIONS } from '../core/window/registry.js';
import { PREFETCHERS } from '../mem/prefetchers/registry.js';
import { MEMORY_SETTINGS } from '../mem/settings.js';
import { BRANCH_PREDICTORS } from '../predict/branch/registry.js';
import { OBSERVERS } from '../predict/observers.js';
import { LOAD_PREDICTORS } from '../predict/registry.js';

export type AnyMechanism = Mechanism<unknown, never>;

export interface MechanismKind {
  /** Names one of the kind in messages. */
  readonly noun: string;
  /** The first is the default. */
  readonly choices: readonly AnyMechanism[];
}

/** `KIND` or `KIND.name` picks one, and `KIND.PARAMETER` adjusts it. */
export const MECHANISM_KINDS: ReadonlyMap<string, MechanismKind> = new Map([
  ...Object.entries(LOAD_PREDICTORS).map(([kind, choices]): [string, MechanismKind] => [
    kind,
    { noun: `${kind} predictor`, choices },
  ]),
  ['branch', { noun: 'branch predictor', choices: BRANCH_PREDICTORS }],
  ['prefetch', { noun: 'prefetcher', choices: PREFETCHERS }],
  ['window', { noun: 'window organisation', choices: WINDOW_ORGANISATIONS }],
  ['lsq', { noun: 'load/store organisation', choices: LOAD_STORE_ORGANISATIONS }],
]);

interface SettingTree {
  readonly [name: string]: Setting | SettingTree;
}

function flatten(tree: SettingTree, prefix: string): [string, Setting][] {
  return Object.entries(tree).flatMap(([name, node]): [string, Setting][] =>
    'schema' in node ? [[prefix + name, node as Setting]] : flatten(node, `${prefix}${name}.`),
  );
}

/** The settings that every machine has, whatever its mechanisms. */
export const FIXED_SETTINGS: ReadonlyMap<string, Setting> = new Map(
  flatten({ recovery: RECOVERY, observers: OBSERVERS, ...CORE_SETTINGS, ...MEMORY_SETTINGS }, ''),
);

/** A parameter has a setting in each built-in mechanism that takes it. */
export function settingsNamed(key: string): Setting[] {
  const [kind, ...rest] = key.split('.');
  const name = rest.join('.');
  const ofMechanisms = MECHANISM_KINDS.get(kind)?.choices.flatMap(({ parameters }) =>
    Object.hasOwn(parameters, name) ? parameters[name] : [],
  );
  return ofMechanisms ?? [FIXED_SETTINGS.get(key) ?? []].flat();
}

export function allKeys(kinds = MECHANISM_KINDS): string[] {
  const mechanismKeys = [...kinds].flatMap(([kind, { choices }]) => [
    kind,
    ...choices.flatMap(({ parameters }) => Object.keys(parameters).map((name) => `${kind}.${name}`)),
  ]);
  return [...new Set([...FIXED_SETTINGS.keys(), ...mechanismKeys])];
}
