import { isBefore } from '../../base/position.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import { Bypass, LoadState } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import { Cycle, type Uop } from '../state/window.js';

type Uses = Shared<
  | 'registers'
  | 'window'
  | 'scheduler'
  | 'loads'
  | 'stores'
  | 'organisation'
  | 'lsq'
  | 'watcher'
  | 'oracle'
  | 'branches'
  | 'dependence'
  | 'path'
  | 'dataPredictors'
  | 'reissues'
  | 'backPressure'
>;

/** Flushes squashed instructions out of the pipeline. */
export class Flusher {
  constructor(private readonly pipeline: Uses) {}

  /** Removes every instruction from `position` on, youngest first, undoing all that each had done. */
  readonly discardFrom = (position: number): void => {
    const { window, branches, stores, registers, organisation, lsq, oracle, reissues, dataPredictors } =
      this.pipeline;
    const { fetched, renamed, dispatched } = window;
    // First, so that nothing which is undone can wake an instruction that has gone.
    window.fetched = window.decoded = window.renamed = window.dispatched = position;
    for (let at = fetched; at !== position; ) {
      at = (at - 1) | 0;
      const uop = window.at(at);
      const { kind, rd } = uop.instruction;
      this.pipeline.watcher?.discarded?.(uop);
      if (kind >= Kind.Branch && kind < Kind.System) branches.squash(uop);
      if (dataPredictors.arePresent) dataPredictors.squash(uop, isBefore(at, dispatched));
      if (isBefore(at, dispatched) && kind < Kind.System) this.undoDispatch(uop);
      if (isBefore(at, renamed) && rd !== Register.Zero) {
        registers.map[rd] = uop.replaced;
        registers.freeListOf(rd).release(uop.destination);
      }
    }
    this.pipeline.backPressure.flush();
    organisation.discardFrom(position);
    lsq.discardFrom(position);
    oracle.invalidate();
    if (reissues && isBefore(stores.tail, stores.settled)) stores.settled = stores.tail;
  };

  private undoDispatch(uop: Uop): void {
    const { scheduler, loads, stores, lsq, path, dependence } = this.pipeline;
    scheduler.remove(uop);
    uop.finishesAt = Cycle.Never;
    uop.awaitsCommit = false;
    if (uop.instruction.kind === Kind.Load) {
      const load = loads.of(uop);
      load.state = LoadState.Idle;
      load.dueAt = Cycle.Never;
      load.bypass = Bypass.None;
      loads.tail = uop.queuePosition;
      lsq.withdrawLoad(load);
      if (load.isFetched) dependence.squashLoad?.(load);
      load.isFetched = false;
    } else if (uop.instruction.kind === Kind.Store) {
      const store = stores.of(uop);
      stores.tail = uop.queuePosition;
      stores.unissue(store);
      lsq.withdrawStore(store);
      if (store.isFetched) dependence.squashStore?.(store);
    } else if (uop.instruction.kind !== Kind.Compute) path.remove(uop);
  }
}
