import { PC_BITS } from '../../base/pc-index.js';
import type { DependencePredictor, Gate, MemoryOp, PredictorContext } from '../contracts.js';
import { TableTraffic } from '../contracts.js';
import { InstancesInFlight } from './instances-in-flight.js';

export type PrivateMembership = 'unbounded' | 'unmerged' | 'single-store';

/**
 * Store sets without the tables: each load has a set of store PCs of its own, and waits for every
 * instance of them in flight. Nothing aliases or is cleared, and stores are not ordered.
 */
export class PrivateStoreSets implements DependencePredictor {
  readonly traffic = new TableTraffic();
  private readonly setOfLoad = new Map<number, number[]>();
  /** The set that each store joined last. */
  private readonly setOfStore = new Map<number, number[]>();
  private readonly stores: InstancesInFlight;
  private readonly storeNumbers: Int32Array;
  private readonly found: Int32Array;

  constructor(
    private readonly membership: PrivateMembership,
    { storeSlots }: PredictorContext,
  ) {
    this.stores = new InstancesInFlight(storeSlots);
    this.storeNumbers = new Int32Array(storeSlots);
    this.found = new Int32Array(storeSlots);
  }

  /** There is no bound, so this is what it holds now: a PC for each set that has members, and for each of them. */
  get storageBits(): number {
    let pcs = 0;
    for (const set of this.setOfLoad.values()) if (set.length > 0) pcs += 1 + set.length;
    return pcs * PC_BITS;
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    this.traffic.reads++;
    const set = this.setOfLoad.get(load.pc);
    if (set === undefined) return;
    for (let member = 0; member < set.length; member++) {
      const count = this.stores.olderThan(load, set[member], this.found);
      for (let at = count - 1; at >= 0; at--) gate.waitForStore(this.storeNumbers[this.found[at]]);
    }
  }

  predictStore(store: MemoryOp): void {
    this.stores.add(store);
    this.storeNumbers[store.slot] = store.storeNumber;
  }

  commitStore(store: MemoryOp): void {
    this.stores.remove(store);
  }

  squashStore(store: MemoryOp): void {
    this.stores.remove(store);
  }

  violation(load: MemoryOp, store: MemoryOp): void {
    this.traffic.reads++;
    const set = this.setOfLoad.get(load.pc) ?? [];
    if (set.includes(store.pc)) return;
    if (this.membership === 'single-store') set.pop();
    else if (this.membership === 'unmerged') this.leaveFor(set, store.pc);
    set.push(store.pc);
    this.setOfLoad.set(load.pc, set);
    this.traffic.writes++;
  }

  private leaveFor(set: number[], storePc: number): void {
    const former = this.setOfStore.get(storePc);
    this.setOfStore.set(storePc, set);
    if (former === undefined) return;
    former.splice(former.indexOf(storePc), 1);
    this.traffic.writes++;
  }
}
