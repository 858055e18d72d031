/** What differs between the points of a comparison. A study's names hide that, so the machines are read too. */
import { isDeepStrictEqual } from 'node:util';
import { type AnyRun, type Comparison, keysOfPoints } from '../study/comparison.js';
import type { PredictorKind } from './measures.js';

/** A machine's settings by dotted key. A mechanism's name is under its kind, as in `--set value=stride`. */
export type Settings = ReadonlyMap<string, string | number | boolean>;

export function settingsOf(config: object, prefix = ''): Settings {
  return new Map(
    Object.entries(config).flatMap(([key, value]) => {
      if (typeof value !== 'object') return [[`${prefix}${key}`.replace(/^(\w+)\.name$/, '$1'), value]];
      return value === null ? [] : [...settingsOf(value, `${prefix}${key}.`)];
    }),
  );
}

export const settingsByPoint = ({ points, runs }: Comparison<AnyRun>): Settings[] =>
  points.map((_, index) => settingsOf(runs[index].config));

/** The keys that have more than one value, among the machines that have them. */
export function differingKeys(machines: readonly Settings[]): string[] {
  const keys = new Set(machines.flatMap((settings) => [...settings.keys()]));
  return [...keys].filter((key) => new Set(machines.flatMap((settings) => settings.get(key) ?? [])).size > 1);
}

export const pointKeys = ({ points }: Comparison<AnyRun>): string[] => keysOfPoints(points);

export function varies(comparison: Comparison<AnyRun>, kind: PredictorKind): boolean {
  const { points, runs } = comparison;
  return (
    pointKeys(comparison).some((key) => key.split('.')[0] === kind) ||
    points.some((_, index) => !isDeepStrictEqual(runs[index].config[kind], runs[0].config[kind]))
  );
}
