import type { HierarchyCounts } from '../mem/hierarchy.js';
import type { Pipeline } from './pipeline.js';
import type { AliasCounts } from './state/alias-profile.js';
import type { ArbCounts, DependenceCounts, MessageCounts } from './state/counts.js';

interface Guesses {
  eligible: number;
  predicted: number;
  correct: number;
}

/** Counts alone, so that an interval's are the difference of two snapshots. */
export interface Statistics extends HierarchyCounts {
  instructions: number;
  cycles: number;
  loads: number;
  stores: number;
  forwardedLoads: number;
  issued: number;
  branches: { committed: number; mispredicted: number; falseRedirects: number };
  wrongPath: { fetched: number; executed: number; loads: number };
  dependence: DependenceCounts & { predictedIndependent: number; tableReads: number; tableWrites: number };
  aliasing: AliasCounts;
  arb: ArbCounts;
  messages: MessageCounts;
  address: Guesses;
  value: Guesses;
  recovery: { squashes: number; reissued: number };
}

/** Everything counted so far, over `cycles` cycles. */
export function snapshot({ counts, hierarchy, dependence }: Pipeline, cycles: number): Statistics {
  return {
    instructions: counts.instructions,
    cycles,
    loads: counts.loads,
    stores: counts.stores,
    forwardedLoads: counts.forwardedLoads,
    issued: counts.issued,
    branches: {
      committed: counts.branches,
      mispredicted: counts.mispredicted,
      falseRedirects: counts.falseRedirects,
    },
    wrongPath: {
      fetched: counts.wrongPathFetched,
      executed: counts.wrongPathExecuted,
      loads: counts.wrongPathLoads,
    },
    dependence: {
      ...counts.dependence,
      predictedIndependent: counts.loads - counts.dependence.predictedDependent,
      tableReads: dependence.traffic?.reads ?? 0,
      tableWrites: dependence.traffic?.writes ?? 0,
    },
    aliasing: counts.aliasing.counts(),
    arb: { ...counts.arb },
    messages: { ...counts.messages },
    address: { ...counts.address },
    value: { ...counts.value },
    recovery: { squashes: counts.squashes, reissued: counts.reissued },
    ...hierarchy.counts(),
  };
}

export function difference<T extends object>(end: T, start: T): T {
  const entries = Object.entries(end).map(([key, value]) => {
    const before = start[key as keyof T];
    return [key, typeof before === 'number' ? value - before : difference(value, before as object)];
  });
  return Object.fromEntries(entries);
}
