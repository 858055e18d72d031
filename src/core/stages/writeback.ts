import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import { LoadState } from '../lsu/entries.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { StoreUnit } from '../lsu/store-unit.js';
import type { Shared } from '../pipeline.js';
import type { BranchResolver } from '../recovery/branch-resolver.js';
import type { Recovery } from '../recovery/recovery.js';
import { Event } from '../state/clock.js';
import { Speculation } from '../state/registers.js';
import { Cycle, Execution, type Uop } from '../state/window.js';
import type { Verify } from './verify.js';

type Uses = Shared<
  | 'clock'
  | 'window'
  | 'scheduler'
  | 'loads'
  | 'stores'
  | 'dataPredictors'
  | 'tracksSpeculation'
  | 'heldEntries'
  | 'config'
>;

/** Takes what the functional units and the cache finish in this cycle, and wakes its consumers. */
export class Writeback {
  private readonly width: number;
  private freePorts = 0;

  constructor(
    private readonly pipeline: Uses,
    private readonly recovery: Recovery,
    private readonly resolver: BranchResolver,
    private readonly loadUnit: LoadUnit,
    private readonly storeUnit: StoreUnit,
    private readonly verify: Verify,
  ) {
    this.width = pipeline.config.core.writebackWidth;
  }

  readonly tick = (now: number): boolean => {
    const { clock, window } = this.pipeline;
    if (!clock.hasEvents()) return false;
    this.freePorts = this.width;
    for (let pending = clock.take(); ; pending = pending.next) {
      const uop = window.uops[pending.slot];
      if (pending.event === Event.Memory) this.onMemoryEvent(uop, now);
      else if (uop.finishesAt === now) this.onExecuted(uop, now);
      else clock.keepIfEarly(uop, Event.Executed, uop.finishesAt);
      if (clock.isLastTaken(pending)) return true;
    }
  };

  private readonly onExecuted = (uop: Uop, now: number): void => {
    const { pipeline } = this;
    const { kind, rd } = uop.instruction;
    if (kind >= Kind.Branch && uop.execution === Execution.Finished) {
      this.resolver.redirect(uop);
      return;
    }
    const writesRegister = rd !== Register.Zero && kind !== Kind.Load;
    if (writesRegister && --this.freePorts < 0) {
      uop.finishesAt = now + 1;
      pipeline.clock.schedule(uop, Event.Executed, now + 1);
      return;
    }
    uop.finishesAt = Cycle.Never;
    uop.execution = Execution.Finished;
    if (kind === Kind.Compute) {
      if (pipeline.dataPredictors.watchResults && writesRegister) {
        pipeline.dataPredictors.recordOf(uop).finishedAt = now;
        pipeline.scheduler.toVerify.add(uop);
        // Consumers go on with the prediction, until it has been checked.
        if (uop.destination.holdsPrediction) return;
      }
      const speculation = pipeline.tracksSpeculation ? uop.operandSpeculation() : Speculation.None;
      if (writesRegister) this.recovery.writeRegister(uop.destination, uop.lo, uop.hi, speculation);
      pipeline.window.markDone(uop, now);
    } else if (kind >= Kind.Branch) this.resolver.onExecuted(uop);
    else {
      if (kind === Kind.Load) this.loadUnit.onAddress(pipeline.loads.of(uop));
      else this.storeUnit.onAddress(pipeline.stores.of(uop), now);
      if (pipeline.tracksSpeculation) pipeline.scheduler.toVerify.add(uop);
    }
  };

  private readonly onMemoryEvent = (uop: Uop, now: number): void => {
    const { pipeline } = this;
    const load = pipeline.loads.of(uop);
    // The slot may have gone to another instruction since.
    if (load.uop !== uop) return;
    if (load.dueAt !== now) {
      pipeline.clock.keepIfEarly(uop, Event.Memory, load.dueAt);
      return;
    }
    if (load.state === LoadState.InFlight && load.hasDestination && --this.freePorts < 0) {
      load.dueAt = now + 1;
      pipeline.clock.schedule(uop, Event.Memory, now + 1);
      return;
    }
    load.dueAt = Cycle.Never;
    if (load.state === LoadState.Delayed) {
      load.endHold(now);
      this.recovery.restartAccess(load);
      return;
    }
    load.state = LoadState.Loaded;
    load.arrivedAt = now;
    pipeline.heldEntries?.release(uop);
    if (pipeline.tracksSpeculation) {
      this.verify.onLoaded(load);
      return;
    }
    if (load.hasDestination) this.recovery.writeRegister(uop.destination, load.lo, load.hi, Speculation.None);
    pipeline.window.markDone(uop, now);
  };
}
