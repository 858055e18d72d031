/** Puts the profiles of a run's intervals together into an estimate for the whole run. */
import { groupBy, sum } from '../../base/lists.js';
import { byConflicts, byCost, type Profile } from './profile.js';

interface Share<T> {
  readonly item: T;
  readonly scale: number;
}

const within = <T, Part>(shares: readonly Share<T>[], part: (item: T) => readonly Part[]): Share<Part>[] =>
  shares.flatMap(({ item, scale }) => part(item).map((inner) => ({ item: inner, scale })));

const groupsOf = <T>(shares: readonly Share<T>[], keyOf: (item: T) => unknown): Share<T>[][] =>
  groupBy(shares, ({ item }) => keyOf(item));

/** The items have one shape. Each count is a rounded sum, as in the rest of the result, and text is the first's. */
function weighted<T>(shares: readonly Share<T>[]): T {
  const [{ item: first }] = shares;
  if (typeof first === 'number')
    return Math.round(sum(shares.map(({ item, scale }) => Number(item) * scale))) as T;
  if (typeof first !== 'object' || first === null) return first;
  const entries = Object.keys(first).map((key) => [
    key,
    weighted(shares.map(({ item, scale }) => ({ item: item[key as keyof T], scale }))),
  ]);
  return Array.isArray(first) ? (entries.map(([, value]) => value) as T) : Object.fromEntries(entries);
}

/** `scales` has what each profile's counts are multiplied by. */
export function weightedProfile(
  profiles: readonly Profile[],
  scales: readonly number[],
  commitWidth: number,
): Profile {
  const all = profiles.map((item, at) => ({ item, scale: scales[at] }));
  const loads = groupsOf(
    within(all, (profile) => profile.loads),
    ({ pc }) => pc,
  ).map((shares) => {
    const load = weighted(shares.map(({ item, scale }) => ({ item: { ...item, stores: [] }, scale })));
    const stores = groupsOf(
      within(shares, (each) => each.stores),
      ({ pc }) => pc,
    ).map(weighted);
    return {
      ...load,
      cycles: sum(Object.values(load.commitSlots)) / commitWidth,
      stores: stores.sort(byConflicts),
    };
  });
  const functions = groupsOf(
    within(all, (profile) => profile.functions),
    ({ name }) => name,
  ).map((shares) => {
    const slots = sum(shares.map(({ item, scale }) => item.cycles * commitWidth * scale));
    return { ...weighted(shares), cycles: Math.round(slots) / commitWidth };
  });
  return { loads: loads.sort(byCost), functions: functions.sort((a, b) => b.cycles - a.cycles) };
}
