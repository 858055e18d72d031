/** A machine's predictors, built in or plugged in. */
import type { PredictorFactory } from '../core/pipeline.js';
import type { MachineConfig } from '../core/settings.js';
import { createLoadPredictors, LOAD_PREDICTORS, type PredictorChoices } from '../predict/registry.js';
import { type PluginMechanism, pluginMechanism } from './load/mechanism.js';
import { PLUGIN_KINDS, type PluginKind } from './load/source.js';
import { type PluginUse, pluginUsesOf } from './load/transfer.js';

export function choicesWith(
  plugins: readonly { kind: PluginKind; mechanism: PluginMechanism }[],
): PredictorChoices {
  const ofKind = (kind: PluginKind): PluginMechanism[] =>
    plugins.filter((plugin) => plugin.kind === kind).map(({ mechanism }) => mechanism);
  return Object.fromEntries(
    PLUGIN_KINDS.map((kind) => [kind, [...LOAD_PREDICTORS[kind], ...ofKind(kind)]]),
  ) as unknown as PredictorChoices;
}

const choicesFor = (uses: readonly PluginUse[]): PredictorChoices =>
  choicesWith(uses.map(({ kind, source }) => ({ kind, mechanism: pluginMechanism(source, kind) })));

export function predictorsOf(config: MachineConfig): PredictorFactory {
  const { active, observing } = pluginUsesOf(config);
  return (host, oracle) => ({
    ...createLoadPredictors(config, host, oracle, choicesFor(active), choicesFor(observing)),
    plugin: [...active, ...observing].at(0)?.source.name,
  });
}
