/** `--versus`: which point each point's speedup is over. That point is its reference. */
import { SpeculaError } from '../../base/errors.js';
import { asText, printable } from '../../base/printable.js';
import { parseCount, parseEntries } from '../../base/quantity.js';
import type { SettingValue } from '../../base/setting.js';
import { didYouMean } from '../../base/suggest.js';
import { layerOf } from '../../config/layers/machine-file.js';
import { settingsNamed } from '../../config/schema.js';
import type { MachineConfig } from '../../core/settings.js';
import type { Refuse } from '../../host/text/file-keys.js';
import { isTable, type Table } from '../../host/text/table-file.js';
import {
  type AnyRun,
  type Comparison,
  follows,
  keysOfPoints,
  type Point,
  pointLabel,
} from '../comparison.js';
import { keysOf, valuesFor } from './axis.js';

/** `KEY=VALUE`, a list of those, or values by key. */
export type Versus = string | readonly string[] | Readonly<Record<string, SettingValue>>;

const MOST_CHOICES = 12;

function refuse(message: string): never {
  throw new SpeculaError(printable(message));
}

/** The values by canonical key. Whether any point has them is for `versusAmong` to say. */
export function parseVersus(given: Versus, refuseIt: Refuse = refuse): Point {
  const split = (text: string): [string, string] => {
    const [, key, value] =
      /^\s*([^=\s][^=]*)=\s*(\S.*?)\s*$/s.exec(text) ??
      refuseIt(
        `--versus takes the form KEY=VALUE, as in value=none or configuration=NAME, not "${printable(text)}".`,
      );
    return [key, value];
  };
  const pairs = isTable(given) ? layerOf(given as Table).values : ([given].flat() as string[]).map(split);
  if (pairs.length === 0) refuseIt('versus is empty. Give it a varied key and a value, as in "value=none".');
  const values = new Map<string, SettingValue>();
  for (const [name, item] of pairs) {
    const keys = keysOf(name, refuseIt);
    for (const [at, value] of valuesFor(keys, item, refuseIt).entries()) {
      if (typeof value === 'object') refuseIt(`versus takes one value of ${keys[at]}, not ${asText(value)}.`);
      if (String(values.get(keys[at]) ?? value) !== String(value))
        refuseIt(`--versus gives ${keys[at]} both ${values.get(keys[at])} and ${value}. Drop one.`);
      values.set(keys[at], value);
    }
  }
  return Object.fromEntries(values);
}

const settingAt = (config: MachineConfig, key: string): unknown =>
  key.split('.').reduce((node: unknown, name) => (isTable(node) ? node[name] : undefined), config);

/** What the text may mean to the setting. Of a plug-in's parameter, only the resolved values are known. */
function readingsOf(key: string, value: SettingValue): unknown[] {
  const known = settingsNamed(key).flatMap(({ schema }) => schema().safeParse(value).data ?? []);
  const text = String(value);
  return known.length > 0
    ? known
    : [parseEntries(text), parseCount(text), Number(text)].filter(Number.isFinite);
}

/** The value as the points have it, which may be `1k` for 1024. */
function spellingOf(
  key: string,
  wanted: SettingValue,
  points: readonly Point[],
  configs: readonly MachineConfig[],
): SettingValue {
  const readings = readingsOf(key, wanted);
  const found =
    points.find((point) => String(point[key]) === String(wanted)) ??
    points.find(
      (point, at) =>
        key in point && readings.includes(settingAt(configs[at], key) ?? readingsOf(key, point[key])[0]),
    );
  if (found) return found[key];
  const values = [...new Set(points.flatMap((point) => (key in point ? String(point[key]) : [])))];
  const choices =
    values.slice(0, MOST_CHOICES).join(', ') + (values.length > MOST_CHOICES ? ' and more' : '');
  const remedy = /,.*=/.test(String(wanted))
    ? 'For several keys, repeat --versus.'
    : `Add it to those that are compared, or choose from: ${choices}.`;
  return refuse(`--versus gives ${key}=${wanted}, which no point has. ${remedy}`);
}

/**
 * `given` as the points spell it, with the keys that vary in step with its own. So one key of an axis names the
 * whole step. It is refused unless every point has a reference.
 */
export function versusAmong(
  given: Point,
  points: readonly Point[],
  configs: readonly MachineConfig[],
): Point {
  const varied = keysOfPoints(points);
  const keys = Object.keys(given);
  for (const key of keys.filter((each) => !varied.includes(each))) {
    const remedy =
      varied.length > 0 ? `Vary it, or choose from: ${varied.join(', ')}.` : 'Vary it, or drop --versus.';
    refuse(`--versus gives ${key}, which is not varied.${didYouMean(key, varied)} ${remedy}`);
  }
  const values = Object.fromEntries(keys.map((key) => [key, spellingOf(key, given[key], points, configs)]));
  const holder =
    points.find((point) => hasValues(point, values)) ??
    refuse(
      `--versus gives ${pointLabel(values)}, which no point has together. Choose the values of one point.`,
    );
  const inStep = varied.filter((key) => key in holder && !(key in values) && follows(points, key, keys));
  const versus = { ...values, ...Object.fromEntries(inStep.map((key) => [key, holder[key]])) };
  referencesAmong(versus, points, configs);
  return versus;
}

const hasValues = (point: Point, values: Point): boolean =>
  Object.entries(values).every(([key, value]) => String(point[key]) === String(value));

/** A parameter that the reference's own predictor lacks, such as `value.entries` under `none`, need not be the same. */
function referencesAmong(
  versus: Point,
  points: readonly Point[],
  configs: readonly MachineConfig[],
): number[] {
  const others = keysOfPoints(points).filter((key) => !(key in versus));
  const identityOf = (point: Point, keys: readonly string[]): string =>
    JSON.stringify(keys.map((key) => [key, String(point[key])]));
  const keySets = new Map([[others.join(), others]]);
  const byIdentity = new Map<string, number>();
  for (const [at, point] of points.entries()) {
    if (!hasValues(point, versus)) continue;
    const used = others.filter((key) => !key.includes('.') || settingAt(configs[at], key) !== undefined);
    keySets.set(used.join(), used);
    for (const identity of [identityOf(point, others), identityOf(point, used)])
      if (!byIdentity.has(identity)) byIdentity.set(identity, at);
  }
  return points.map((point, at) => {
    if (hasValues(point, versus)) return at;
    const [reference] = [...keySets.values()].flatMap(
      (keys) => byIdentity.get(identityOf(point, keys)) ?? [],
    );
    return (
      reference ??
      refuse(
        `--versus leaves ${pointLabel(point)} with nothing to be compared with, as there is no point ` +
          `${pointLabel({ ...point, ...versus })}. Add that point, or give --versus a value for each key of the axis.`,
      )
    );
  });
}

export const configsOf = ({ points, runs }: Comparison<AnyRun>): MachineConfig[] =>
  points.map((_, point) => runs[point].config);

/** For each point, the number of its reference, counting from 0. A reference is its own. */
export function referencesOf(comparison: Comparison<AnyRun>): number[] {
  const { versus, points } = comparison;
  return versus ? referencesAmong(versus, points, configsOf(comparison)) : points.map(() => 0);
}
