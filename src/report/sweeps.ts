/** Finds the numeric sweeps of a comparison: points whose machines differ in one number and nothing else. */

import { FIXED_SETTINGS, MECHANISM_KINDS } from '../config/schema.js';
import { type AnyRun, type Comparison, pointLabel } from '../study/comparison.js';
import { differingKeys, type Settings, settingsByPoint } from './variation.js';

export interface Series {
  /** Tells it from the sweep's other series. */
  readonly name: string;
  /** In rising order of the value. */
  readonly steps: readonly { readonly value: number; readonly point: number }[];
}

export interface Sweep {
  readonly key: string;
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

/** As the user gave them, unless a study's names hide the sweep, and so would name each step. */
function seriesNames(
  comparison: Comparison<AnyRun>,
  key: string,
  firsts: readonly number[],
  machines: readonly Settings[],
): string[] {
  const points = firsts.map((first) => comparison.points[first]);
  if (points.every((point) => key in point)) return points.map(({ [key]: _, ...rest }) => pointLabel(rest));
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
  return differing.flatMap((key) => {
    const groups = new Map<string, { value: number; point: number }[]>();
    for (const [point, machine] of machines.entries()) {
      const value = machine.get(key);
      if (typeof value !== 'number') continue;
      const rest = JSON.stringify(differing.map((other) => other !== key && machine.get(other)));
      groups.set(rest, [...(groups.get(rest) ?? []), { value, point }]);
    }
    const lines = [...groups.values()].filter((steps) => steps.some(({ value }) => value !== steps[0].value));
    if (lines.length === 0) return [];
    const firsts = lines.map(([{ point }]) => point);
    const names = seriesNames(comparison, key, firsts, machines);
    return {
      key,
      isZeroSpecial: firsts.some((first) => isZeroSpecial(key, machines[first])),
      series: lines.map((steps, index) => ({
        name: names[index],
        steps: steps.toSorted((a, b) => a.value - b.value),
      })),
    };
  });
}
