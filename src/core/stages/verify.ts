import { isBefore } from '../../base/position.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import type { Bypasser } from '../lsu/bypass.js';
import { type Load, LoadState, type Store } from '../lsu/entries.js';
import type { Pipeline } from '../pipeline.js';
import type { BranchResolver } from '../recovery/branch-resolver.js';
import type { Recovery } from '../recovery/recovery.js';
import type { GuessChecker } from '../speculation/checker.js';
import { Doubt, type PhysicalRegister } from '../state/registers.js';
import { Execution, type Uop } from '../state/window.js';

/**
 * Has guesses checked, and passes the end of a doubt down the dataflow within the cycle. A guess is
 * judged only against a number that was itself computed without guesses.
 */
export class Verify {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly recovery: Recovery,
    private readonly resolver: BranchResolver,
    private readonly checker: GuessChecker,
    private readonly bypasser: Bypasser,
  ) {}

  /** Follows write-back, which starts most reviews. Oldest first, each is seen once. */
  readonly tick = (): boolean => {
    const { loads } = this.pipeline;
    const { reviews } = this.pipeline.scheduler;
    if (reviews.size === 0) return false;
    while (reviews.size > 0) {
      const uop = reviews.oldest();
      reviews.remove(uop);
      this.review(uop);
      if (this.checker.checksEarly && uop.instruction.kind === Kind.Load)
        this.checker.checkEarly(loads.of(uop));
    }
    return true;
  };

  /** Checks the oldest instruction's value, if that has been put off until commit. Returns whether it was. */
  checkOldest(): boolean {
    const uop = this.checker.takeDeferred();
    if (uop !== undefined) this.pipeline.scheduler.reviews.add(uop);
    return uop !== undefined && this.tick();
  }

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
    if (doubt === Doubt.None && !(this.pipeline.holdsIssueEntries && this.pipeline.awaitsData(uop)))
      scheduler.releaseEntry(uop);
    if (uop.execution !== Execution.Finished) return;

    if (kind === Kind.Load) this.reviewLoad(loads.of(uop));
    else if (kind === Kind.Store) this.reviewStore(stores.of(uop));
    else if (kind !== Kind.Compute) {
      if (!uop.isDone) this.resolver.resolve(uop);
    } else if (rd !== Register.Zero) this.reviewResult(uop, doubt);
  };

  private readonly reviewResult = (uop: Uop, doubt: Doubt): void => {
    if (this.pipeline.guessers.watchResults && (doubt & Doubt.Guess) === 0)
      this.checker.checkResult(uop, doubt);
    if (!uop.destination.isGuess) this.setDoubt(uop.destination, doubt);
  };

  private readonly reviewLoad = (load: Load): void => {
    const { uop } = load;
    if (!load.isAddressVerified && (uop.a.doubt & Doubt.Guess) === 0) this.checker.checkLoadAddress(load);
    if (load.state !== LoadState.Loaded) return;
    const doubt = this.doubtOf(load);
    if (!load.isValueVerified && (doubt & Doubt.Guess) === 0) this.checker.checkLoadValue(load, doubt);
    if (load.hasDestination && !uop.destination.isGuess) this.setDoubt(uop.destination, doubt);
  };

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
    const { guessers } = this.pipeline;
    if (guessers.areAny && guessers.watch(uop)) this.checker.checkStore(store);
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
