/** The costliest loads of a run, for a terminal. */
import { printable } from '../../base/printable.js';
import { counted, grouped } from '../../base/words.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import type { ProfiledLoad } from '../../run/insight/profile.js';
import type { TimedResult } from '../../study/sample/result.js';
import { columns, percent } from '../format.js';

/** The default of `--profile-top`. */
export const PROFILE_ROWS = 10;
const MOST_STORES = 3;

type Site = Pick<ProfiledLoad, 'pc' | 'instruction' | 'function' | 'source'>;

export const siteText = ({ pc, instruction, function: holder, source }: Site): string =>
  printable([pc, instruction, holder, source].filter((part) => part !== null).join('  '));

function costText({ cycles, commitSlots }: ProfiledLoad, result: TimedResult): string {
  const slots = cycles * result.config.core.commitWidth;
  const causes = Object.entries(commitSlots)
    .filter(([, lost]) => lost > 0)
    .sort(([, a], [, b]) => b - a)
    .map(([cause, lost]) => `${cause} ${percent(lost, Math.round(slots))}`);
  const total = `${counted(Math.round(cycles), 'cycle')}, ${percent(cycles, result.cycles)} of the run`;
  return causes.length > 0 ? `${total}: ${causes.join(', ')}` : total;
}

function predictorRows(load: ProfiledLoad, { config, observers }: TimedResult): string[][] {
  const { violations, falseDependences, predictedDependent, bypasses, wrongBypasses } = load.dependence;
  const score = (name: string, { eligible, predicted, correct }: ProfiledLoad['value']): string =>
    `${printable(name)}: coverage ${percent(predicted, eligible)}, accuracy ${percent(correct, predicted)}`;
  const dependence = [
    `${percent(predictedDependent, load.loads)} told to wait`,
    counted(violations, 'violation'),
    counted(falseDependences, 'false dependence'),
    ...(bypasses > 0
      ? [`${counted(bypasses, 'bypass', 'bypasses')}, ${percent(wrongBypasses, bypasses)} wrong`]
      : []),
  ];
  return [
    ...(violations + predictedDependent + bypasses > 0
      ? [['dependence', `${printable(config.dependence.name)}: ${dependence.join(', ')}`]]
      : []),
    ...DATA_KINDS.filter((kind) => config[kind].name !== 'none').map((kind) => [
      kind,
      score(config[kind].name, load[kind]),
    ]),
    ...observers.map(({ name }, at) => ['observer', score(name, load.observers[at])]),
  ];
}

function storeRows({ stores }: ProfiledLoad): string[][] {
  const rows = stores.slice(0, MOST_STORES).map((store) => {
    const counts = `${counted(store.matches, 'match', 'matches')}, ${counted(store.violations, 'violation')}`;
    return ['store', `${counts}: ${siteText(store)}`];
  });
  return stores.length > MOST_STORES
    ? [...rows, ['', `and ${grouped(stores.length - MOST_STORES)} more`]]
    : rows;
}

function loadLines(load: ProfiledLoad, rank: number, result: TimedResult): string[] {
  const { loads, l1Misses, forwardedLoads } = load;
  const rows = columns([
    ['cost', costText(load, result)],
    [
      'loads',
      `${grouped(loads)}: ${percent(l1Misses, loads)} missed the L1D, ${percent(forwardedLoads, loads)} forwarded`,
    ],
    ...predictorRows(load, result),
    ...storeRows(load),
  ]);
  return ['', `${String(rank).padStart(3)}. ${siteText(load)}`, ...rows.map((row) => `     ${row}`)];
}

/** Empty if the run was not profiled. */
export function costliestLoads(result: TimedResult, most: number): string {
  if (!result.profile) return '';
  const { loads } = result.profile;
  if (loads.length === 0) return '\nNo load committed, so the profile is empty.\n';
  const shown = loads.slice(0, most);
  const cycles = shown.reduce((sum, load) => sum + load.cycles, 0);
  const which = `${shown.length === loads.length ? '' : `${grouped(shown.length)} costliest of `}${counted(loads.length, 'load')}`;
  const lines = shown.flatMap((load, at) => loadLines(load, at + 1, result));
  return `\nThe ${which} took ${percent(cycles, result.cycles)} of the cycles.\n${lines.join('\n')}\n`;
}
