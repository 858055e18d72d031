import { isBefore } from '../../base/position.js';
import type { Word } from '../../base/word.js';
import { Kind } from '../../isa/definition.js';
import { type Load, LoadState, type Store } from '../lsu/entries.js';
import type { Squasher } from '../lsu/organisations/contract.js';
import type { Shared } from '../pipeline.js';
import type { Fetch } from '../stages/fetch.js';
import { Link, type PhysicalRegister, Speculation } from '../state/registers.js';
import { Source } from '../state/scheduler.js';
import { Cycle, Execution, type Uop } from '../state/window.js';
import { Stall } from '../stats/stall-accounting.js';
import { Misspeculation } from '../watch/contract.js';
import type { Flusher } from './flusher.js';

type Uses = Shared<
  | 'clock'
  | 'counts'
  | 'window'
  | 'scheduler'
  | 'loads'
  | 'stores'
  | 'organisation'
  | 'lsq'
  | 'stalls'
  | 'watcher'
  | 'dataPredictors'
  | 'reissues'
  | 'tracksSpeculation'
  | 'robWalker'
  | 'config'
>;

/**
 * The two ways back from a wrong prediction of any kind. A squash refetches everything younger. A
 * reissue runs the dependents again, a level for each completion, as in Sato's extended register
 * update unit: until the wave reaches it, a stale result stays ready and may be read.
 */
export class Recovery implements Squasher {
  private readonly redirectLatency: number;
  private readonly onlyIfConsumed: boolean;

  constructor(
    private readonly pipeline: Uses,
    private readonly fetch: Fetch,
    private readonly flusher: Flusher,
  ) {
    const { core, speculation } = pipeline.config;
    this.redirectLatency = core.redirectLatency;
    this.onlyIfConsumed = speculation.onlyIfConsumed;
  }

  /** Writes a result. If the register held one already, whoever has read that must run again. */
  writeRegister(register: PhysicalRegister, lo: number, hi: number, speculation: Speculation): void {
    register.lo = lo;
    register.hi = hi;
    register.speculation = speculation;
    register.writtenAt = this.pipeline.clock.now;
    if (this.pipeline.tracksSpeculation && register.isReady) this.reissueReaders(register);
    else {
      register.isReady = true;
      this.pipeline.scheduler.wake(register);
    }
  }

  /** Writes a prediction to a register that is not ready. */
  writePrediction(register: PhysicalRegister, { lo, hi }: Word): void {
    register.holdsPrediction = true;
    this.writeRegister(register, lo, hi, Speculation.Data);
  }

  /** The store has found that the load read too early. Returns whether the load is squashed. */
  fromViolation(load: Load, store: Store): boolean {
    const { uop } = load;
    this.countMisspeculation(uop, Misspeculation.Order);
    load.disambiguatedAt = Cycle.Never;
    if (this.pipeline.reissues) {
      this.replay(load);
      return false;
    }
    // Consumers that have a predicted value have not seen what the access read.
    if (load.hasDestination && uop.destination.holdsPrediction) {
      this.restartAccess(load);
      return false;
    }
    if (this.refetch(this.pipeline.lsq.restartPoint(load, store), store.uop, uop))
      this.pipeline.counts.squashes++;
    return true;
  }

  squashFrom(position: number, cause: Uop): boolean {
    return this.refetch(position, cause, cause);
  }

  /** `finder` has found the need, and `culprit` is to blame. Returns whether fetch restarts on the correct path. */
  private refetch(position: number, finder: Uop, culprit: Uop): boolean {
    const { window, organisation, clock, watcher } = this.pipeline;
    const first = window.at(organisation.restartPoint(position, finder));
    watcher?.squashing?.(first.position, culprit);
    this.squash(first.position, first.instruction.pc, first.isOnPath, clock.now, Stall.Misspeculation);
    return first.isOnPath;
  }

  /** The load has accessed a predicted address, and it was wrong. */
  fromWrongAddress(load: Load): void {
    const { pipeline } = this;
    const { destination } = load.uop;
    this.countMisspeculation(load.uop, Misspeculation.Address);
    if (pipeline.reissues) {
      this.replay(load);
      return;
    }
    this.restartAccess(load);
    // Consumers that have a predicted value have not seen what the access read.
    if (!load.hasDestination || destination.holdsPrediction) return;
    this.squashConsumers(load.uop);
    if (destination.isReady) pipeline.scheduler.revoke(destination);
  }

  /** The instruction's predicted value was not this one. */
  fromWrongValue(uop: Uop, { lo, hi }: Word, speculation: Speculation): void {
    this.countMisspeculation(uop, Misspeculation.Value);
    if (!this.pipeline.reissues) this.squashConsumers(uop);
    this.writeRegister(uop.destination, lo, hi, speculation);
  }

  /** Squashes all that is younger than a store whose predicted address was wrong. */
  fromWrongStoreAddress(uop: Uop): void {
    this.countMisspeculation(uop, Misspeculation.Address);
    this.squashYounger(uop);
  }

  /** Keeps `uop`, and fetches again from `pc`. The need was found in cycle `foundAt`. */
  squashAfter(uop: Uop, pc: number, foundAt: number, cause: Stall): void {
    const isOnPath = uop.isOnPath && uop.effect.nextPc === pc;
    this.pipeline.watcher?.squashing?.((uop.position + 1) | 0, uop);
    this.squash((uop.position + 1) | 0, pc, isOnPath, foundAt, cause);
  }

  /** Drops any access under way, and queues the load for another at its `address`. */
  restartAccess(load: Load): void {
    this.cancelAccess(load, LoadState.Waiting);
    this.pipeline.scheduler.accesses.add(load.uop);
  }

  private cancelAccess(load: Load, state: LoadState): void {
    this.pipeline.lsq.withdrawLoad(load);
    load.state = state;
    load.heldSince = Cycle.Never;
    load.dueAt = Cycle.Never;
    load.isValueVerified = false;
    load.uop.isDone = false;
  }

  private squashConsumers(uop: Uop): void {
    if (this.onlyIfConsumed && !uop.destination.isConsumed) return;
    uop.destination.isConsumed = false;
    this.squashYounger(uop);
  }

  private squashYounger(uop: Uop): void {
    if (uop.isOnPath) this.pipeline.counts.squashes++;
    this.squashAfter(uop, uop.instruction.fallThrough, this.pipeline.clock.now, Stall.Misspeculation);
  }

  private readonly squash = (
    position: number,
    pc: number,
    isOnPath: boolean,
    foundAt: number,
    cause: Stall,
  ): void => {
    this.pipeline.stalls.noteRestart(position, isOnPath, cause);
    const fetchAt = foundAt + this.redirectLatency;
    this.pipeline.robWalker.begin(position, foundAt, fetchAt);
    this.flusher.discardFrom(position);
    this.fetch.redirect(pc, isOnPath, fetchAt);
  };

  private reissueReaders(register: PhysicalRegister): void {
    const { scheduler, stores } = this.pipeline;
    for (let link = register.firstConsumer; link !== Link.End; link = scheduler.nextLink[link]) {
      const uop = scheduler.consumerOf(link);
      if ((link & Link.SourceMask) !== Source.StoreData) {
        if (uop.execution !== Execution.Waiting) this.reissue(uop);
      } else if (stores.of(uop).hasIssued) {
        this.countReissue(uop);
        this.retract(stores.of(uop));
        scheduler.accesses.add(uop);
      }
    }
  }

  /** Sends an instruction back to compete for its functional unit. */
  private reissue(uop: Uop): void {
    const { scheduler, loads, stores, lsq, dataPredictors, counts } = this.pipeline;
    if (!uop.holdsQueueEntry)
      throw new Error('an instruction must issue again, but has left the issue queue');
    this.countReissue(uop);
    counts.issuedAgain++;
    if (dataPredictors.arePresent)
      dataPredictors.recordOf(uop).isAddressReported = dataPredictors.recordOf(uop).isValueReported = false;
    uop.execution = Execution.Waiting;
    uop.finishesAt = Cycle.Never;
    uop.isDone = false;
    scheduler.ready.add(uop);
    if (uop.instruction.kind === Kind.Load) {
      const load = loads.of(uop);
      load.isAddressVerified = false;
      if (!load.usesAddressPrediction) this.cancelAccess(load, LoadState.Idle);
    } else if (uop.instruction.kind === Kind.Store) {
      const store = stores.of(uop);
      store.isReissued ||= store.hasAddress;
      store.hasAddress = false;
      store.span = 0;
      lsq.withdrawStore(store);
      this.retract(store);
    }
  }

  /** Takes a store's issue back. The loads that it fed wait for it to issue again. */
  private retract(store: Store): void {
    const { loads, stores, dataPredictors } = this.pipeline;
    if (dataPredictors.arePresent) dataPredictors.recordOf(store.uop).isValueReported = false;
    stores.unissue(store);
    store.uop.isDone = false;
    for (let at = store.nextLoad; isBefore(at, store.readersEnd) && at !== loads.tail; at = (at + 1) | 0) {
      const load = loads.at(at);
      if (!load.readsFrom(store.storeNumber)) continue;
      load.gate.addStore(store.storeNumber);
      load.awaitsRetracted = true;
      this.replay(load);
    }
  }

  private replay(load: Load): void {
    this.countReissue(load.uop);
    this.restartAccess(load);
  }

  private countMisspeculation(uop: Uop, misspeculation: Misspeculation): void {
    this.pipeline.watcher?.misspeculated?.(uop, misspeculation);
    if (uop.isOnPath) this.pipeline.counts.wrongGuesses++;
  }

  private countReissue(uop: Uop): void {
    this.pipeline.watcher?.reissued?.(uop);
    if (uop.isOnPath) this.pipeline.counts.reissued++;
  }
}
