import { isBefore } from '../../base/position.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import type { BranchResolver } from '../branch-resolver.js';
import type { Bypasser } from '../lsu/bypass.js';
import { Bypass, type Load, LoadState, type Store } from '../lsu/entries.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { Pipeline } from '../pipeline.js';
import type { Recovery } from '../recovery.js';
import { Doubt, type PhysicalRegister } from '../state/registers.js';
import { Execution, type Uop } from '../state/window.js';

/**
 * Checks guesses, and passes the end of a doubt down the dataflow within the cycle. A guess is
 * judged only against a number that was itself computed without guesses.
 */
export class Verify {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly recovery: Recovery,
    private readonly resolver: BranchResolver,
    private readonly loadUnit: LoadUnit,
    private readonly bypasser: Bypasser,
  ) {}

  /** Follows write-back, which starts most reviews. Oldest first, each is seen once. */
  readonly tick = (): boolean => {
    const { reviews } = this.pipeline.scheduler;
    if (reviews.size === 0) return false;
    while (reviews.size > 0) {
      const uop = reviews.oldest();
      reviews.remove(uop);
      this.review(uop);
    }
    return true;
  };

  /** A load's data has arrived. Consumers get it now, unless they have a guess to go on with. */
  onLoaded(load: Load): void {
    const { uop } = load;
    if (load.hasDestination && !uop.destination.isGuess) {
      this.recovery.publish(uop.destination, load.lo, load.hi, this.doubtOf(load));
    }
    this.pipeline.scheduler.reviews.add(uop);
  }

  private readonly review = (uop: Uop): void => {
    const { scheduler, loads, stores } = this.pipeline;
    const { kind, rd } = uop.instruction;
    if (kind === Kind.Store && uop.feedsBypass) this.bypasser.feed(stores.of(uop));
    if (uop.execution === Execution.Waiting) return;
    const doubt = uop.operandDoubt();
    if (doubt === Doubt.None) scheduler.releaseEntry(uop);
    if (uop.execution !== Execution.Finished) return;

    if (kind === Kind.Load) this.reviewLoad(loads.of(uop));
    else if (kind === Kind.Store) this.reviewStore(stores.of(uop));
    else if (kind !== Kind.Compute) {
      if (!uop.isDone) this.resolver.resolve(uop);
    } else if (rd !== Register.Zero) this.setDoubt(uop.destination, doubt);
  };

  private readonly reviewLoad = (load: Load): void => {
    const { uop } = load;
    if (!load.isAddressVerified && (uop.a.doubt & Doubt.Guess) === 0) this.verifyAddress(load);
    if (load.state !== LoadState.Loaded) return;
    const doubt = this.doubtOf(load);
    if (!load.isValueVerified && (doubt & Doubt.Guess) === 0) this.verifyValue(load, doubt);
    if (load.hasDestination && !uop.destination.isGuess) this.setDoubt(uop.destination, doubt);
  };

  private verifyAddress(load: Load): void {
    load.isAddressVerified = true;
    this.pipeline.chooser.verifyAddress(load, load.uop.lo, load.uop.hi);
    if (!load.usesAddressGuess) return;
    load.usesAddressGuess = false;
    if (this.loadUnit.hasComputedAddress(load)) return;
    this.loadUnit.aimAtComputedAddress(load);
    this.recovery.fromWrongAddress(load);
  }

  private verifyValue(load: Load, doubt: Doubt): void {
    const { pipeline } = this;
    const { uop, lo, hi } = load;
    const { destination } = uop;
    load.isValueVerified = true;
    pipeline.chooser.verifyValue(load, lo, hi);
    pipeline.markDone(uop, pipeline.clock.now);
    if (!load.hasDestination || !destination.isGuess) return;
    destination.isGuess = false;
    if (destination.lo === lo && destination.hi === hi) return;
    if (load.bypass === Bypass.Given && pipeline.oracle.isTrueAddress(uop, load.address))
      uop.wasBypassedWrongly = true;
    this.recovery.fromWrongValue(load, doubt);
  }

  private doubtOf(load: Load): Doubt {
    const { stores, reissues } = this.pipeline;
    let doubt = load.usesAddressGuess ? Doubt.Guess : load.uop.a.doubt;
    if (load.forwardedBytes !== 0) doubt |= stores.forwardedDoubt(load);
    if (reissues && isBefore(stores.settled, load.storeNumber)) doubt |= Doubt.Order;
    return doubt;
  }

  private readonly reviewStore = (store: Store): void => {
    const { uop } = store;
    const doubt = uop.a.doubt | uop.c.doubt;
    if (store.hasIssued && store.doubt !== doubt) {
      store.doubt = doubt;
      this.reviewLoads(store.nextLoad, store.readersEnd);
    }
    if (this.pipeline.reissues && store.storeNumber === this.pipeline.stores.settled) this.settleStores();
  };

  /** Passes the stores whose addresses are final. The loads behind them can no longer be violated. */
  private settleStores(): void {
    const { stores, loads } = this.pipeline;
    const first = stores.at(stores.settled);
    for (; stores.settled !== stores.tail; stores.settled = (stores.settled + 1) | 0) {
      const store = stores.at(stores.settled);
      if (!store.hasAddress || store.uop.a.doubt !== Doubt.None) break;
    }
    this.reviewLoads(
      first.nextLoad,
      stores.settled === stores.tail ? loads.tail : stores.at(stores.settled).nextLoad,
    );
  }

  private reviewLoads(start: number, end: number): void {
    const { loads, scheduler } = this.pipeline;
    for (let at = start; isBefore(at, end) && at !== loads.tail; at = (at + 1) | 0) {
      const load = loads.at(at);
      if (load.state === LoadState.Loaded) scheduler.reviews.add(load.uop);
    }
  }

  private setDoubt(register: PhysicalRegister, doubt: Doubt): void {
    if (register.doubt === doubt) return;
    register.doubt = doubt;
    this.pipeline.scheduler.reviewConsumers(register);
  }
}
