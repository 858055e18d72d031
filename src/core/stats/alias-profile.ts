import { rarely } from '../../base/compilable.js';
import { IntMap } from '../../base/int-map.js';

/** By the set of match counts that a static load has had, a bit for each of none, one and many. */
const STATIC_CLASSES = ['none', 'one', 'noneOrOne', 'many', 'noneOrMany', 'oneOrMany', 'any'] as const;
const DISTANCES = ['1', '2', '3-4', '5-8', '9-16', '17-32', '33-64', '65-128', '129+'] as const;

export interface AliasCounts {
  dynamic: Record<'none' | 'one' | 'many', number>;
  static: Record<(typeof STATIC_CLASSES)[number], number>;
  distance: Record<(typeof DISTANCES)[number], number>;
}

const zeros = (length: number): number[] => new Array<number>(length).fill(0);

function named<Name extends string>(names: readonly Name[], counts: readonly number[]): Record<Name, number> {
  return Object.fromEntries(names.map((name, index) => [name, counts[index]])) as Record<Name, number>;
}

/** How many stores in flight each committed load matches, and how far back the nearest is. */
export class AliasProfile {
  private readonly dynamic = zeros(3);
  private readonly classes = zeros(STATIC_CLASSES.length);
  private readonly distances = zeros(DISTANCES.length);
  private readonly seen = new IntMap();

  /** `matches` is 0, 1, or 2 for any more. */
  readonly add = (pc: number, matches: number, distance: number): void => {
    this.dynamic[matches]++;
    if (matches > 0) this.distances[Math.min(32 - Math.clz32(distance - 1), DISTANCES.length - 1)]++;
    const before = this.seen.get(pc);
    if ((before & (1 << matches)) === 0) this.reclassify(pc, before, before | (1 << matches));
  };

  /** A measurement starts. The counts stay, so the difference from now on is of the loads seen from now on. */
  forgetLoads(): void {
    this.seen.clear();
  }

  counts(): AliasCounts {
    return {
      dynamic: named(['none', 'one', 'many'], this.dynamic),
      static: named(STATIC_CLASSES, this.classes),
      distance: named(DISTANCES, this.distances),
    };
  }

  private reclassify(pc: number, before: number, after: number): void {
    rarely();
    if (before !== 0) this.classes[before - 1]--;
    this.classes[after - 1]++;
    this.seen.set(pc, after);
  }
}
