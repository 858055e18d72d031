import { isBefore } from '../../base/position.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import type { Bypasser } from '../lsu/bypass.js';
import { type Load, LoadState, type Store } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import type { BranchResolver } from '../recovery/branch-resolver.js';
import type { Recovery } from '../recovery/recovery.js';
import type { PredictionChecker } from '../speculation/checker.js';
import { type PhysicalRegister, Speculation } from '../state/registers.js';
import { Execution, type Uop } from '../state/window.js';

type Uses = Shared<'scheduler' | 'loads' | 'stores' | 'dataPredictors' | 'reissues' | 'heldEntries'>;

/**
 * Verifies predictions, and clears the speculative marks of their dependents in the same cycle. A prediction is
 * compared only with a number that was itself computed without predictions.
 */
export class Verify {
  constructor(
    private readonly pipeline: Uses,
    private readonly recovery: Recovery,
    private readonly resolver: BranchResolver,
    private readonly checker: PredictionChecker,
    private readonly bypasser: Bypasser,
  ) {}

  /** Follows write-back, which queues most of its work. It goes oldest first, so it sees each instruction once. */
  readonly tick = (): boolean => {
    const { loads } = this.pipeline;
    const { toVerify } = this.pipeline.scheduler;
    if (toVerify.size === 0) return false;
    while (toVerify.size > 0) {
      const uop = toVerify.oldest();
      toVerify.remove(uop);
      this.verify(uop);
      if (this.checker.checksEarly && uop.instruction.kind === Kind.Load)
        this.checker.checkEarly(loads.of(uop));
    }
    return true;
  };

  /** Checks the oldest instruction's value, if that has been put off until commit. Returns whether it was. */
  checkOldest(): boolean {
    const uop = this.checker.takeDeferred();
    if (uop !== undefined) this.pipeline.scheduler.toVerify.add(uop);
    return uop !== undefined && this.tick();
  }

  /** A load's data has arrived. Consumers get it now, unless they have a prediction to go on with. */
  onLoaded(load: Load): void {
    const { uop } = load;
    if (load.hasDestination && !uop.destination.holdsPrediction) {
      this.recovery.writeRegister(uop.destination, load.lo, load.hi, this.speculationOf(load));
    }
    this.pipeline.scheduler.toVerify.add(uop);
  }

  private readonly verify = (uop: Uop): void => {
    const { scheduler, loads, stores } = this.pipeline;
    const { kind, rd } = uop.instruction;
    if (kind === Kind.Store && uop.feedsBypass) this.bypasser.feed(stores.of(uop));
    if (uop.execution === Execution.Waiting) return;
    const speculation = uop.operandSpeculation();
    if (speculation === Speculation.None && this.pipeline.heldEntries?.keeps(uop) !== true)
      scheduler.releaseEntry(uop);
    if (uop.execution !== Execution.Finished) return;

    if (kind === Kind.Load) this.verifyLoad(loads.of(uop));
    else if (kind === Kind.Store) this.verifyStore(stores.of(uop));
    else if (kind !== Kind.Compute) {
      if (!uop.isDone) this.resolver.resolve(uop);
    } else if (rd !== Register.Zero) this.verifyResult(uop, speculation);
  };

  private readonly verifyResult = (uop: Uop, speculation: Speculation): void => {
    if (this.pipeline.dataPredictors.watchResults && (speculation & Speculation.Data) === 0)
      this.checker.checkResult(uop, speculation);
    if (!uop.destination.holdsPrediction) this.setSpeculation(uop.destination, speculation);
  };

  private readonly verifyLoad = (load: Load): void => {
    const { uop } = load;
    if (!load.isAddressVerified && (uop.a.speculation & Speculation.Data) === 0)
      this.checker.checkLoadAddress(load);
    if (load.state !== LoadState.Loaded) return;
    const speculation = this.speculationOf(load);
    if (!load.isValueVerified && (speculation & Speculation.Data) === 0)
      this.checker.checkLoadValue(load, speculation);
    if (load.hasDestination && !uop.destination.holdsPrediction)
      this.setSpeculation(uop.destination, speculation);
  };

  private speculationOf(load: Load): Speculation {
    const { stores, reissues } = this.pipeline;
    let speculation = load.usesAddressPrediction ? Speculation.Data : load.uop.a.speculation;
    if (load.forwardedBytes !== 0) speculation |= stores.forwardedSpeculation(load);
    if (reissues && isBefore(stores.settled, load.storeNumber)) speculation |= Speculation.Order;
    return speculation;
  }

  private readonly verifyStore = (store: Store): void => {
    const { uop } = store;
    const speculation = uop.a.speculation | uop.c.speculation;
    if (store.hasIssued && store.speculation !== speculation) {
      store.speculation = speculation;
      this.verifyLoadsLater(store.nextLoad, store.readersEnd);
    }
    const { dataPredictors } = this.pipeline;
    if (dataPredictors.arePresent && dataPredictors.watch(uop)) this.checker.checkStore(store);
    if (this.pipeline.reissues && store.storeNumber === this.pipeline.stores.settled) this.settleStores();
  };

  /** Passes the stores whose addresses are final. The loads behind them can no longer be violated. */
  private settleStores(): void {
    const { stores, loads } = this.pipeline;
    const first = stores.at(stores.settled);
    for (; stores.settled !== stores.tail; stores.settled = (stores.settled + 1) | 0) {
      const store = stores.at(stores.settled);
      if (!store.hasAddress || store.uop.a.speculation !== Speculation.None) break;
    }
    this.verifyLoadsLater(
      first.nextLoad,
      stores.settled === stores.tail ? loads.tail : stores.at(stores.settled).nextLoad,
    );
  }

  private verifyLoadsLater(start: number, end: number): void {
    const { loads, scheduler } = this.pipeline;
    for (let at = start; isBefore(at, end) && at !== loads.tail; at = (at + 1) | 0) {
      const load = loads.at(at);
      if (load.state === LoadState.Loaded) scheduler.toVerify.add(load.uop);
    }
  }

  private setSpeculation(register: PhysicalRegister, speculation: Speculation): void {
    if (register.speculation === speculation) return;
    register.speculation = speculation;
    this.pipeline.scheduler.verifyConsumers(register);
  }
}
