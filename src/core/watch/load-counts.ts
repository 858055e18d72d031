/** What a profile counts of one static load. docs/reference/statistics.md defines each. */
import { onHost } from '../../base/compilable.js';
import type { Outcomes } from '../stats/accuracy-tracker.js';
import type { LoadWaits } from '../stats/counts.js';

/** Plain counts, so that an interval's are the difference of two. */
export interface LoadStatistics {
  loads: number;
  l1Misses: number;
  forwardedLoads: number;
  commitSlots: Record<'load' | 'memory' | 'dependence' | 'misspeculation', number>;
  loadWaits: LoadWaits;
  dependence: Record<
    'violations' | 'falseDependences' | 'predictedDependent' | 'bypasses' | 'wrongBypasses',
    number
  >;
  address: Outcomes;
  value: Outcomes;
  renaming: Outcomes;
  observers: Outcomes[];
  /** By PC, as an unsigned number. */
  stores: Record<number, { matches: number; violations: number }>;
}

/** A static store that a load has met, in a list of those. */
class Conflict {
  pc = 0;
  matches = 0;
  violations = 0;
  next: Conflict | undefined = undefined;
}

const newConflict = onHost(() => new Conflict(), { returns: () => [new Conflict()] });

/** The fields are flat, since compiled code is given one of these for each load that it finds. */
export class LoadCounts {
  loads = 0;
  l1Misses = 0;
  forwardedLoads = 0;
  loadSlots = 0;
  memorySlots = 0;
  dependenceSlots = 0;
  misspeculationSlots = 0;
  addressWait = 0;
  disambiguationWait = 0;
  memoryWait = 0;
  violations = 0;
  falseDependences = 0;
  predictedDependent = 0;
  bypasses = 0;
  wrongBypasses = 0;
  private conflicts: Conflict | undefined = undefined;

  constructor(readonly pc: number) {}

  conflictWith(storePc: number): Conflict {
    for (let known = this.conflicts; known !== undefined; known = known.next)
      if (known.pc === storePc) return known;
    const conflict = newConflict();
    conflict.pc = storePc;
    conflict.next = this.conflicts;
    this.conflicts = conflict;
    return conflict;
  }

  statistics(): Omit<LoadStatistics, 'address' | 'value' | 'renaming' | 'observers'> {
    const { loads, l1Misses, forwardedLoads } = this;
    const { violations, falseDependences, predictedDependent, bypasses, wrongBypasses } = this;
    const stores: LoadStatistics['stores'] = {};
    for (let each = this.conflicts; each !== undefined; each = each.next)
      stores[each.pc >>> 0] = { matches: each.matches, violations: each.violations };
    return {
      loads,
      l1Misses,
      forwardedLoads,
      commitSlots: {
        load: this.loadSlots,
        memory: this.memorySlots,
        dependence: this.dependenceSlots,
        misspeculation: this.misspeculationSlots,
      },
      loadWaits: {
        address: this.addressWait,
        disambiguation: this.disambiguationWait,
        memory: this.memoryWait,
      },
      dependence: { violations, falseDependences, predictedDependent, bypasses, wrongBypasses },
      stores,
    };
  }
}
