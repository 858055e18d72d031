/** Turns layers of settings into one checked machine. */

import { SpeculaError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { coreConflict, unusedCoreSettings } from '../core/conflicts.js';
import type { MachineConfig } from '../core/settings.js';
import { memoryConflict } from '../mem/settings.js';
import { choicesWith } from '../plugins/predictors.js';
import { parseObservers } from '../predict/observers.js';
import { predictorConflict } from '../predict/registry.js';
import { type Assignment, assignmentsOf, refuse, settle } from './layers/assignment.js';
import type { Layer } from './layers/machine-file.js';
import { select } from './mechanisms/mechanism-choice.js';
import { isRecordedHash, PluginLoader } from './mechanisms/plugin-loader.js';
import { allKeys, FIXED_SETTINGS, MECHANISM_KINDS, type MechanismKind } from './schema.js';

export interface Resolution {
  readonly config: MachineConfig;
  /** Keys that are valid, but that this machine's mechanisms ignore, each with the reason. */
  readonly unusedKeys: ReadonlyMap<string, string>;
  /** Of plug-ins that are no longer what a saved configuration ran, and of unused parameters within a value. */
  readonly warnings: readonly string[];
}

/** What the machines that are resolved together have in common. */
interface Vocabulary {
  readonly plugins: PluginLoader;
  /** With the plug-ins that any of them names among the choices. */
  readonly kinds: ReadonlyMap<string, MechanismKind>;
  readonly keys: ReadonlySet<string>;
}

const FILE_KEYS = ['extend', 'format', 'description'];

function checkKeys(assignments: readonly Assignment[], known: ReadonlySet<string>): void {
  for (const { key, layer } of assignments) {
    if (known.has(key)) continue;
    const suggestion = didYouMean(key, [...known, ...(layer.file === undefined ? [] : FILE_KEYS)]);
    refuse(layer, `unknown setting "${key}".${suggestion} "specula config" lists the settings.`, key);
  }
}

/** A file can spell one key in two ways, such as in quotes and under a heading, and neither would clearly win. */
function checkTwins(layer: Layer): void {
  const values = new Map<string, unknown>();
  for (const { key, value } of layer.file === undefined ? [] : assignmentsOf([layer])) {
    if (values.has(key) && values.get(key) !== value)
      refuse(layer, `${key} is given twice, with different values. Drop one.`, key);
    values.set(key, value);
  }
}

function place(tree: Record<string, unknown>, key: string, value: unknown): void {
  const [name, ...rest] = key.split('.');
  if (rest.length === 0) tree[name] = value;
  else {
    tree[name] ??= {};
    place(tree[name] as Record<string, unknown>, rest.join('.'), value);
  }
}

function resolveMachine(layers: readonly Layer[], { plugins, kinds, keys }: Vocabulary): Resolution {
  const assignments = assignmentsOf(layers).filter((assignment) => !isRecordedHash(assignment));
  checkKeys(assignments, keys);
  const reissues = assignments.findLast(({ key }) => key === 'recovery')?.value === 'reissue';
  const tree: Record<string, unknown> = {};
  const unusedKeys: [string, string][] = [];
  const warnings: string[] = [];
  for (const [key, kind] of kinds) {
    const selected = select(key, kind, assignments, reissues, plugins);
    warnings.push(...selected.warnings);
    tree[key] = selected.selection;
    unusedKeys.push(...selected.unusedKeys);
  }
  for (const [key, setting] of FIXED_SETTINGS) {
    place(
      tree,
      key,
      settle(
        setting,
        assignments.filter((assignment) => assignment.key === key),
        reissues,
      ),
    );
  }

  const config = tree as MachineConfig;
  const observers = assignments.findLast(({ key }) => key === 'observers');
  const observing = observers ? plugins.observing(observers) : [];
  if (observing.length > 0)
    config.observerSha256 = observing.map(({ mechanism }) => mechanism.source.sha256).join(' ');
  warnings.push(...observing.flatMap(({ warning }) => warning ?? []));
  const conflict =
    predictorConflict(config, reissues, choicesWith(observing)) ??
    memoryConflict(config) ??
    coreConflict(config);
  if (conflict) throw new SpeculaError(`${conflict}.`);
  warnings.push(
    ...parseObservers(config.observers, choicesWith(observing), reissues).flatMap(
      (observer) => observer.warnings,
    ),
  );
  const unusedSettings = unusedCoreSettings(config);
  for (const { key, value, layer } of assignments) {
    // A file from `specula config` has every setting.
    if (unusedSettings.has(key) && (layer.file === undefined || value !== FIXED_SETTINGS.get(key)?.default))
      unusedKeys.push([key, ` with ${unusedSettings.get(key)}`]);
  }
  return { config, unusedKeys: new Map(unusedKeys), warnings };
}

/**
 * Resolves the machines of one study, each from its layers, of which later ones win. They must come together:
 * then each plug-in is read once, and a parameter of one machine's plug-in is no unknown key to the others.
 */
export function resolveMachines(machines: readonly (readonly Layer[])[]): Resolution[] {
  const plugins = new PluginLoader();
  const distinct = [...new Set(machines.flat())];
  for (const layer of distinct) checkTwins(layer);
  for (const naming of assignmentsOf(distinct)) plugins.active(naming);
  const kinds = new Map(
    [...MECHANISM_KINDS].map(([key, kind]): [string, MechanismKind] => [
      key,
      { ...kind, choices: [...kind.choices, ...plugins.loaded(key)] },
    ]),
  );
  const keys = new Set(allKeys(kinds));
  return machines.map((layers) => resolveMachine(layers, { plugins, kinds, keys }));
}

/** For a machine on its own. */
export const resolveLayers = (layers: readonly Layer[]): Resolution => resolveMachines([layers])[0];

/** Warns once of each key that none of the machines uses, and of each plug-in that has changed. */
export function warnOfUnusedKeys(resolutions: readonly Resolution[], warn: (message: string) => void): void {
  for (const warning of new Set(resolutions.flatMap(({ warnings }) => warnings))) warn(warning);
  for (const [key, reason] of resolutions[0].unusedKeys)
    if (resolutions.every(({ unusedKeys }) => unusedKeys.has(key))) warn(`${key} has no effect${reason}`);
}
