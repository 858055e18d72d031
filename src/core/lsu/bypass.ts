import { IntList } from '../../base/int-list.js';
import { isBefore } from '../../base/position.js';
import { extend } from '../../base/word.js';
import type { Recovery } from '../recovery/recovery.js';
import type { WindowOrganisation } from '../window/contract.js';
import { Bypass, type Load, type Store } from './entries.js';
import type { LoadQueue } from './load-queue.js';
import type { StoreQueue } from './store-queue.js';

/**
 * Gives a load's consumers a store's data straight from its register: in the cycle in which it gets there
 * for a dependence predictor's bypass, and a move later for a renamed load. From then on it is a prediction
 * like any other, which the load's own access verifies.
 */
export class Bypasser {
  /** Load slots. */
  private readonly moves = new IntList();

  constructor(
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
    private readonly organisation: WindowOrganisation,
    private readonly recovery: Recovery,
  ) {}

  link(load: Load, storeNumber: number, offset: number): void {
    const { stores } = this;
    const store = stores.at(storeNumber);
    // In a split window the store may be yet to be fetched, or gone already.
    if (!load.hasDestination || !store.isFetched || isBefore(storeNumber, stores.committed)) return;
    load.bypass = Bypass.Awaited;
    load.bypassStore = storeNumber;
    load.bypassOffset = offset;
    store.addReader(load);
    if (!store.uop.c.isReady) store.uop.feedsBypass = true;
    else {
      this.take(load, store);
      this.deliver(load);
    }
  }

  /** The store's data may have become ready. */
  feed(store: Store): void {
    const { loads } = this;
    if (!store.uop.c.isReady) return;
    store.uop.feedsBypass = false;
    for (let at = store.nextLoad; isBefore(at, store.readersEnd) && at !== loads.tail; at = (at + 1) | 0) {
      const load = loads.at(at);
      if (load.bypass !== Bypass.Awaited || load.bypassStore !== store.storeNumber) continue;
      this.take(load, store);
      if (load.hasValuePrediction) this.moves.push(load.slot);
      else this.deliver(load);
    }
  }

  /** First in each cycle. */
  finishMoves(): void {
    for (let at = 0; at < this.moves.count; at++) {
      const load = this.loads.entries[this.moves.at(at)];
      if (load.bypass === Bypass.Moving) this.deliver(load);
    }
    this.moves.clear();
  }

  private take(load: Load, store: Store): void {
    const { bypassed, uop } = load;
    const data = store.uop.c;
    const shift = 8 * load.bypassOffset;
    if (shift === 0) bypassed.lo = data.lo;
    else bypassed.lo = shift < 32 ? (data.lo >>> shift) | (data.hi << (32 - shift)) : (data.hi >>> shift) | 0;
    bypassed.hi = shift < 32 ? (data.hi >>> shift) | 0 : 0;
    extend(bypassed, load.size, uop.instruction.extension);
    load.bypass = Bypass.Moving;
    // The data has to come from its own unit, as any register does.
    load.bypassedAt = this.organisation.reachesAt(data, uop);
  }

  private deliver(load: Load): void {
    const { destination } = load.uop;
    load.bypass = destination.isReady ? Bypass.None : Bypass.Delivered;
    if (destination.isReady) return;
    this.recovery.writePrediction(destination, load.bypassed);
    destination.writtenAt = Math.max(destination.writtenAt, load.bypassedAt);
  }
}
