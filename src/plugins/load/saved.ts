/** What it takes to write a configuration with plug-ins to a machine file. */
import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { MachineConfig } from '../../core/settings.js';
import { observerLabels } from '../../predict/observers.js';
import { type PluginMechanism, pluginMechanism } from './mechanism.js';
import { type PluginSource, packageIn } from './source.js';
import { pluginUsesOf } from './transfer.js';

/** By kind. */
export function activePluginsOf(config: MachineConfig): Map<string, PluginMechanism> {
  return new Map(
    pluginUsesOf(config).active.map(({ kind, source }) => [kind, pluginMechanism(source, kind)]),
  );
}

function nameFromHere({ name, path }: PluginSource): string {
  const isRight = packageIn(name) !== undefined || (existsSync(name) && realpathSync(name) === resolve(path));
  return isRight ? name : path;
}

/** A machine file names a plug-in from its own folder, which may not be the working one. */
export function withPathsFromHere(config: MachineConfig): MachineConfig {
  const { active, observing } = pluginUsesOf(config);
  const moved = { ...config };
  for (const { kind, source } of active) moved[kind] = { ...config[kind], name: nameFromHere(source) };
  if (observing.length === 0) return moved;
  const labels = observerLabels(config.observers).map((label) => {
    const use = observing.find(({ kind, source }) => `${label},`.startsWith(`${kind}=${source.name},`));
    return use ? label.replace(`=${use.source.name}`, () => `=${nameFromHere(use.source)}`) : label;
  });
  return { ...moved, observers: labels.join(' ') };
}
