/**
 * Selective speculation: a load that has violated three times is not speculated. It waits until every
 * older store has both its address and its data, until the table is next cleared.
 * Moshovos and Sohi, "Memory Dependence Speculation Tradeoffs in Centralized, Continuous-Window
 * Superscalar Processors", HPCA 2000, sections 2.1 and 3.5, whose machine is `lsu.splitStores = false`.
 * The paper leaves the table's management open: here tags are full, replacement is LRU, and every
 * violation counts as it is found, on a wrong path too.
 */
import { mechanism } from '../../base/setting.js';
import type { DependencePredictor, Gate, MemoryOp, PredictorContext, TableTraffic } from '../contracts.js';
import { counterParameters, ViolationCounters } from './parts/violation-counters.js';
import { waysConflict } from './parts/ways.js';

class Selective implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic: TableTraffic;

  constructor(private readonly counters: ViolationCounters) {
    this.storageBits = counters.storageBits;
    this.traffic = counters.traffic;
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    if (this.counters.isSaturated(load.pc)) gate.waitForAllStores();
  }

  violation(load: MemoryOp): void {
    this.counters.increment(load.pc);
  }
}

export const selective = mechanism({
  name: 'selective',
  description: 'A load that keeps violating waits for the address and data of every older store',
  paper: 'Moshovos and Sohi, HPCA 2000, sections 2.1 and 3.5',
  parameters: counterParameters('load'),
  conflict: waysConflict,
  create: (parameters, { clock }: PredictorContext) =>
    new Selective(new ViolationCounters(parameters, clock)),
});
