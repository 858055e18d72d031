import { Kind } from '../../isa/definition.js';
import { AgeSet } from './age-set.js';
import { Link, type PhysicalRegister, Speculation } from './registers.js';
import { Execution, type Uop, type Window } from './window.js';

export const enum Source {
  A,
  B,
  /** The two uses of source C. */
  StoreData,
  Addend,
}

/**
 * The issue queue: who waits for which register, and who is ready. Each register heads a list of
 * its consumers, youngest first. The list outlives the wake-up, because a reissue walks it again.
 */
export class Scheduler {
  /** Instructions whose sources are ready for a functional unit. */
  readonly ready: AgeSet;
  /** Loads that may try the cache, and stores that may issue. */
  readonly accesses: AgeSet;
  /** Instructions with a source whose speculative state has changed, and stores with data to bypass. */
  readonly toVerify: AgeSet;
  freeEntries: number;
  readonly nextLink: Int32Array;
  private readonly uops: Uop[];

  constructor(
    window: Window,
    entries: number,
    private readonly splitsStores: boolean,
  ) {
    this.ready = new AgeSet(window);
    this.accesses = new AgeSet(window);
    this.toVerify = new AgeSet(window);
    this.freeEntries = entries;
    this.uops = window.uops;
    this.nextLink = new Int32Array(window.uops.length << Link.SourceBits);
  }

  /** A hidden instruction is not ready until it is shown. */
  readonly insert = (uop: Uop, isHidden: boolean): void => {
    this.freeEntries--;
    uop.holdsQueueEntry = true;
    uop.execution = Execution.Waiting;
    let pending = this.listen(uop, Source.A, uop.a) + this.listen(uop, Source.B, uop.b);
    if (uop.instruction.kind === Kind.Store) {
      const awaitsData = this.listen(uop, Source.StoreData, uop.c);
      if (!this.splitsStores) pending += awaitsData;
    } else if (uop.instruction.hasAddend === true) pending += this.listen(uop, Source.Addend, uop.c);
    if (isHidden) pending++;
    uop.pendingSources = pending;
    if (pending === 0) this.ready.add(uop);
  };

  show(uop: Uop): void {
    if (--uop.pendingSources === 0) this.ready.add(uop);
  }

  releaseEntry(uop: Uop): void {
    if (uop.holdsQueueEntry === false) return;
    uop.holdsQueueEntry = false;
    this.freeEntries++;
  }

  /** Forgets a squashed instruction. Younger ones must go first, so that it heads its lists. */
  readonly remove = (uop: Uop): void => {
    this.releaseEntry(uop);
    this.ready.remove(uop);
    this.accesses.remove(uop);
    this.toVerify.remove(uop);
    this.unlink(uop, uop.instruction.hasAddend === true ? Source.Addend : Source.StoreData, uop.c);
    this.unlink(uop, Source.B, uop.b);
    this.unlink(uop, Source.A, uop.a);
  };

  /** A register has become ready. */
  readonly wake = (register: PhysicalRegister): void => {
    for (let link = register.firstConsumer; link !== Link.End; link = this.nextLink[link]) {
      const uop = this.consumerOf(link);
      if ((link & Link.SourceMask) === Source.StoreData) {
        if (uop.execution === Execution.Finished) this.accesses.add(uop);
        if (uop.feedsBypass) this.toVerify.add(uop);
        if (this.splitsStores || uop.execution !== Execution.Waiting) continue;
      }
      if (--uop.pendingSources === 0) this.ready.add(uop);
    }
  };

  /** Undoes `wake`, for a register that nobody has read. */
  revoke(register: PhysicalRegister): void {
    register.isReady = false;
    for (let link = register.firstConsumer; link !== Link.End; link = this.nextLink[link]) {
      if ((link & Link.SourceMask) === Source.StoreData && this.splitsStores) continue;
      const uop = this.consumerOf(link);
      uop.pendingSources++;
      this.ready.remove(uop);
    }
  }

  verifyConsumers(register: PhysicalRegister): void {
    for (let link = register.firstConsumer; link !== Link.End; link = this.nextLink[link]) {
      this.toVerify.add(this.consumerOf(link));
    }
  }

  consumerOf(link: number): Uop {
    return this.uops[link >> Link.SourceBits];
  }

  /** Joins a register's consumers unless its value is final. Returns 1 if it is not ready. */
  private listen(uop: Uop, source: Source, register: PhysicalRegister): number {
    const isReady = register.isReady === true;
    if (isReady && register.speculation === Speculation.None) return 0;
    const link = (uop.slot << Link.SourceBits) | source;
    this.nextLink[link] = register.firstConsumer;
    register.firstConsumer = link;
    return isReady ? 0 : 1;
  }

  private unlink(uop: Uop, source: Source, register: PhysicalRegister): void {
    const link = (uop.slot << Link.SourceBits) | source;
    if (register.firstConsumer === link) register.firstConsumer = this.nextLink[link];
  }
}
