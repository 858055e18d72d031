import { isBefore } from '../base/position.js';
import { Kind } from '../isa/definition.js';
import { Register } from '../isa/registers.js';
import { LoadState } from './lsu/entries.js';
import type { Pipeline } from './pipeline.js';
import { Cycle, type Uop } from './state/window.js';

/** The unwinding half of a squash. */
export class Discarder {
  constructor(private readonly pipeline: Pipeline) {}

  /** Removes every instruction from `position` on, youngest first, undoing all that each had done. */
  readonly discardFrom = (position: number): void => {
    const { window, branches, stores, registers, reissues } = this.pipeline;
    for (let at = window.fetched; at !== position; ) {
      at = (at - 1) | 0;
      const uop = window.at(at);
      const { kind, rd } = uop.instruction;
      if (kind >= Kind.Branch && kind < Kind.System) branches.squash(uop);
      if (isBefore(at, window.dispatched) && kind < Kind.System) this.undoDispatch(uop);
      if (isBefore(at, window.renamed) && rd !== Register.Zero) {
        registers.map[rd] = uop.replaced;
        registers.freeListOf(rd).release(uop.destination);
      }
    }
    window.fetched = window.decoded = window.renamed = window.dispatched = position;
    if (reissues && isBefore(stores.tail, stores.settled)) stores.settled = stores.tail;
  };

  private undoDispatch(uop: Uop): void {
    const { scheduler, loads, stores, chooser } = this.pipeline;
    scheduler.remove(uop);
    uop.finishesAt = Cycle.Never;
    if (uop.instruction.kind === Kind.Load) {
      const load = loads.of(uop);
      load.state = LoadState.Idle;
      load.dueAt = Cycle.Never;
      loads.tail = uop.queuePosition;
      chooser.squashLoad(load);
    } else if (uop.instruction.kind === Kind.Store) {
      stores.tail = uop.queuePosition;
      chooser.squashStore(stores.of(uop));
    }
  }
}
