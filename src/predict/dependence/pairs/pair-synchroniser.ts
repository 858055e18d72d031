import { IntList } from '../../../base/int-list.js';
import type {
  DependencePredictor,
  Gate,
  LoadOutcome,
  MemoryAccess,
  MemoryOp,
  PredictorContext,
} from '../../contracts.js';
import { TableTraffic } from '../../contracts.js';
import { Member, OrderedLists } from '../../parts/ordered-lists.js';
import { PairTable } from './pair-table.js';
import { Edge, SynchronisationTable } from './synchronisation-table.js';

export const ADDRESS_BITS = 64;

/** The pairs that a load in flight has been predicted with. */
class LoadInfo {
  hasLookedUp = false;
  address = 0;
  storeNumber = 0;
  instructionNumber = 0;
  readonly storePcs = new IntList();
  /** Beside each, 1 if it has signalled and 0 if not. */
  readonly signals = new IntList();

  record(storePc: number, isSignalled: boolean): void {
    const at = this.storePcs.indexOf(storePc);
    if (at >= 0) this.signals.set(at, Number(isSignalled));
    else {
      this.storePcs.push(storePc);
      this.signals.push(Number(isSignalled));
    }
  }

  lacksSignal(): boolean {
    return this.signals.indexOf(0) >= 0;
  }

  clear(): void {
    this.hasLookedUp = false;
    this.storePcs.clear();
    this.signals.clear();
  }
}

export interface PairOptions {
  readonly entries: number;
  readonly syncEntries: number;
  readonly replacement: 'lru' | 'random';
  /** Whether a new MDST entry may take that of a waiting load. */
  readonly replacesEmpty: boolean;
}

/**
 * Loads and stores that have violated, synchronised in pairs through an MDPT and an MDST. As it
 * stands, every pair in the MDPT is predicted and the data address is the tag.
 */
export class PairSynchroniser implements DependencePredictor {
  readonly traffic = new TableTraffic();
  protected readonly pairs: PairTable;
  protected readonly conditions: SynchronisationTable;
  protected readonly loads: LoadInfo[];
  protected tagsByAddress = true;
  private readonly edge = new Edge();
  /** By store slot: whether it has signalled, and with what address. */
  private readonly hasSignalled: Uint8Array;
  private readonly signalledAddress: Int32Array;
  /** Each waiting load, in the list of an older store that has yet to issue. */
  private readonly blocked: OrderedLists;
  /** The load of the latest violation, until it is squashed or has claimed its signal. */
  private violatedSlot: number = Member.None;
  private readonly violatedEdge = new Edge();
  private unissuedViolator: number = Member.None;

  constructor(
    { entries, syncEntries, replacement, replacesEmpty }: PairOptions,
    private readonly context: PredictorContext,
  ) {
    const { loadSlots, storeSlots } = context;
    this.pairs = new PairTable(entries, replacement);
    this.conditions = new SynchronisationTable(syncEntries, replacesEmpty, context, this.traffic);
    this.loads = Array.from({ length: loadSlots }, () => new LoadInfo());
    this.hasSignalled = new Uint8Array(storeSlots);
    this.signalledAddress = new Int32Array(storeSlots);
    this.blocked = new OrderedLists(storeSlots, loadSlots);
  }

  get storageBits(): number {
    return this.pairs.storageBits + this.conditions.storageBits(ADDRESS_BITS);
  }

  loadReady(load: MemoryAccess, gate: Gate): void {
    this.claimViolatedSignal();
    const info = this.loads[load.slot];
    if (info.hasLookedUp && (info.address === load.address || !this.tagsByAddress)) return;
    const wasHeld = info.lacksSignal();
    this.forget(load.slot);
    info.hasLookedUp = true;
    info.address = load.address;
    info.storeNumber = load.storeNumber;
    info.instructionNumber = load.instructionNumber;

    const { pairs } = this;
    this.traffic.reads++;
    for (let pair = pairs.firstOfLoad(load.pc); pair !== Member.None; pair = pairs.nextOfLoad(pair)) {
      pairs.touch(pair);
      if (this.isPredicted(pair)) this.synchronise(pair, load, gate);
    }
    if (info.lacksSignal()) gate.waitForAllStores();
    else if (wasHeld) this.context.release(load.slot);
  }

  storeIssued(store: MemoryAccess): void {
    this.claimViolatedSignal();
    const { slot } = store;
    // A second signal for one instance would let the next instance's load go early.
    const hasNewTag = this.tagsByAddress && this.signalledAddress[slot] !== (store.address | 0);
    if (this.hasSignalled[slot] === 0 || hasNewTag) this.signal(store);

    const { blocked } = this;
    while (blocked.first(slot) !== Member.None) {
      const loadSlot = blocked.first(slot);
      if (!this.block(loadSlot)) this.endWait(loadSlot);
    }
  }

  violation(load: MemoryAccess, store: MemoryAccess): void {
    this.claimViolatedSignal();
    const { pairs } = this;
    this.traffic.reads++;
    let pair = pairs.find(load.pc, store.pc);
    const isNew = pair === Member.None;
    if (isNew) pair = pairs.claim(load.pc, store.pc);
    else pairs.touch(pair);
    if (isNew || !this.tagsByAddress) this.traffic.writes++;
    this.onViolation(pair, isNew, load, store);
    if (!this.isPredicted(pair)) return;
    this.violatedSlot = load.slot;
    this.setEdge(this.violatedEdge, pair, this.loadTag(pair, load));
    this.unissuedViolator = this.context.stores.at(store.storeNumber).hasIssued ? Member.None : store.slot;
  }

  commitLoad(load: MemoryAccess, _outcome: LoadOutcome): void {
    this.claimViolatedSignal();
    this.forget(load.slot);
  }

  squashLoad(load: MemoryOp): void {
    if (this.violatedSlot === load.slot) this.violatedSlot = Member.None;
    this.forget(load.slot);
  }

  commitStore(store: MemoryOp): void {
    this.hasSignalled[store.slot] = 0;
    this.conditions.commitStore(store);
  }

  squashStore(store: MemoryOp): void {
    this.hasSignalled[store.slot] = 0;
    this.conditions.freeStore(store);
  }

  protected isPredicted(_pair: number): boolean {
    return true;
  }

  protected loadTag(_pair: number, load: MemoryAccess): number {
    return load.address;
  }

  protected storeTag(_pair: number, store: MemoryAccess): number {
    return store.address;
  }

  /** A violation has found the pair, or made it. */
  protected onViolation(_pair: number, _isNew: boolean, _load: MemoryOp, _store: MemoryOp): void {}

  private synchronise(pair: number, load: MemoryAccess, gate: Gate): void {
    const { conditions } = this;
    const edge = this.setEdge(this.edge, pair, this.loadTag(pair, load));
    const isSignalled = conditions.consume(edge);
    if (isSignalled) gate.waitForStore(conditions.signaller);
    else if (this.block(load.slot) && !conditions.wait(edge, load.slot, load.instructionNumber)) return;
    this.loads[load.slot].record(edge.storePc, isSignalled);
  }

  private signal(store: MemoryAccess): void {
    const { pairs, conditions } = this;
    conditions.freeStore(store);
    this.hasSignalled[store.slot] = 1;
    this.signalledAddress[store.slot] = store.address;
    this.traffic.reads++;
    for (let pair = pairs.firstOfStore(store.pc); pair !== Member.None; pair = pairs.nextOfStore(pair)) {
      pairs.touch(pair);
      if (!this.isPredicted(pair)) continue;
      const edge = this.setEdge(this.edge, pair, this.storeTag(pair, store));
      const loadSlot = conditions.signal(edge, store);
      if (loadSlot === Member.None) continue;
      const info = this.loads[loadSlot];
      info.record(edge.storePc, true);
      if (info.lacksSignal()) continue;
      this.blocked.remove(loadSlot);
      this.context.release(loadSlot);
    }
  }

  /**
   * A violated load that is replayed, and not fetched again, does not come back to the tables. It
   * must still use its store's signal up, or each later load would go on the signal before its own.
   */
  private claimViolatedSignal(): void {
    const slot = this.violatedSlot;
    if (slot === Member.None) return;
    this.violatedSlot = Member.None;
    const info = this.loads[slot];
    const edge = this.violatedEdge;
    if (this.unissuedViolator === Member.None) this.conditions.consume(edge);
    else if (this.conditions.wait(edge, slot, info.instructionNumber)) {
      this.blocked.put(this.unissuedViolator, slot);
    }
  }

  /** Lists the load under an older store that has yet to issue. Returns false if there is none. */
  private block(loadSlot: number): boolean {
    const { stores } = this.context;
    for (let number = this.loads[loadSlot].storeNumber; number !== stores.committed; ) {
      number = (number - 1) | 0;
      const store = stores.at(number);
      if (store.isFetched && store.hasIssued) continue;
      this.blocked.put(store.slot, loadSlot);
      return true;
    }
    return false;
  }

  private endWait(loadSlot: number): void {
    this.blocked.remove(loadSlot);
    this.conditions.freeLoad(loadSlot);
  }

  private forget(loadSlot: number): void {
    this.loads[loadSlot].clear();
    this.endWait(loadSlot);
  }

  private setEdge(edge: Edge, pair: number, tag: number): Edge {
    edge.loadPc = this.pairs.loadPc[pair];
    edge.storePc = this.pairs.storePc[pair];
    edge.tag = tag | 0;
    return edge;
  }
}
