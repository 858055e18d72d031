import { overlap } from '../../base/overlap.js';
import { isBefore, isWithin } from '../../base/position.js';
import { Kind, Unit } from '../../isa/definition.js';
import type { LoadGate } from '../../predict/contracts.js';
import type { Shared } from '../pipeline.js';
import { Cycle, Execution, type Uop } from '../state/window.js';
import { type Load, LoadState, type Store } from './entries.js';
import type { GateState } from './gate.js';

type Uses = Shared<'clock' | 'window' | 'scheduler' | 'loads' | 'stores' | 'organisation' | 'config'>;

const ignore = (): void => {};
/** For a load that ignores its gate: the dependence predictor predicts and learns even if its answer is set aside. */
export const NO_GATE: LoadGate = {
  waitForStore: ignore,
  waitForStoresThrough: ignore,
  waitForAllAddresses: ignore,
  waitForAllStores: ignore,
  bypass: ignore,
};

/** The memory dependence unit: it holds a load or store back until the stores that its gate names have issued. */
export class DependenceUnit {
  /** `lsu.gateAt = issue`: as in gem5, the wait for a named store is in the issue queue. */
  readonly waitsInIssueQueue: boolean;

  constructor(private readonly pipeline: Uses) {
    this.waitsInIssueQueue = pipeline.config.lsu.gateAt === 'issue';
  }

  /** Returns whether a load with a closed gate may go. If not, it is woken when it should ask again. */
  readonly admits = (load: Load, now: number): boolean => {
    const { organisation, clock } = this.pipeline;
    const { gate } = load;
    const waitsForAll = gate.waitsForAllStores || gate.waitsForAllAddresses;
    if (waitsForAll) organisation.register(load, now);
    let blocker = this.predictedBlocker(load, now + 1);
    const wakesAt = waitsForAll && blocker === undefined ? organisation.wakeUpAt(load, now) : now;
    if (blocker !== undefined || wakesAt > now) {
      if (!load.awaitsRetracted && load.heldSince === Cycle.Never) load.heldSince = now;
    } else blocker = this.orderedBlocker(load);

    if (blocker !== undefined) blocker.addWaiter(load.uop);
    else if (wakesAt > now) load.waitUntil(LoadState.Delayed, wakesAt, clock);
    else return true;
    return false;
  };

  /** Whether an instruction that has its sources must stay in the issue queue. If so, it will be woken. */
  readonly holdsFromIssue = (uop: Uop, now: number): boolean => {
    if (!this.waitsInIssueQueue || uop.instruction.unit !== Unit.Address) return false;
    const { loads, stores } = this.pipeline;
    const isLoad = uop.instruction.kind === Kind.Load;
    const gate = isLoad ? loads.of(uop).gate : stores.of(uop).gate;
    if (!gate.isClosed) return false;
    const blocker = this.namedBlocker(gate, now + 1);
    // A load with a predicted address is at its gate already, and its wait is timed there.
    if (isLoad && loads.of(uop).state === LoadState.Idle) {
      const load = loads.of(uop);
      if (blocker === undefined) load.endHold(now);
      else if (!load.awaitsRetracted && load.heldSince === Cycle.Never) load.heldSince = now;
    }
    blocker?.addWaiter(uop);
    return blocker !== undefined;
  };

  /** A store that keeps a store's gate closed. Ordered stores issue at least a cycle apart, so it may have issued. */
  blockerOf(store: Store, now: number): Store | undefined {
    return this.predictedBlocker(store, now) ?? this.orderedBlocker(store);
  }

  /** Lets a blocked load or store look again. So it does no harm to wake a slot that another now has. */
  wake(slot: number): void {
    const { window, scheduler, loads, clock } = this.pipeline;
    const uop = window.uops[slot];
    const { kind } = uop.instruction;
    if (kind !== Kind.Load && kind !== Kind.Store) return;
    if (!isWithin(uop.position, window.committed, window.dispatched)) return;
    if (this.waitsInIssueQueue && uop.execution === Execution.Waiting && uop.pendingSources === 0)
      scheduler.ready.add(uop);
    scheduler.accesses.add(uop);
    if (kind === Kind.Load && loads.of(uop).state === LoadState.Waiting) loads.of(uop).endHold(clock.now);
  }

  /** The predictor has seen the event that the load was waiting for. */
  release(load: Load): void {
    const { scheduler, clock } = this.pipeline;
    if (!load.isFetched || !load.gate.isClosed || !load.gate.waitsForAllStores) return;
    load.gate.waitsForAllStores = false;
    load.endHold(clock.now);
    // A load that is delayed for the TLB or an MSHR has been translated, and is past its gate.
    if (load.state === LoadState.Delayed && !load.isTranslated) {
      load.state = LoadState.Waiting;
      load.dueAt = Cycle.Never;
    }
    if (load.state === LoadState.Waiting) scheduler.accesses.add(load.uop);
  }

  /** Named stores count as issued only if they did so before `cycle`. */
  private readonly namedBlocker = (gate: GateState, cycle: number): Store | undefined => {
    const { stores } = this.pipeline;
    for (let index = 0; index < gate.stores.count; index++) {
      if (isBefore(gate.stores.at(index), stores.committed)) continue;
      const store = stores.at(gate.stores.at(index));
      if (!store.hasIssued || store.issuedAt >= cycle) return store;
    }
    return undefined;
  };

  private readonly predictedBlocker = (
    { gate, storeNumber }: Load | Store,
    cycle: number,
  ): Store | undefined => {
    const { stores, organisation } = this.pipeline;
    const named = this.namedBlocker(gate, cycle);
    if (named !== undefined) return named;
    if (gate.waitsForAllStores || (gate.waitsForAllAddresses && !organisation.seesAddresses)) {
      return stores.unissuedBefore(storeNumber);
    }
    // The youngest is likely to be the last, which saves waking the load for each of the others.
    for (let position = storeNumber; gate.waitsForAllAddresses && position !== stores.committed; ) {
      position = (position - 1) | 0;
      const store = stores.at(position);
      if (!store.hasAddress && !store.hasPrediction) return store;
    }
    return isBefore(stores.committed, gate.issuedEnd) ? stores.unissuedBefore(gate.issuedEnd) : undefined;
  };

  /** An address that is computed, and not yet where loads can find it, holds only what it overlaps. */
  private orderedBlocker({ gate, storeNumber, address, size }: Load | Store): Store | undefined {
    const { stores } = this.pipeline;
    for (let position = storeNumber; position !== gate.orderedStart && position !== stores.committed; ) {
      position = (position - 1) | 0;
      const store = stores.at(position);
      if (store.hasAddress) continue;
      const isComputed = store.uop.execution === Execution.Finished;
      if (!isComputed || overlap(address, size, store.address, store.size) !== 0) return store;
    }
    return undefined;
  }
}
