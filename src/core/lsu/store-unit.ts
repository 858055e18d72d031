import { isWithin } from '../../base/position.js';
import { Kind } from '../../isa/definition.js';

import type { Pipeline } from '../pipeline.js';
import type { Recovery } from '../recovery.js';
import { Cycle } from '../state/window.js';
import type { Load, Store } from './entries.js';

/** Takes a store from its address, through its issue, to the cache after commit. */
export class StoreUnit {
  private readonly drainWidth: number;
  /** When the oldest unsent store can have an MSHR. */
  private retryAt = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly recovery: Recovery,
  ) {
    this.drainWidth = pipeline.config.lsu.drainWidth;
  }

  /** The address unit has finished. */
  readonly onAddress = (store: Store, now: number): void => {
    const { emulator, hierarchy, stores, scheduler } = this.pipeline;
    const { uop, size } = store;
    store.hasAddress = true;
    store.address = uop.lo;
    store.translatedAt = now;
    uop.faults = !emulator.memory.allowsPlainStore(uop.lo, uop.hi, size);
    if (!uop.faults) {
      store.span = size;
      store.translatedAt = hierarchy.translateData(uop.lo, size, now);
      stores.recordAddress(store);
      this.findViolations(store);
    }
    this.wakeWaiters(store);
    if (!this.issue(store, now)) scheduler.accesses.add(uop);
  };

  /** Takes the store's data, if it may. Returns false if it must try again in the next cycle. */
  readonly issue = (store: Store, now: number): boolean => {
    const { pipeline } = this;
    const { uop } = store;
    const data = uop.c;
    if (store.hasIssued || !store.hasAddress || !data.isReady) return true;
    const blocker = pipeline.stores.blockerOf(store.gate, store.storeNumber, now);
    if (blocker !== undefined) {
      // Stores that are ordered issue at least a cycle apart.
      if (blocker.hasIssued) return false;
      blocker.addWaiter(uop);
      return true;
    }
    store.hasIssued = true;
    store.issuedAt = now;
    store.lo = data.lo;
    store.hi = data.hi;
    store.doubt = uop.a.doubt | data.doubt;
    data.isConsumed = true;
    pipeline.markDone(uop, Math.max(now, store.translatedAt));
    this.wakeWaiters(store);
    return true;
  };

  /** Frees the entries of stores that the cache has taken. Returns whether there were any. */
  readonly release = (now: number): boolean => {
    const { stores } = this.pipeline;
    const start = stores.head;
    while (stores.head !== stores.sent && stores.at(stores.head).writtenAt <= now) {
      this.wakeWaiters(stores.at(stores.head));
      stores.head = (stores.head + 1) | 0;
    }
    return stores.head !== start;
  };

  /** Sends committed stores to the cache, in order. Returns whether there were any. */
  readonly drain = (now: number, freePorts: number): boolean => {
    const { stores, hierarchy } = this.pipeline;
    const room = Math.min(freePorts, this.drainWidth, (stores.committed - stores.sent) | 0);
    let count = 0;
    for (; count < room; count++) {
      const store = stores.at(stores.sent);
      this.retryAt = hierarchy.l1d.acceptsAt(store.address, now);
      if (this.retryAt > now) break;
      store.writtenAt = hierarchy.store(store.address, store.size, now);
      stores.sent = (stores.sent + 1) | 0;
    }
    return count > 0;
  };

  /** The next cycle in which waiting alone lets a store go on, or a past one. */
  nextCycle(now: number): number {
    const { stores } = this.pipeline;
    const writtenAt = stores.head === stores.sent ? now : stores.at(stores.head).writtenAt;
    return writtenAt > now && (writtenAt < this.retryAt || this.retryAt <= now) ? writtenAt : this.retryAt;
  }

  private findViolations(store: Store): void {
    const { loads } = this.pipeline;
    let load = loads.findViolated(store, store.nextLoad);
    while (load !== undefined) {
      // A reissued store's first address was wrong, which no dependence predictor could know.
      if (!store.isReissued) this.reportViolation(load, store);
      const position = load.uop.queuePosition;
      this.recovery.fromViolation(load);
      // A squash takes every younger load with it.
      load = position === loads.tail ? undefined : loads.findViolated(store, (position + 1) | 0);
    }
  }

  private reportViolation(load: Load, store: Store): void {
    const { chooser, oracle } = this.pipeline;
    chooser.violation(load, store);
    if (oracle.isTrueAddress(load.uop, load.address) && oracle.isTrueAddress(store.uop, store.address)) {
      load.uop.wasViolated = true;
    }
  }

  /** For the statistics: a gate was falsely shut if the load could have read its value by then. */
  private judgeHold(load: Load): void {
    const { oracle, clock } = this.pipeline;
    if (load.heldSince === Cycle.Never) return;
    if (load.heldSince < clock.now) load.wasHeldFalsely ||= oracle.hadProducersIssuedBefore(load, clock.now);
    load.heldSince = Cycle.Never;
  }

  /** A waiter only looks again, so it does no harm to wake a slot that has changed hands. */
  private wakeWaiters(store: Store): void {
    const { window, scheduler, loads } = this.pipeline;
    for (let index = 0; index < store.waiterCount; index++) {
      const uop = window.uops[store.waiters[index]];
      const { kind } = uop.instruction;
      const isInQueue = isWithin(uop.position, window.committed, window.dispatched);
      if (!isInQueue || (kind !== Kind.Load && kind !== Kind.Store)) continue;
      scheduler.accesses.add(uop);
      if (kind === Kind.Load) this.judgeHold(loads.of(uop));
    }
    store.waiterCount = 0;
  }
}
