/** `compare --profile`: the functions and loads whose cycles changed most between a point and its reference. */
import { printable } from '../base/printable.js';
import { grouped } from '../base/words.js';
import type { Profile } from '../run/insight/profile.js';
import { type AnyRun, type Comparison, pointLabel } from '../study/comparison.js';
import { referencesOf } from '../study/design/versus.js';
import { columns } from './format.js';
import { hasTiming, isEstimated } from './measures.js';
import { PROFILE_ROWS, siteText } from './terminal/profile.js';
import { runLabel } from './terminal/table.js';

/** Each row has the change, the cycles before and after, and the place in the program. */
export interface ChangeTable {
  readonly headings: readonly string[];
  readonly rows: readonly string[][];
}

export interface ProfileChange {
  /** The two runs. */
  readonly title: string;
  /** Their cycles. */
  readonly summary: string;
  /** Without those in which nothing changed. */
  readonly tables: readonly ChangeTable[];
}

export const CHANGES_TITLE = 'Where the cycles changed';
export const CHANGES_NOTE =
  "A function has all the cycles of its own instructions, and none of its callees'. A load has the cycles that commit lost because of it.";

/** By a key that is the same on every machine. */
type Costs = Map<string, { readonly place: string; readonly cycles: number }>;

const COSTS: Record<string, (profile: Profile) => Costs> = {
  // Earlier releases did not profile functions.
  function: ({ functions = [] }) =>
    new Map(
      functions.map(({ name, cycles }) => [name ?? '', { place: printable(name ?? '(no symbol)'), cycles }]),
    ),
  load: ({ loads }) =>
    new Map(loads.map((load) => [load.pc, { place: siteText(load), cycles: load.cycles }])),
};

const signed = (change: number): string =>
  (change > 0 ? '+' : change < 0 ? '-' : '') + grouped(Math.abs(change));

/** A profile lists all that ran, so what one side lacks cost nothing there. */
function changeRows(before: Costs, after: Costs, most: number): string[][] {
  return [...new Map([...before, ...after])]
    .map(([key, { place }]) => {
      const [old, now] = [before, after].map((costs) => Math.round(costs.get(key)?.cycles ?? 0));
      return { place, old, now };
    })
    .filter(({ old, now }) => old !== now)
    .sort((a, b) => Math.abs(b.now - b.old) - Math.abs(a.now - a.old))
    .slice(0, most)
    .map(({ place, old, now }) => [signed(now - old), grouped(old), grouped(now), place]);
}

/** One for each profiled run whose reference was profiled too. */
export function profileChanges(comparison: Comparison<AnyRun>, most = PROFILE_ROWS): ProfileChange[] {
  const { points, runs } = comparison;
  const references = referencesOf(comparison);
  return runs.flatMap((after, index) => {
    const point = index % points.length;
    const before = runs[index - point + references[point]];
    if (references[point] === point || !hasTiming(before) || !hasTiming(after)) return [];
    const [old, now] = [before.profile, after.profile];
    if (!old || !now) return [];
    const tables = Object.entries(COSTS).map(([noun, costsOf]) => ({
      headings: ['change', 'before', 'after', noun],
      rows: changeRows(costsOf(old), costsOf(now), most),
    }));
    return {
      title: `${runLabel(comparison, index)}, against ${printable(pointLabel(points[references[point]]))}`,
      summary:
        `${signed(after.cycles - before.cycles)} cycles, from ${grouped(before.cycles)} to ${grouped(after.cycles)}` +
        (isEstimated(after) ? ', estimated' : ''),
      tables: tables.filter(({ rows }) => rows.length > 0),
    };
  });
}

export function changeLines({ title, summary, tables }: ProfileChange): string[] {
  const rows = tables.flatMap(({ headings, rows: body }) => [[...headings], ...body]);
  const lines = rows.length > 0 ? columns(rows, { colAligns: ['right', 'right', 'right', 'left'] }) : [];
  return [title, `  ${summary}`, ...lines.map((line) => `  ${line}`)];
}
