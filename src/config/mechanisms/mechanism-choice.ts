/** Settles which mechanism of a kind a machine has, and its parameters. */

import { SpeculaError } from '../../base/errors.js';
import { asText } from '../../base/printable.js';
import type { Selection } from '../../base/setting.js';
import { unknownName } from '../../base/suggest.js';
import { disabledBy } from '../../base/unused-parameters.js';
import { PLUGIN_KINDS } from '../../plugins/load/source.js';
import { type Assignment, checked, refuse, settle } from '../layers/assignment.js';
import type { AnyMechanism, MechanismKind } from '../schema.js';
import type { PluginLoader } from './plugin-loader.js';

function mechanismNamed({ noun, choices }: MechanismKind, { key, value, layer }: Assignment): AnyMechanism {
  const names = choices.map(({ name }) => name);
  const mayPlugIn = PLUGIN_KINDS.some((kind) => kind === key);
  const hint = mayPlugIn ? ' Your own is a .ts or .js file, or package:NAME.' : '';
  return (
    choices.find(({ name }) => name === value) ??
    refuse(layer, unknownName(noun, asText(value), names) + hint, key)
  );
}

/** The keys among `adjustments` that have no effect, each with the reason. One that is for another mechanism is still checked. */
function unusedKeysOf(
  key: string,
  kind: MechanismKind,
  chosen: AnyMechanism,
  selection: Selection,
  adjustments: readonly Assignment[],
  reissues: boolean,
): [string, string][] {
  const nameOf = (assignment: Assignment): string => assignment.key.slice(key.length + 1);
  const unused = adjustments.filter((assignment) => !(nameOf(assignment) in chosen.parameters));
  for (const assignment of unused) {
    const settings = kind.choices.flatMap(({ parameters }) => parameters[nameOf(assignment)] ?? []);
    if (!settings.some(({ schema }) => schema().safeParse(assignment.value).success))
      checked(settings[0], assignment);
  }
  return adjustments.flatMap((assignment): [string, string][] => {
    const name = nameOf(assignment);
    if (unused.includes(assignment))
      return [[assignment.key, `: the chosen ${kind.noun} has no such parameter`]];
    // A file from `specula config` has every parameter.
    if (
      assignment.layer.file !== undefined &&
      selection[name] === settle(chosen.parameters[name], [], reissues)
    )
      return [];
    const cause = disabledBy(chosen, name, selection, reissues);
    return cause ? [[assignment.key, ` with ${key}.${cause} = ${selection[cause]}`]] : [];
  });
}

export function select(
  key: string,
  kind: MechanismKind,
  assignments: readonly Assignment[],
  reissues: boolean,
  plugins: PluginLoader,
): { selection: Selection; unusedKeys: [string, string][]; warnings: string[] } {
  const namings = assignments
    .filter((assignment) => assignment.key === key)
    .map((naming) => {
      const plugin = plugins.active(naming);
      const mechanism = plugin?.mechanism ?? mechanismNamed(kind, naming);
      // One plug-in's path may be spelt in two ways.
      return { layer: naming.layer, mechanism, plugin, identity: plugin?.mechanism.source.path ?? mechanism };
    });
  const last = namings.at(-1);
  const chosen: AnyMechanism = last?.mechanism ?? kind.choices[0];
  // A file that names a mechanism gives parameters for that one, not for whichever replaces it.
  const adjustments = assignments.filter(
    ({ key: other, layer }) =>
      other.startsWith(`${key}.`) &&
      !namings.some(
        (naming) => naming.layer === layer && layer.file !== undefined && naming.identity !== last?.identity,
      ),
  );

  const selection: Selection = { name: chosen.name };
  if (last?.plugin) selection.sha256 = last.plugin.mechanism.source.sha256;
  for (const [name, setting] of Object.entries(chosen.parameters)) {
    selection[name] = settle(
      setting,
      adjustments.filter((other) => other.key === `${key}.${name}`),
      reissues,
    );
  }
  const conflict = chosen.conflict?.(selection, reissues);
  if (conflict) throw new SpeculaError(`${key}.${conflict}.`);

  const warnings = namings.flatMap(({ plugin, identity }) =>
    identity === last?.identity ? (plugin?.warning ?? []) : [],
  );
  return {
    selection,
    unusedKeys: unusedKeysOf(key, kind, chosen, selection, adjustments, reissues),
    warnings: [...warnings, ...(chosen.unusedWithin?.(selection, reissues) ?? [])],
  };
}
