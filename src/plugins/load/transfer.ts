/** The plug-ins that this thread knows. A configuration names them by hash, and their sources travel beside it. */
import { SpeculaError } from '../../base/errors.js';
import type { MachineConfig } from '../../core/settings.js';
import { namedObservers } from '../../predict/observers.js';
import { isPluginName, PLUGIN_KINDS, type PluginKind, type PluginSource } from './source.js';

export type { PluginSource };

export interface PluginUse {
  readonly kind: PluginKind;
  readonly source: PluginSource;
}

const sources = new Map<string, PluginSource>();

/** Lets this thread simulate the configurations that the sources came from. */
export function adoptPlugins(adopted: readonly PluginSource[]): void {
  for (const source of adopted) sources.set(`${source.sha256} ${source.name}`, source);
}

function sourceOf(name: string, sha256: unknown): PluginSource {
  const source = sources.get(`${sha256} ${name}`);
  if (source) return source;
  throw new SpeculaError(
    `the source of the plug-in ${name} has not reached this run. Start the command again.`,
  );
}

export function pluginUsesOf(config: MachineConfig): { active: PluginUse[]; observing: PluginUse[] } {
  const hashes = config.observerSha256?.split(' ') ?? [];
  return {
    active: PLUGIN_KINDS.filter((kind) => isPluginName(config[kind].name)).map((kind) => ({
      kind,
      source: sourceOf(config[kind].name, config[kind].sha256),
    })),
    observing: namedObservers(config.observers)
      .filter(({ name }) => isPluginName(name))
      .map(({ kind, name }, at) => ({ kind, source: sourceOf(name, hashes[at]) })),
  };
}

/** For `adoptPlugins` in another thread or process. The configuration must have been resolved in this one. */
export function pluginSourcesOf(config: MachineConfig): PluginSource[] {
  const { active, observing } = pluginUsesOf(config);
  return [...new Set([...active, ...observing].map(({ source }) => source))];
}
