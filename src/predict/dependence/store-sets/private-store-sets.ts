import { onHost } from '../../../base/compilable.js';
import { IntList } from '../../../base/int-list.js';
import { PC_BITS } from '../../../base/pc-index.js';
import { PcMap } from '../../../base/pc-map.js';
import type { DependencePredictor, Gate, MemoryOp, PredictorContext } from '../../contracts.js';
import { TableTraffic } from '../../contracts.js';
import { InstancesInFlight } from '../../parts/instances-in-flight.js';

export type PrivateMembership = 'unbounded' | 'unmerged' | 'single-store';

/** An instruction's set of store PCs: a load's own, or the one that a store joined last. */
class Membership {
  stores: IntList | undefined = undefined;

  constructor(readonly pc: number) {}
}

const newSet = onHost(() => new IntList(), { returns: () => [new IntList()] });

/**
 * Store sets without the tables: each load has a set of store PCs of its own, and waits for every
 * instance of them in flight. Nothing aliases or is cleared, and stores are not ordered.
 */
export class PrivateStoreSets implements DependencePredictor {
  readonly traffic = new TableTraffic();
  private readonly ofLoad = new PcMap((pc) => new Membership(pc));
  private readonly ofStore = new PcMap((pc) => new Membership(pc));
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

  /** There is no bound, so this is what it holds now: a PC for each set in use, and for each member. */
  get storageBits(): number {
    let pcs = 0;
    for (const { stores } of this.ofLoad.values()) if (stores?.count) pcs += 1 + stores.count;
    return pcs * PC_BITS;
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    this.traffic.reads++;
    const set = this.ofLoad.at(load.pc).stores;
    if (set === undefined) return;
    for (let member = 0; member < set.count; member++) {
      const count = this.stores.olderThan(load, set.at(member), this.found);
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
    const ofLoad = this.ofLoad.at(load.pc);
    ofLoad.stores ??= newSet();
    const set = ofLoad.stores;
    if (set.indexOf(store.pc) >= 0) return;
    if (this.membership === 'single-store') set.clear();
    else if (this.membership === 'unmerged') this.leaveFor(set, store.pc);
    set.push(store.pc);
    this.traffic.writes++;
  }

  private leaveFor(set: IntList, storePc: number): void {
    const ofStore = this.ofStore.at(storePc);
    const former = ofStore.stores;
    ofStore.stores = set;
    if (former === undefined) return;
    former.removeAt(former.indexOf(storePc));
    this.traffic.writes++;
  }
}
