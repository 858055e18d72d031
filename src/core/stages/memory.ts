import { isBefore } from '../../base/position.js';
import { Kind } from '../../isa/definition.js';
import { LoadState } from '../lsu/entries.js';
import type { LoadQueue } from '../lsu/load-queue.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import { Admission } from '../lsu/organisations/contract.js';
import type { StoreQueue } from '../lsu/store-queue.js';
import type { StoreUnit } from '../lsu/store-unit.js';
import type { MachineConfig } from '../settings.js';
import type { DataPredictors } from '../speculation/data-predictors.js';
import type { Scheduler } from '../state/scheduler.js';

/** Shares the L1D's ports out: to loads, oldest first, and what is left to committed stores. */
export class MemoryStage {
  /** In the last cycle, and only if there are data predictors. */
  idlePorts = 0;
  private readonly ports: number;

  constructor(
    config: MachineConfig,
    private readonly scheduler: Scheduler,
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
    private readonly dataPredictors: DataPredictors,
    private readonly loadUnit: LoadUnit,
    private readonly storeUnit: StoreUnit,
  ) {
    this.ports = config.l1d.ports;
  }

  readonly tick = (now: number): boolean => {
    const { scheduler, stores, dataPredictors } = this;
    const hasReleased = stores.head !== stores.sent && this.storeUnit.release(now);
    const hasAccesses = scheduler.accesses.size > 0;
    const freePorts = hasAccesses ? this.serveAccesses(now) : this.ports;
    const drained = stores.sent === stores.committed ? 0 : this.storeUnit.drain(now, freePorts);
    if (dataPredictors.arePresent) this.idlePorts = freePorts - drained;
    return hasReleased || hasAccesses || drained > 0;
  };

  /** Returns the ports left over. A store that goes may add members on the way, or squash them. */
  private readonly serveAccesses = (now: number): number => {
    const { loads, stores } = this;
    const { accesses } = this.scheduler;
    let freePorts = this.ports;
    for (let uop = accesses.oldest(); ; ) {
      let isServed = true;
      if (uop.instruction.kind === Kind.Store) isServed = this.storeUnit.advance(stores.of(uop), now);
      else if (loads.of(uop).state === LoadState.Waiting) {
        const admission = freePorts === 0 ? Admission.Retry : this.loadUnit.access(loads.of(uop), now);
        if (admission === Admission.Granted) freePorts--;
        isServed = admission !== Admission.Retry;
      }
      if (isServed) accesses.remove(uop);
      if (accesses.size === 0) return freePorts;
      const next = accesses.after(uop);
      if (!isBefore(uop.position, next.position)) return freePorts;
      uop = next;
    }
  };
}
