import { Kind } from '../../isa/definition.js';
import type { Bypasser } from '../lsu/bypass.js';
import type { Load, Store } from '../lsu/entries.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { Pipeline } from '../pipeline.js';
import type { Uop } from '../state/window.js';

/** Puts instructions in the issue, load and store queues. Here the load predictors are asked. */
export class Dispatch {
  private readonly width: number;
  private readonly hides: boolean;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly loadUnit: LoadUnit,
    private readonly bypasser: Bypasser,
  ) {
    this.width = pipeline.config.core.dispatchWidth;
    this.hides = pipeline.organisation.hidesInstructions;
  }

  readonly tick = (now: number): boolean => {
    const { window, organisation } = this.pipeline;
    const start = window.dispatched;
    const room = Math.min(this.width, (window.renamed - start) | 0);
    let count = 0;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      if (uop.stageAt > now || !this.dispatch(uop, now)) break;
    }
    window.dispatched = (start + count) | 0;
    return (this.hides && organisation.fetch(this.show)) || count > 0;
  };

  /** Returns false if something that it needs is full. */
  private readonly dispatch = (uop: Uop, now: number): boolean => {
    const { scheduler, loads, stores, lsq, organisation, path } = this.pipeline;
    const { kind } = uop.instruction;
    uop.faults = false;
    if (kind >= Kind.System) {
      // It does its work at commit.
      this.pipeline.markDone(uop, now + 1);
      return true;
    }
    if (scheduler.freeEntries === 0) return false;
    if (kind === Kind.Load ? loads.isFull() : kind === Kind.Store && stores.isFull()) return false;
    if (!lsq.admits(uop) || !organisation.enter(uop, now)) return false;
    if (kind === Kind.Load) this.addLoad(uop);
    else if (kind === Kind.Store) this.addStore(uop);
    else if (kind !== Kind.Compute) path.add(uop);
    uop.isDone = false;
    scheduler.insert(uop, this.hides);
    return true;
  };

  private readonly addLoad = (uop: Uop): void => {
    const { loads, stores, lsq, organisation, path, chooser } = this.pipeline;
    const load = loads.push(uop, stores.tail, path.nextBranch);
    if (uop.isOnPath && uop.oldestStoreFor !== uop.position) {
      uop.oldestStoreFor = uop.position;
      uop.oldestStore = stores.committed;
    }
    lsq.addLoad(load);
    organisation.addLoad(load);
    if (chooser.makesGuesses) chooser.guessFor(load);
    if (!this.hides) this.showLoad(load);
  };

  private readonly addStore = (uop: Uop): void => {
    const { loads, stores, lsq, path } = this.pipeline;
    const store = stores.push(uop, path.nextBranch, loads.tail);
    lsq.addStore(store);
    if (!this.hides) this.showStore(store);
  };

  /** A hidden instruction's unit has fetched it. */
  private readonly show = (uop: Uop): void => {
    const { loads, stores, scheduler } = this.pipeline;
    if (uop.instruction.kind === Kind.Load) this.showLoad(loads.of(uop));
    else if (uop.instruction.kind === Kind.Store) this.showStore(stores.of(uop));
    scheduler.show(uop);
  };

  private readonly showLoad = (load: Load): void => {
    const { dependence, chooser } = this.pipeline;
    load.isFetched = true;
    dependence.predictLoad?.(load, load.gate);
    if (chooser.makesGuesses) this.loadUnit.applyGuesses(load);
    if (dependence.bypasses === true && load.gate.isShut && load.gate.hasBypass) this.bypasser.link(load);
  };

  private readonly showStore = (store: Store): void => {
    store.isFetched = true;
    this.pipeline.dependence.predictStore?.(store, store.gate);
  };
}
