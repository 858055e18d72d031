/** What a user's own predictors have counted. */
import { grouped } from '../../base/words.js';
import { isPluginName, PLUGIN_KINDS } from '../../plugins/load/source.js';
import { namedObservers } from '../../predict/observers.js';
import type { TimedResult } from '../../study/sample/result.js';

/** For the summary of a run. */
export function pluginRows(result: TimedResult): string[][] {
  const { config, observers } = result;
  const predictors = [
    ...PLUGIN_KINDS.map((kind) => ({ ...result[kind], name: config[kind].name, label: kind })),
    ...namedObservers(config.observers).map(({ name }, at) => ({
      ...observers[at],
      name,
      label: observers[at].name,
    })),
  ];
  return predictors.flatMap(({ name, label, events }) => {
    const counts = Object.entries(events).map(([event, count]) => `${event} ${grouped(count)}`);
    return isPluginName(name) && counts.length > 0 ? [['counters', `${label}: ${counts.join(', ')}`]] : [];
  });
}
