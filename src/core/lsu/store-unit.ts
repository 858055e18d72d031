import { overlap } from '../../base/overlap.js';
import { Kind } from '../../isa/definition.js';
import type { Shared } from '../pipeline.js';
import type { Recovery } from '../recovery/recovery.js';
import { Cycle, Execution } from '../state/window.js';
import { LoadState, type Store } from './entries.js';
import type { OrderCheck } from './order-check.js';
import { Admission } from './organisations/contract.js';

type Uses = Shared<
  | 'clock'
  | 'window'
  | 'scheduler'
  | 'loads'
  | 'stores'
  | 'gates'
  | 'organisation'
  | 'lsq'
  | 'hierarchy'
  | 'dependence'
  | 'dataPredictors'
  | 'tracksSpeculation'
  | 'heldEntries'
  | 'config'
  | 'emulator'
>;

/** Takes a store from its address, through its issue, to the cache after commit. */
export class StoreUnit {
  private readonly drainWidth: number;
  private readonly drainLatency: number;
  private readonly replayLatency: number;
  /** When the oldest unsent store may go, or can have an MSHR. */
  private retryAt = 0;

  constructor(
    private readonly pipeline: Uses,
    private readonly recovery: Recovery,
    private readonly order: OrderCheck,
  ) {
    this.drainWidth = pipeline.config.lsu.drainWidth;
    this.drainLatency = pipeline.config.lsu.drainLatency;
    this.replayLatency = pipeline.config.lsu.replayLatency;
  }

  /** The address unit has finished. */
  readonly onAddress = (store: Store, now: number): void => {
    const { emulator, hierarchy, lsq, scheduler } = this.pipeline;
    const { uop, size } = store;
    store.address = uop.lo;
    uop.faults = !emulator.memory.allowsPlainStore(uop.lo, uop.hi, size);
    store.translatedAt = uop.faults ? now : hierarchy.translateData(uop.lo, size, now);
    if (lsq.hasBanks) this.wakeWaiters(store);
    if (lsq.hasBanks || !this.advance(store, now)) scheduler.accesses.add(uop);
  };

  /** Posts the store's address, and takes its data, as far as it may. Returns false if it must try again in the next cycle. */
  readonly advance = (store: Store, now: number): boolean => {
    const { lsq, gates, organisation } = this.pipeline;
    const { uop } = store;
    if (store.hasIssued || uop.execution !== Execution.Finished) return true;
    let mayIssue = uop.c.isReady;
    let mustRetry = mayIssue && organisation.reachesAt(uop.c, uop) > now;
    const blocker = mayIssue && store.gate.isClosed ? gates.blockerOf(store, now) : undefined;
    if (blocker?.hasIssued) mustRetry = true;
    else blocker?.addWaiter(uop);
    mayIssue &&= !mustRetry && blocker === undefined;
    if (!mayIssue && (store.hasAddress || !lsq.takesAddressFirst)) return !mustRetry;

    const admission = uop.faults ? Admission.Granted : lsq.enterStore(store, mayIssue, now, this.recovery);
    if (admission !== Admission.Granted) return admission === Admission.Blocked;
    if (!store.hasAddress) this.post(store);
    if (mayIssue) this.issue(store, now);
    if (this.order.comparesValues && !uop.faults) this.order.check(store);
    if (store.waiters.count > 0) this.wakeWaiters(store);
    return !mustRetry;
  };

  private readonly post = (store: Store): void => {
    const { pipeline, order } = this;
    store.hasAddress = true;
    store.hasPrediction = false;
    if (pipeline.tracksSpeculation) pipeline.scheduler.toVerify.add(store.uop);
    if (store.uop.faults) return;
    store.span = store.size;
    if (!order.comparesValues) order.check(store);
  };

  private readonly issue = (store: Store, now: number): void => {
    const { pipeline } = this;
    const { uop } = store;
    const data = uop.c;
    store.hasIssued = true;
    store.issuedAt = now;
    store.lo = data.lo;
    store.hi = data.hi;
    store.speculation = uop.a.speculation | data.speculation;
    data.isConsumed = true;
    pipeline.heldEntries?.release(uop);
    pipeline.window.markDone(uop, Math.max(now, store.translatedAt));
    pipeline.organisation.storeIssued(store, now);
    pipeline.dependence.storeIssued?.(store);
    if (pipeline.dataPredictors.broadcast.storeIssued !== undefined) pipeline.scheduler.toVerify.add(uop);
  };

  /** Frees the entries of stores that the cache has taken. Returns whether there were any. */
  readonly release = (now: number): boolean => {
    const { stores } = this.pipeline;
    const start = stores.head;
    while (stores.head !== stores.sent && stores.at(stores.head).writtenAt <= now) {
      this.replayWaiters(stores.at(stores.head), now);
      stores.head = (stores.head + 1) | 0;
    }
    return stores.head !== start;
  };

  /** Sends committed stores to the cache, in order. Returns how many. */
  readonly drain = (now: number, freePorts: number): number => {
    const { stores, hierarchy, lsq } = this.pipeline;
    const room = Math.min(freePorts, this.drainWidth, (stores.committed - stores.sent) | 0);
    let count = 0;
    for (; count < room; count++) {
      const store = stores.at(stores.sent);
      this.retryAt = store.committedAt + this.drainLatency;
      if (this.retryAt <= now) this.retryAt = hierarchy.l1d.acceptsAt(store.address, now);
      if (this.retryAt > now) break;
      store.writtenAt = hierarchy.store(store.address, store.size, now);
      lsq.withdrawStore(store);
      stores.sent = (stores.sent + 1) | 0;
      if (stores.hidesSent) this.replayWaiters(store, now);
    }
    return count;
  };

  /** The next cycle in which waiting alone lets a store go on, or a past one. */
  nextCycle(now: number): number {
    const { stores } = this.pipeline;
    const writtenAt = stores.head === stores.sent ? now : stores.at(stores.head).writtenAt;
    return writtenAt > now && (writtenAt < this.retryAt || this.retryAt <= now) ? writtenAt : this.retryAt;
  }

  /** The store is out of the way of the loads that it covers in part. */
  private replayWaiters(store: Store, now: number): void {
    const { window, loads, clock } = this.pipeline;
    for (let index = 0; this.replayLatency > 0 && index < store.waiters.count; index++) {
      const uop = window.uops[store.waiters.at(index)];
      const load = loads.of(uop);
      // The slot may have changed hands.
      if (uop.instruction.kind !== Kind.Load || load.uop !== uop || load.state !== LoadState.Waiting)
        continue;
      if (load.heldSince === Cycle.Never && overlap(load.address, load.size, store.address, store.size) !== 0)
        load.waitUntil(LoadState.Delayed, now + this.replayLatency, clock);
    }
    this.wakeWaiters(store);
  }

  private wakeWaiters({ waiters }: Store): void {
    for (let index = 0; index < waiters.count; index++) this.pipeline.gates.wake(waiters.at(index));
    waiters.clear();
  }
}
