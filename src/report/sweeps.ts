/** Finds the numeric sweeps of a comparison: points whose machines differ in one number, and in what varies in step with it. */

import { FIXED_SETTINGS, MECHANISM_KINDS } from '../config/schema.js';
import { type AnyRun, type Comparison, follows, type Point, pointLabel } from '../study/comparison.js';
import { differingKeys, pointKeys, type Settings, settingsByPoint } from './variation.js';

export interface Series {
  /** Tells it from the sweep's other series. */
  readonly name: string;
  /** In rising order of the value. */
  readonly steps: readonly { readonly value: number; readonly point: number }[];
}

export interface Sweep {
  readonly key: string;
  /** The other keys of its axis, each with its values as `key` rises. */
  readonly inStep: ReadonlyMap<string, readonly string[]>;
  /** Whether 0 may stand for something else, such as no limit, and so is not the least of the values. */
  readonly isZeroSpecial: boolean;
  readonly series: readonly Series[];
}

/** Such a setting's help says what 0 means. Nothing is known of a plug-in's. */
function isZeroSpecial(key: string, machine: Settings): boolean {
  const [kind, parameter] = key.split('.');
  const mechanism = MECHANISM_KINDS.get(kind)?.choices.find(({ name }) => name === machine.get(kind));
  const setting = FIXED_SETTINGS.get(key) ?? mechanism?.parameters[parameter];
  return !setting || /\b0\b/.test(setting.help);
}

const without = (point: Point, keys: readonly string[]): Point =>
  Object.fromEntries(Object.entries(point).filter(([key]) => !keys.includes(key)));

/** As the user gave them, unless a study's names hide the sweep, and so would name each step. */
function seriesNames(
  comparison: Comparison<AnyRun>,
  key: string,
  inStep: readonly string[],
  firsts: readonly number[],
  machines: readonly Settings[],
): string[] {
  const points = firsts.map((first) => comparison.points[first]);
  if (points.every((point) => key in point))
    return points.map((point) => pointLabel(without(point, [key, ...inStep])));
  const differing = differingKeys(firsts.map((first) => machines[first])).filter((other) => other !== key);
  const namesBy = (keys: readonly string[]): string[] =>
    firsts.map((first) =>
      keys
        .flatMap((other) => (machines[first].has(other) ? `${other}=${machines[first].get(other)}` : []))
        .join(' '),
    );
  const short = namesBy(differing.filter((other) => !other.includes('.')));
  return new Set(short).size === short.length ? short : namesBy(differing);
}

export function sweepsOf(comparison: Comparison<AnyRun>): Sweep[] {
  const machines = settingsByPoint(comparison);
  const differing = differingKeys(machines);
  const { points } = comparison;
  const given = pointKeys(comparison);
  const numeric = given.filter((key) => machines.some((machine) => typeof machine.get(key) === 'number'));
  // An axis of several keys is drawn once, by the first number that tells its steps apart.
  const isLed = (key: string): boolean =>
    numeric.some(
      (other, at) =>
        follows(points, key, [other]) && (at < numeric.indexOf(key) || !follows(points, other, [key])),
    );
  return differing.flatMap((key) => {
    if (numeric.includes(key) && isLed(key)) return [];
    const inStep = numeric.includes(key)
      ? given.filter((other) => other !== key && follows(points, other, [key]))
      : [];
    const groups = new Map<string, { value: number; point: number }[]>();
    for (const [point, machine] of machines.entries()) {
      const value = machine.get(key);
      if (typeof value !== 'number') continue;
      const rest = JSON.stringify(
        inStep.length > 0
          ? without(points[point], [key, ...inStep])
          : differing.map((other) => other !== key && machine.get(other)),
      );
      groups.set(rest, [...(groups.get(rest) ?? []), { value, point }]);
    }
    const lines = [...groups.values()].filter((steps) => steps.some(({ value }) => value !== steps[0].value));
    if (lines.length === 0) return [];
    const firsts = lines.map(([{ point }]) => point);
    const names = seriesNames(comparison, key, inStep, firsts, machines);
    const pointAt = new Map(
      lines
        .flat()
        .sort((a, b) => a.value - b.value)
        .map(({ value, point }) => [value, points[point]]),
    );
    return {
      key,
      inStep: new Map(
        inStep.map((other) => [other, [...pointAt.values()].map((point) => String(point[other]))]),
      ),
      isZeroSpecial: firsts.some((first) => isZeroSpecial(key, machines[first])),
      series: lines.map((steps, index) => ({
        name: names[index],
        steps: steps.toSorted((a, b) => a.value - b.value),
      })),
    };
  });
}
