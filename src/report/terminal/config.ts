import { stringify } from 'smol-toml';
import { MACHINE_FORMAT } from '../../config/layers/machine-file.js';
import { type AnyMechanism, FIXED_SETTINGS, MECHANISM_KINDS } from '../../config/schema.js';
import type { MachineConfig } from '../../core/settings.js';
import { activePluginsOf, withPathsFromHere } from '../../plugins/load/saved.js';

function helpFor(
  config: MachineConfig,
  plugins: ReadonlyMap<string, AnyMechanism>,
  section: string,
  name: string,
): string | undefined {
  const kind = MECHANISM_KINDS.get(section);
  if (!kind) return FIXED_SETTINGS.get(section ? `${section}.${name}` : name)?.help;
  if (name === 'name') return kind.choices.map((choice) => choice.name).join(', ');
  if (name === 'sha256') return "Of the plug-in's code when this was written; if it has changed, a run warns";
  const chosen =
    plugins.get(section) ?? kind.choices.find((choice) => choice.name === config[section as 'value'].name);
  const setting = chosen && Object.hasOwn(chosen.parameters, name) ? chosen.parameters[name] : undefined;
  const follows = setting?.reissueDefault === undefined ? '' : '; without this line, it follows the recovery';
  return setting && setting.help + follows;
}

function annotatedToml(config: MachineConfig, plugins: ReadonlyMap<string, AnyMechanism>): string {
  let section = '';
  const lines = stringify({ format: MACHINE_FORMAT, ...config }).split('\n');
  const annotated = lines.map((line) => {
    section = /^\[(.+)\]$/.exec(line)?.[1] ?? section;
    const name = /^(\w+) = /.exec(line)?.[1];
    const help = name && helpFor(config, plugins, section, name);
    return help ? `${line.padEnd(27)} # ${help}` : line;
  });
  return `${annotated.join('\n').trimEnd()}\n`;
}

/** A machine file that `--machine` reads back, with each setting's help beside it. Its plug-ins must be loaded. */
export const configToml = (config: MachineConfig): string =>
  annotatedToml(withPathsFromHere(config), activePluginsOf(config));

/** The same for a result's machine, whose plug-ins may be long gone. Their paths stay as they were typed. */
export const recordedConfigToml = (config: MachineConfig): string => annotatedToml(config, new Map());
