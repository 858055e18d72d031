import { Kind } from '../../isa/definition.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { Pipeline } from '../pipeline.js';
import type { Uop } from '../state/window.js';

/** Puts instructions in the issue, load and store queues. Here the load predictors are asked. */
export class Dispatch {
  private readonly width: number;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly loadUnit: LoadUnit,
  ) {
    this.width = pipeline.config.core.dispatchWidth;
  }

  readonly tick = (now: number): boolean => {
    const { window } = this.pipeline;
    const start = window.dispatched;
    const room = Math.min(this.width, (window.renamed - start) | 0);
    let count = 0;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      if (uop.stageAt > now || !this.dispatch(uop, now)) break;
    }
    window.dispatched = (start + count) | 0;
    return count > 0;
  };

  /** Returns false if a queue that it needs is full. */
  private readonly dispatch = (uop: Uop, now: number): boolean => {
    const { scheduler, loads, stores, chooser } = this.pipeline;
    const { kind } = uop.instruction;
    uop.faults = false;
    if (kind >= Kind.System) {
      // It does its work at commit.
      this.pipeline.markDone(uop, now + 1);
      return true;
    }
    if (scheduler.freeEntries === 0) return false;
    if (kind === Kind.Load) {
      if (loads.isFull()) return false;
      const load = loads.push(uop, stores.tail);
      chooser.predictLoad(load);
      if (chooser.makesGuesses) this.loadUnit.applyGuesses(load);
    } else if (kind === Kind.Store) {
      if (stores.isFull()) return false;
      const store = stores.push(uop, loads.tail);
      chooser.predictStore(store, store.gate);
    }
    uop.isDone = false;
    scheduler.insert(uop);
    return true;
  };
}
