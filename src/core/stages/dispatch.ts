import { Kind } from '../../isa/definition.js';
import type { Bypasser } from '../lsu/bypass.js';
import { NO_GATE } from '../lsu/dependence-unit.js';
import type { Load, Store } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import type { PredictionInjector } from '../speculation/injector.js';
import type { Uop } from '../state/window.js';
import { Full, queueOf } from '../stats/full-stalls.js';

type Uses = Shared<
  | 'counts'
  | 'window'
  | 'scheduler'
  | 'loads'
  | 'stores'
  | 'history'
  | 'organisation'
  | 'lsq'
  | 'dependence'
  | 'path'
  | 'dataPredictors'
  | 'config'
>;

/** Puts instructions in the issue, load and store queues. Here the load predictors are asked. */
export class Dispatch {
  private readonly width: number;
  private readonly hides: boolean;

  constructor(
    private readonly pipeline: Uses,
    private readonly injector: PredictionInjector,
    private readonly bypasser: Bypasser,
  ) {
    this.width = pipeline.config.core.dispatchWidth;
    this.hides = pipeline.organisation.hidesInstructions;
  }

  readonly tick = (now: number): boolean => {
    const { counts, window, organisation, dataPredictors } = this.pipeline;
    counts.stalls.startCycle(now);
    const start = window.dispatched;
    const room = Math.min(this.width, (window.renamed - start) | 0);
    let count = 0;
    let isHeld = false;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      if (uop.stageAt > now) break;
      isHeld = dataPredictors.mayHoldDispatch && dataPredictors.holdDispatch(uop);
      if (isHeld || !this.dispatch(uop, now)) break;
    }
    window.dispatched = (start + count) | 0;
    return (this.hides && organisation.fetch(this.show)) || count > 0 || isHeld;
  };

  /** Returns false if it must wait. */
  private readonly dispatch = (uop: Uop, now: number): boolean => {
    const { scheduler, loads, stores, lsq, organisation, path, dataPredictors } = this.pipeline;
    const { kind } = uop.instruction;
    uop.faults = false;
    if (kind >= Kind.System) {
      // It does its work at commit.
      this.pipeline.window.markDone(uop, now + 1);
      return true;
    }
    if (scheduler.freeEntries === 0) return this.stall(Full.IssueQueue, now);
    if (kind === Kind.Load ? loads.isFull() : kind === Kind.Store && stores.isFull())
      return this.stall(queueOf(kind), now);
    if (!lsq.admits(uop)) return this.stall(lsq.refusesForRoom ? queueOf(kind) : Full.Nothing, now);
    if (!organisation.enter(uop, now))
      return this.stall(organisation.isFull() ? Full.Rob : Full.Nothing, now);
    if (kind === Kind.Load) this.addLoad(uop, now);
    else if (kind === Kind.Store) this.addStore(uop);
    else if (kind !== Kind.Compute) path.add(uop);
    if (dataPredictors.arePresent && dataPredictors.watch(uop))
      dataPredictors.dispatch(uop, kind === Kind.Store ? uop.queuePosition : stores.tail);
    if (!this.hides && (kind === Kind.Load || kind === Kind.Store || dataPredictors.watchResults))
      this.predict(uop);
    uop.isDone = false;
    scheduler.insert(uop, this.hides);
    return true;
  };

  private stall(cause: Full, now: number): boolean {
    this.pipeline.counts.stalls.note(cause, now);
    return false;
  }

  private readonly addLoad = (uop: Uop, now: number): void => {
    const { loads, stores, lsq, organisation, path, history } = this.pipeline;
    const load = loads.push(uop, stores.tail, path.nextBranch);
    history.noteDispatch(uop, path.signature);
    lsq.addLoad(load);
    organisation.addLoad(load);
    load.dispatchedAt = now;
  };

  private readonly addStore = (uop: Uop): void => {
    const { loads, stores, lsq, path } = this.pipeline;
    lsq.addStore(stores.push(uop, path.nextBranch, loads.tail));
  };

  /** A hidden instruction's unit has fetched it. */
  private readonly show = (uop: Uop): void => {
    this.predict(uop);
    this.pipeline.scheduler.show(uop);
  };

  /** Gives it its predictions and its gate. */
  private readonly predict = (uop: Uop): void => {
    const { loads, stores, dataPredictors } = this.pipeline;
    if (dataPredictors.arePresent && dataPredictors.watch(uop)) this.injector.inject(uop);
    if (uop.instruction.kind === Kind.Load) this.gateLoad(loads.of(uop));
    else if (uop.instruction.kind === Kind.Store) this.gateStore(stores.of(uop));
  };

  private readonly gateLoad = (load: Load): void => {
    const { dependence } = this.pipeline;
    const { gate } = load;
    load.isFetched = true;
    if (load.ignoresGate) dependence.predictLoad?.(load, NO_GATE);
    else dependence.predictLoad?.(load, gate);
    // A predicted value goes before a bypass.
    if (dependence.bypasses === true && gate.isClosed && gate.hasBypass && !load.hasValuePrediction)
      this.bypasser.link(load, gate.bypassStore, gate.bypassOffset);
  };

  private readonly gateStore = (store: Store): void => {
    store.isFetched = true;
    this.pipeline.dependence.predictStore?.(store, store.gate);
  };
}
