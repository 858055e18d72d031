/** Finds and loads the plug-ins that settings name. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { namedObservers, OBSERVERS } from '../../predict/observers.js';
import { bundlePlugin } from '../plugins/bundle.js';
import { type PluginMechanism, pluginMechanism } from '../plugins/mechanism.js';
import { type Bundle, isPluginName, PLUGIN_KINDS, type PluginKind } from '../plugins/source.js';
import { adoptPlugins } from '../plugins/transfer.js';
import { type Assignment, refuse } from './assignment.js';
import type { Layer } from './machine-file.js';

const OBSERVER_HASHES = 'observerSha256';
/** Where a resolved configuration says what source it had. They set nothing. */
export const HASH_KEYS = [OBSERVER_HASHES, ...PLUGIN_KINDS.map((kind) => `${kind}.sha256`)];

export interface LoadedPlugin {
  readonly kind: PluginKind;
  readonly mechanism: PluginMechanism;
  /** If the layer that names it gives a hash, and that is not its source's. */
  readonly warning: string | undefined;
}

const recordedIn = ({ values }: Layer, key: string): string | undefined =>
  values.findLast(([other]) => other === key)?.[1]?.toString();

/** A saved configuration has its paths as they were typed, and may have been put in another folder. */
function locate(name: string, { folder }: Layer, isSaved: boolean): string {
  const file = resolve(folder, name);
  return isSaved && !existsSync(file) && existsSync(name) ? resolve(name) : file;
}

/** Each file is read once, so all the machines that share a loader run the same version. */
export class PluginLoader {
  private readonly bundles = new Map<string, Bundle>();
  private readonly mechanisms = new Map<string, { kind: PluginKind; mechanism: PluginMechanism }>();

  /** The predictor that an assignment such as `value = ./mine.ts` names, if it is a plug-in. */
  active({ key, value, layer }: Assignment): LoadedPlugin | undefined {
    const kind = PLUGIN_KINDS.find((each) => each === key);
    if (!kind || !isPluginName(value)) return undefined;
    return this.load(kind, value, layer, recordedIn(layer, `${kind}.sha256`));
  }

  /** The plug-ins in an assignment of `observers`. */
  observing({ value, layer }: Assignment): LoadedPlugin[] {
    const hashes = recordedIn(layer, OBSERVER_HASHES)?.split(' ');
    return namedObservers(OBSERVERS.schema().parse(value))
      .filter(({ name }) => isPluginName(name))
      .map(({ kind, name }, at) => this.load(kind, name, layer, hashes?.[at]));
  }

  /** Those of a kind that have been loaded so far. */
  loaded(kind: string): PluginMechanism[] {
    return [...this.mechanisms.values()]
      .filter((each) => each.kind === kind)
      .map(({ mechanism }) => mechanism);
  }

  private load(kind: PluginKind, name: string, layer: Layer, recorded: string | undefined): LoadedPlugin {
    try {
      const mechanism = this.mechanismIn(locate(name, layer, recorded !== undefined), kind, name);
      const hasChanged = recorded !== undefined && recorded !== mechanism.source.sha256;
      const warning = `the plug-in ${name} has changed since ${layer.file ?? 'this configuration'} was saved, so results may differ`;
      return { kind, mechanism, warning: hasChanged ? printable(warning) : undefined };
    } catch (error) {
      if (error instanceof SpeculaError) refuse(layer, error.message);
      throw error;
    }
  }

  private mechanismIn(file: string, kind: PluginKind, name: string): PluginMechanism {
    const key = JSON.stringify([file, kind, name]);
    const known = this.mechanisms.get(key);
    if (known) return known.mechanism;
    const bundle = this.bundles.get(file) ?? bundlePlugin(name, file);
    this.bundles.set(file, bundle);
    const mechanism = pluginMechanism({ ...bundle, name }, kind);
    this.mechanisms.set(key, { kind, mechanism });
    adoptPlugins([mechanism.source]);
    return mechanism;
  }
}
