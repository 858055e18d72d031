import type { HierarchyCounts } from '../../mem/hierarchy.js';
import type { Shared } from '../pipeline.js';
import type { PredictionStatistics } from './accuracy-tracker.js';
import type { AliasCounts } from './alias-profile.js';
import type { AnyPathCounts, ArbCounts, DependenceCounts, LoadWaits, MessageCounts } from './counts.js';
import type { StallCycles } from './full-stalls.js';
import { countsOf } from './prediction-counts.js';
import type { CommitSlots } from './stall-accounting.js';

type Uses = Shared<'clock' | 'counts' | 'hierarchy' | 'stalls' | 'dependence' | 'dataPredictors' | 'config'>;

/** Counts alone, so that an interval's are the difference of two snapshots. */
export interface Statistics extends HierarchyCounts, PredictionStatistics {
  instructions: number;
  uncountedCalls: number;
  cycles: number;
  loads: number;
  stores: number;
  forwardedLoads: number;
  issued: number;
  commitSlots: CommitSlots;
  stalls: StallCycles;
  branches: { committed: number; mispredicted: number; falseRedirects: number };
  wrongPath: { fetched: number; executed: number; loads: number };
  anyPath: AnyPathCounts;
  dependence: DependenceCounts & {
    predictedIndependent: number;
    tableReads: number;
    tableWrites: number;
    events: Record<string, number>;
  };
  aliasing: AliasCounts;
  arb: ArbCounts;
  messages: MessageCounts;
  loadWaits: LoadWaits;
  recovery: { squashes: number; reissued: number; wrongGuesses: number; issuedAgain: number };
}

/** Everything counted so far, over `cycles` cycles. */
export function snapshot(pipeline: Uses, cycles: number): Statistics {
  const { config, counts, hierarchy, dependence, dataPredictors } = pipeline;
  const uncountedCalls = config.core.countSystemCalls ? 0 : counts.systemCalls;
  return {
    instructions: counts.instructions - uncountedCalls,
    uncountedCalls,
    cycles,
    loads: counts.loads,
    stores: counts.stores,
    forwardedLoads: counts.forwardedLoads,
    issued: counts.issued,
    commitSlots: pipeline.stalls.slots(),
    // Snapshots are taken in commit, before this cycle's dispatch and rename.
    stalls: counts.stalls.before(pipeline.clock.now),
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
    anyPath: { ...counts.anyPath },
    dependence: {
      ...counts.dependence,
      predictedIndependent: counts.loads - counts.dependence.predictedDependent,
      tableReads: dependence.traffic?.reads ?? 0,
      tableWrites: dependence.traffic?.writes ?? 0,
      events: countsOf(dependence.events),
    },
    aliasing: counts.aliasing.counts(),
    arb: { ...counts.arb },
    messages: { ...counts.messages },
    loadWaits: { ...counts.loadWaits },
    ...dataPredictors.accuracy.statistics(),
    recovery: {
      squashes: counts.squashes,
      reissued: counts.reissued,
      wrongGuesses: counts.wrongGuesses,
      issuedAgain: counts.issuedAgain,
    },
    ...hierarchy.counts(),
  };
}

/** The instructions as the emulator counts them, which is how `limit` and intervals do. */
export const lengthOf = (counts: Pick<Statistics, 'instructions' | 'uncountedCalls'>): number =>
  counts.instructions + counts.uncountedCalls;

/** A count that `start` lacks was 0 then. */
export function difference<T extends object>(end: T, start: T): T {
  const entries = Object.entries(end).map(([key, value]) => {
    const before = start[key as keyof T];
    return [
      key,
      typeof value === 'number' ? value - Number(before ?? 0) : difference(value, (before ?? {}) as object),
    ];
  });
  return Array.isArray(end) ? (entries.map(([, value]) => value) as T) : Object.fromEntries(entries);
}
