/** The machines of a comparison: named configurations crossed with axes, with the baseline first. */
import { SpeculaError } from '../../base/errors.js';
import { asText } from '../../base/printable.js';
import type { SettingValue } from '../../base/setting.js';
import { unknownName } from '../../base/suggest.js';
import { canonicalKey } from '../../config/layers/assignment.js';
import { type Layer, layerOf, machineLayers } from '../../config/layers/machine-file.js';
import { type Resolution, resolveMachines } from '../../config/resolve.js';
import type { Table } from '../../host/text/table-file.js';
import { NAME_KEY, type Point } from '../comparison.js';
import type { Axis } from './axis.js';

/** Where something was written: a place in a file, for messages, and the folder at which its paths start. */
export interface Origin {
  readonly file: string | undefined;
  readonly folder: string;
  /** The table as the file had it, for the lines of its keys. */
  readonly written?: Table;
}

export const FROM_OPTIONS: Origin = { file: undefined, folder: '.' };

export interface Settings {
  /** The one to start from, if these settings name it. */
  readonly machine: string | undefined;
  readonly table: Table;
  readonly origin: Origin;
}

export interface Configuration extends Settings {
  readonly name: string;
}

/** A configuration's name, or values for some of a point's keys. */
export type Baseline = string | Readonly<Record<string, SettingValue>>;

export interface Space {
  /** For every point. Later ones win. */
  readonly common: readonly Settings[];
  readonly configurations: readonly Configuration[];
  readonly axes: readonly Axis[];
  readonly baseline: Baseline | undefined;
}

interface Draft {
  readonly point: Point;
  readonly settings: readonly Settings[];
}

const MAX_RUNS = 100_000;

export function settingsOf({ machine, ...table }: Table, origin: Origin): Settings {
  return { machine: machine === undefined ? undefined : asText(machine), table, origin };
}

export function checkSize(runs: number): void {
  if (runs > MAX_RUNS)
    throw new SpeculaError(`the comparison has more than ${MAX_RUNS} runs. Vary fewer values, or split it.`);
}

/** An axis would silently undo what a configuration's name promises. */
function checkConfigurations({ configurations, axes }: Space): void {
  const varied = axes.flatMap(({ keys }) => keys);
  const names = new Set<string>();
  for (const { name, machine, table } of configurations) {
    if (names.has(name)) throw new SpeculaError(`two configurations are named "${name}". Rename one.`);
    names.add(name);
    const clash = layerOf({ ...table, machine }).values.find(([key]) => varied.includes(canonicalKey(key)));
    if (clash)
      throw new SpeculaError(`${clash[0]} is varied, and also set by the configuration "${name}". Drop one.`);
  }
}

function crossProduct({ common, configurations, axes }: Space, programs: number): Draft[] {
  let drafts: Draft[] = configurations.map((each) => ({
    point: { [NAME_KEY]: each.name },
    settings: [...common, each],
  }));
  if (drafts.length === 0) drafts = [{ point: {}, settings: common }];
  for (const { keys, steps, origin } of axes) {
    const twin = keys.find((key) => key in drafts[0].point);
    if (twin !== undefined)
      throw new SpeculaError(`${twin} is varied twice. Give all its values in one list.`);
    checkSize(drafts.length * steps.length * programs);
    const tables = steps.map((values) => Object.fromEntries(keys.map((key, at) => [key, values[at]])));
    drafts = drafts.flatMap(({ point, settings }) =>
      tables.map((table) => ({
        point: { ...point, ...table },
        settings: [...settings, settingsOf(table, origin)],
      })),
    );
  }
  return drafts;
}

/** The first point that has the baseline's values. A bare name is a value of the first key. */
function baselineOf(drafts: readonly Draft[], baseline: Baseline): Draft {
  const keys = Object.keys(drafts[0].point);
  if (keys.length === 0)
    throw new SpeculaError(
      'there is a baseline, and nothing to compare it with. Add configurations, or vary a setting.',
    );
  const wanted = layerOf(typeof baseline === 'string' ? { [keys[0]]: baseline } : baseline).values;
  let candidates = drafts;
  for (const [spelt, value] of wanted) {
    const key = canonicalKey(spelt);
    if (!keys.includes(key))
      throw new SpeculaError(
        `the baseline gives ${spelt}, which is not varied. It may give: ${keys.join(', ')}.`,
      );
    const values = [...new Set(candidates.map(({ point }) => String(point[key])))];
    candidates = candidates.filter(({ point }) => String(point[key]) === asText(value));
    if (candidates.length === 0)
      throw new SpeculaError(`in the baseline: ${unknownName(key, asText(value), values)}`);
  }
  return candidates[0];
}

/** Each machine file is read once, however many points use it. */
function resolveAll(drafts: readonly Draft[]): Resolution[] {
  const layersByMachine = new Map<string, Layer[]>();
  const machines = drafts.map(({ settings }) => {
    const naming = settings.findLast(({ machine }) => machine !== undefined);
    const place = [naming?.machine ?? 'default', naming?.origin.folder ?? '.'] as const;
    const layers = layersByMachine.get(place.join('\0')) ?? machineLayers(...place);
    layersByMachine.set(place.join('\0'), layers);
    const own = settings.map(({ table, origin }) =>
      layerOf(table, origin.folder, origin.file, origin.written),
    );
    return [...layers, ...own];
  });
  return resolveMachines(machines);
}

export function pointsOf(space: Space, programs: number): { points: Point[]; resolutions: Resolution[] } {
  checkConfigurations(space);
  const all = crossProduct(space, programs);
  const first = space.baseline === undefined ? all[0] : baselineOf(all, space.baseline);
  const drafts = [first, ...all.filter((draft) => draft !== first)];
  return { points: drafts.map(({ point }) => point), resolutions: resolveAll(drafts) };
}
