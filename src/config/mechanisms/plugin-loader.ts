/** Finds and loads the plug-ins that settings name. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { asText, printable } from '../../base/printable.js';
import { bundlePlugin, locatePackage } from '../../plugins/load/bundle.js';
import { type PluginMechanism, pluginMechanism } from '../../plugins/load/mechanism.js';
import {
  type Bundle,
  isPluginName,
  PLUGIN_KINDS,
  type PluginKind,
  packageIn,
} from '../../plugins/load/source.js';
import { adoptPlugins } from '../../plugins/load/transfer.js';
import { namedObservers, OBSERVERS } from '../../predict/observers.js';
import { type Assignment, assignmentsOf, refuse } from '../layers/assignment.js';
import type { Layer } from '../layers/machine-file.js';

const OBSERVER_HASHES = 'observerSha256';

/** Whether it is where a saved configuration says what code a plug-in had. Such a key sets nothing. */
export function isRecordedHash({ key, layer }: Assignment): boolean {
  if (key === OBSERVER_HASHES) return recordedIn(layer, 'observers') !== undefined;
  const kind = PLUGIN_KINDS.find((each) => key === `${each}.sha256`);
  return assignmentsOf(kind ? [layer] : []).some(({ key, value }) => key === kind && isPluginName(value));
}

export interface LoadedPlugin {
  readonly kind: PluginKind;
  readonly mechanism: PluginMechanism;
  /** If the layer that names it gives a hash, and that is not its source's. */
  readonly warning: string | undefined;
}

function recordedIn({ values }: Layer, key: string): string | undefined {
  const recorded = values.findLast(([other]) => other === key);
  return recorded && asText(recorded[1]);
}

/** A saved configuration has its paths as they were typed, and may have been put in another folder. */
function locate(name: string, { folder }: Layer, isSaved: boolean): string {
  const specifier = packageIn(name);
  if (specifier !== undefined) return locatePackage(name, specifier, folder);
  const file = resolve(folder, name);
  return isSaved && !existsSync(file) && existsSync(name) ? resolve(name) : file;
}

function remembered<T>(known: Map<string, T>, key: string, make: () => T): T {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}

/** Each file is read once, so all the machines that share a loader run the same version. */
export class PluginLoader {
  private readonly files = new Map<string, string>();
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
      if (name !== printable(name))
        throw new SpeculaError(
          `the plug-in ${printable(name)} has a control character in its name. Rename it.`,
        );
      const isSaved = recorded !== undefined;
      const file = remembered(this.files, JSON.stringify([name, layer.folder, isSaved]), () =>
        locate(name, layer, isSaved),
      );
      const mechanism = this.mechanismIn(file, kind, name);
      const hasChanged = isSaved && recorded !== mechanism.source.sha256;
      const warning = `the plug-in ${name} has changed since ${layer.file ?? 'this configuration'} was saved, so results may differ`;
      return { kind, mechanism, warning: hasChanged ? printable(warning) : undefined };
    } catch (error) {
      if (error instanceof SpeculaError) refuse(layer, error.message);
      throw error;
    }
  }

  private mechanismIn(file: string, kind: PluginKind, name: string): PluginMechanism {
    return remembered(this.mechanisms, JSON.stringify([file, kind, name]), () => {
      const bundle = remembered(this.bundles, file, () => bundlePlugin(name, file));
      const mechanism = pluginMechanism({ ...bundle, name }, kind);
      adoptPlugins([mechanism.source]);
      return { kind, mechanism };
    }).mechanism;
  }
}
