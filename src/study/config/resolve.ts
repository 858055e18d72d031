/** Turns layers of settings into one checked machine. */
import { SpeculaError } from '../../base/errors.js';
import type { Selection, Setting, SettingValue } from '../../base/setting.js';
import { didYouMean, unknownName } from '../../base/suggest.js';
import { coreConflict, idleCoreSettings } from '../../core/conflicts.js';
import type { MachineConfig } from '../../core/settings.js';
import { memoryConflict } from '../../mem/settings.js';
import { predictorConflict } from '../../predict/registry.js';
import type { Layer } from './machine-file.js';
import { type AnyMechanism, allKeys, FIXED_SETTINGS, MECHANISM_KINDS, type MechanismKind } from './schema.js';

interface Assignment {
  readonly key: string;
  readonly value: unknown;
  readonly layer: Layer;
}

export interface Resolution {
  readonly config: MachineConfig;
  /** Keys that are valid, but that this machine's mechanisms ignore, each with the reason. */
  readonly idleKeys: ReadonlyMap<string, string>;
}

function refuse({ file }: Layer, message: string): never {
  throw new SpeculaError(file === undefined ? message : `in ${file}: ${message}`);
}

function checked(setting: Setting, { key, value, layer }: Assignment): SettingValue {
  const parsed = setting.schema().safeParse(value);
  if (parsed.success) return parsed.data;
  const hint = setting.choices ? didYouMean(String(value), setting.choices) : '';
  const shown =
    typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : String(value);
  return refuse(layer, `${key} must be ${setting.range}, not ${shown}.${hint}`);
}

/** `value.name` is another spelling of `value`. */
export function canonicalKey(key: string): string {
  const kind = key.replace(/\.name$/, '');
  return MECHANISM_KINDS.has(kind) ? kind : key;
}

function assignmentsOf(layers: readonly Layer[]): Assignment[] {
  const known = allKeys();
  return layers.flatMap((layer) =>
    layer.values.map(([spelt, value]) => {
      const key = canonicalKey(spelt);
      if (known.includes(key)) return { key, value, layer };
      const suggestion = didYouMean(key, layer.file === undefined ? known : [...known, 'extend']);
      return refuse(layer, `unknown setting "${key}".${suggestion} "specula config" lists the settings.`);
    }),
  );
}

/** The last value assigned, or the default. Earlier ones are checked too. */
function settle(setting: Setting, assignments: readonly Assignment[], reissues: boolean): SettingValue {
  const values = assignments.map((assignment) => checked(setting, assignment));
  return values.at(-1) ?? (reissues ? setting.reissueDefault : undefined) ?? setting.default;
}

function mechanismNamed({ noun, choices }: MechanismKind, { value, layer }: Assignment): AnyMechanism {
  const names = choices.map(({ name }) => name);
  return choices.find(({ name }) => name === value) ?? refuse(layer, unknownName(noun, String(value), names));
}

function select(
  key: string,
  kind: MechanismKind,
  assignments: readonly Assignment[],
  reissues: boolean,
): { selection: Selection; idleKeys: [string, string][] } {
  const namings = assignments.filter((assignment) => assignment.key === key);
  const chosen = namings.map((naming) => mechanismNamed(kind, naming)).at(-1) ?? kind.choices[0];
  // A file that names a mechanism gives parameters for that one, not for whichever replaces it.
  const adjustments = assignments.filter(
    ({ key: other, layer }) =>
      other.startsWith(`${key}.`) &&
      !namings.some(
        (naming) => naming.layer === layer && layer.file !== undefined && naming.value !== chosen.name,
      ),
  );

  const selection: Selection = { name: chosen.name };
  for (const [name, setting] of Object.entries(chosen.parameters)) {
    selection[name] = settle(
      setting,
      adjustments.filter((other) => other.key === `${key}.${name}`),
      reissues,
    );
  }
  const conflict = chosen.conflict?.(selection, reissues);
  if (conflict) throw new SpeculaError(`${key}.${conflict}.`);

  const nameOf = (assignment: Assignment): string => assignment.key.slice(key.length + 1);
  const idle = adjustments.filter((assignment) => !(nameOf(assignment) in chosen.parameters));
  for (const assignment of idle) {
    const settings = kind.choices.flatMap(({ parameters }) => parameters[nameOf(assignment)] ?? []);
    if (!settings.some(({ schema }) => schema().safeParse(assignment.value).success))
      checked(settings[0], assignment);
  }
  const idleKeys = adjustments.flatMap((assignment): [string, string][] => {
    const name = nameOf(assignment);
    if (idle.includes(assignment))
      return [[assignment.key, `: the chosen ${kind.noun} has no such parameter`]];
    // A file from `specula config` has every parameter.
    if (
      assignment.layer.file !== undefined &&
      selection[name] === settle(chosen.parameters[name], [], reissues)
    )
      return [];
    const broken = chosen.provisos?.find(
      ({ parameters, on, holds }) => parameters.includes(name) && on in selection && !holds(selection[on]),
    );
    return broken ? [[assignment.key, ` with ${key}.${broken.on} = ${selection[broken.on]}`]] : [];
  });
  return { selection, idleKeys };
}

function place(tree: Record<string, unknown>, key: string, value: unknown): void {
  const [name, ...rest] = key.split('.');
  if (rest.length === 0) tree[name] = value;
  else {
    tree[name] ??= {};
    place(tree[name] as Record<string, unknown>, rest.join('.'), value);
  }
}

/** Later layers win. */
export function resolveLayers(layers: readonly Layer[]): Resolution {
  const assignments = assignmentsOf(layers);
  const reissues = assignments.findLast(({ key }) => key === 'recovery')?.value === 'reissue';
  const tree: Record<string, unknown> = {};
  const idleKeys: [string, string][] = [];
  for (const [key, kind] of MECHANISM_KINDS) {
    const selected = select(key, kind, assignments, reissues);
    tree[key] = selected.selection;
    idleKeys.push(...selected.idleKeys);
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
  const conflict = predictorConflict(config, reissues) ?? memoryConflict(config) ?? coreConflict(config);
  if (conflict) throw new SpeculaError(`${conflict}.`);
  const idleSettings = idleCoreSettings(config);
  for (const { key, value, layer } of assignments) {
    // A file from `specula config` has every setting.
    if (idleSettings.has(key) && (layer.file === undefined || value !== FIXED_SETTINGS.get(key)?.default))
      idleKeys.push([key, ` with ${idleSettings.get(key)}`]);
  }
  return { config, idleKeys: new Map(idleKeys) };
}

/** Warns once of each key that none of the machines uses. */
export function warnOfIdleKeys(resolutions: readonly Resolution[], warn: (message: string) => void): void {
  for (const [key, reason] of resolutions[0].idleKeys)
    if (resolutions.every(({ idleKeys }) => idleKeys.has(key))) warn(`${key} has no effect${reason}`);
}
