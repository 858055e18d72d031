/**
 * Store barrier: a store that has caused three violations holds back every younger load until it has
 * issued, until the table is next cleared. Barriers do not wait for one another.
 * Moshovos and Sohi, "Memory Dependence Speculation Tradeoffs in Centralized, Continuous-Window
 * Superscalar Processors", HPCA 2000, sections 2.1 and 3.5, whose machine is `lsu.splitStores = false`.
 * Section 2.1 has loads wait for the store's address; we follow 3.5, where they wait for its data too.
 * The paper leaves the table's management open: here tags are full, replacement is LRU, and every
 * violation counts as it is found, on a wrong path too. A load meets the barriers that stand when it
 * has its address, so in a split window it passes one that is fetched later.
 */
import { isBefore } from '../../base/position.js';
import { mechanism } from '../../base/setting.js';
import type { DependencePredictor, Gate, MemoryOp, PredictorContext, TableTraffic } from '../contracts.js';
import { counterParameters, ViolationCounters } from './parts/violation-counters.js';
import { waysConflict } from './parts/ways.js';

class StoreBarrier implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic: TableTraffic;
  /** The numbers of the barriers in flight: a ring, in program order. */
  private readonly barriers: Int32Array;
  private head = 0;
  private count = 0;

  constructor(
    private readonly counters: ViolationCounters,
    private readonly context: PredictorContext,
  ) {
    this.storageBits = counters.storageBits;
    this.traffic = counters.traffic;
    this.barriers = new Int32Array(context.storeSlots);
  }

  predictStore({ pc, storeNumber }: MemoryOp): void {
    if (!this.counters.isSaturated(pc)) return;
    const { barriers } = this;
    let rank = this.count++;
    // In a split window, younger stores may have come first.
    for (; rank > 0 && isBefore(storeNumber, barriers[this.indexOf(rank - 1)]); rank--)
      barriers[this.indexOf(rank)] = barriers[this.indexOf(rank - 1)];
    barriers[this.indexOf(rank)] = storeNumber;
  }

  loadReady(load: MemoryOp, gate: Gate): void {
    // The youngest is likely to issue last, which saves waking the load for each of the others.
    for (let rank = this.count - 1; rank >= 0; rank--) {
      const barrier = this.barriers[this.indexOf(rank)];
      if (isBefore(barrier, load.storeNumber) && !this.context.stores.at(barrier).hasIssued)
        gate.waitForStore(barrier);
    }
  }

  violation(_load: MemoryOp, store: MemoryOp): void {
    this.counters.increment(store.pc);
  }

  commitStore(store: MemoryOp): void {
    if (this.count === 0 || this.barriers[this.head] !== store.storeNumber) return;
    this.head = this.indexOf(1);
    this.count--;
  }

  squashStore(store: MemoryOp): void {
    if (this.count > 0 && this.barriers[this.indexOf(this.count - 1)] === store.storeNumber) this.count--;
  }

  private indexOf(rank: number): number {
    return (this.head + rank) & (this.barriers.length - 1);
  }
}

export const storeBarrier = mechanism({
  name: 'store-barrier',
  description: 'A store that keeps causing violations holds back every younger load until it issues',
  paper: 'Moshovos and Sohi, HPCA 2000, sections 2.1 and 3.5',
  parameters: counterParameters('store'),
  conflict: waysConflict,
  create: (parameters, context: PredictorContext) =>
    new StoreBarrier(new ViolationCounters(parameters, context.clock), context),
});
