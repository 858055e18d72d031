/** The entries of the load and store queues. Predictors see them through narrower interfaces. */
import { IntList } from '../../base/int-list.js';
import { isBefore } from '../../base/position.js';
import type { Word } from '../../base/word.js';
import type { MemoryAccess, StoreInFlight } from '../../predict/contracts.js';
import { type Clock, Event } from '../state/clock.js';
import { Speculation } from '../state/registers.js';
import { Cycle, type Uop } from '../state/window.js';
import type { GateState } from './gate.js';

export const enum LoadState {
  /** It has no address to use. */
  Idle,
  /** It waits for its gate, a store or a port. */
  Waiting,
  /** It waits until `dueAt` for the TLB, an MSHR, or a message that the older stores have issued. */
  Delayed,
  /** From here on it has read its bytes, and a store can violate it. */
  InFlight,
  Loaded,
}

export const enum Bypass {
  None,
  /** The store's data is not ready yet. */
  Awaited,
  /** It has been taken from the store's register, and is not in the load's yet. */
  Moving,
  Delivered,
}

/** A store that has forwarded to a load, and a bit for each of the load's bytes that it gave. */
class ByteSource {
  storeNumber = 0;
  bytes = 0;
}

export class Load implements MemoryAccess, Word {
  pc = 0;
  size = 0;
  instructionNumber = 0;
  storeNumber = 0;
  branchNumber = 0;
  hasDestination = false;
  /** The dependence predictor has seen it. */
  isFetched = false;

  state: LoadState = LoadState.Idle;
  dueAt: number = Cycle.Never;
  /** Of the access: the prediction, or the computed address. */
  address = 0;
  isTranslated = false;
  /** The dependence predictor is yet to be told of this address. */
  hasNewAddress = false;
  /** When it was dispatched, had its address, and was last free of older stores (Never while it waits for one). */
  dispatchedAt = 0;
  addressReadyAt = 0;
  disambiguatedAt = 0;
  readAt = 0;
  arrivedAt = 0;
  /** Some access at this address has found the line absent, or still on its way. */
  missedL1 = false;
  /** The value read, extended to 64 bits. */
  lo = 0;
  hi = 0;
  /** A bit for each byte that came from a store. */
  forwardedBytes = 0;
  /** Those stores. */
  readonly sources = Array.from({ length: 8 }, () => new ByteSource());
  sourceCount = 0;
  /** From commit, for a watcher: how many stores back the nearest that it matches is, or 0. */
  matchDistance = 0;

  /** The access is at the predicted address, and that is not verified yet. */
  usesAddressPrediction = false;
  isAddressVerified = false;
  /** From a value or renaming predictor, as a number or a link. */
  hasValuePrediction = false;
  /** The chooser has set the dependence predictor's answer aside. */
  ignoresGate = false;
  isValueVerified = false;

  /** Its link to a store's data register; and that data, and when it can have reached the load's unit. */
  bypass: Bypass = Bypass.None;
  bypassStore = 0;
  bypassOffset = 0;
  readonly bypassed: Word = { lo: 0, hi: 0 };
  bypassedAt = 0;

  /** When its predicted dependence began to hold it, if it is held now; and the sum and end of earlier holds. */
  heldSince: number = Cycle.Never;
  heldCycles = 0;
  heldUntil = 0;
  /** Apart from those: the wait, once the older stores had issued, to hear of it. */
  wakeUpCycles = 0;
  /** A reissue has added a store to its gate, which is then no longer counted as a prediction. */
  awaitsRetracted = false;

  constructor(
    readonly slot: number,
    public uop: Uop,
    readonly gate: GateState,
  ) {}

  start(uop: Uop, storeNumber: number, branchNumber: number): void {
    const { instruction } = uop;
    this.uop = uop;
    this.pc = instruction.pc;
    this.size = instruction.size;
    this.instructionNumber = uop.position;
    this.storeNumber = storeNumber;
    this.branchNumber = branchNumber;
    this.hasDestination = instruction.rd !== 0;
    this.state = LoadState.Idle;
    this.isFetched = false;
    // Most loads are never held, and most runs have no predictor.
    if (this.gate.isClosed) this.forgetHolds();
    this.gate.open(storeNumber);
    if (
      this.usesAddressPrediction ||
      this.hasValuePrediction ||
      this.isAddressVerified ||
      this.isValueVerified
    )
      this.forgetPredictions();
  }

  private forgetHolds(): void {
    this.heldSince = Cycle.Never;
    this.heldCycles = this.wakeUpCycles = 0;
    this.bypass = Bypass.None;
    this.awaitsRetracted = false;
  }

  private forgetPredictions(): void {
    this.usesAddressPrediction = this.isAddressVerified = false;
    this.hasValuePrediction = this.ignoresGate = this.isValueVerified = false;
    this.bypass = Bypass.None;
  }

  waitUntil(state: LoadState, cycle: number, clock: Clock): void {
    this.state = state;
    this.dueAt = cycle;
    clock.schedule(this.uop, Event.Memory, cycle);
  }

  endHold(now: number): void {
    if (this.heldSince === Cycle.Never) return;
    if (this.state === LoadState.Delayed) this.wakeUpCycles += now - this.heldSince;
    else if (this.heldSince < now) {
      this.heldCycles += now - this.heldSince;
      this.heldUntil = now;
    }
    this.heldSince = Cycle.Never;
  }

  addSource(storeNumber: number, bytes: number): void {
    const source = this.sources[this.sourceCount++];
    source.storeNumber = storeNumber;
    source.bytes = bytes;
    this.forwardedBytes |= bytes;
  }

  /** Treats bytes that it has read as if this store had given them. */
  replaceSource(storeNumber: number, bytes: number): void {
    const count = this.sourceCount;
    this.sourceCount = 0;
    for (let index = 0; index < count; index++) {
      const kept = this.sources[index].bytes & ~bytes;
      if (kept !== 0) this.addSource(this.sources[index].storeNumber, kept);
    }
    this.addSource(storeNumber, bytes);
  }

  readsFrom(storeNumber: number): boolean {
    if (this.state < LoadState.InFlight) return false;
    for (let index = 0; index < this.sourceCount; index++) {
      if (this.sources[index].storeNumber === storeNumber) return true;
    }
    return false;
  }

  /** A bit for each byte that it took from this store or a younger one. */
  bytesSince(storeNumber: number): number {
    let bytes = 0;
    for (let index = 0; index < this.sourceCount; index++) {
      if (!isBefore(this.sources[index].storeNumber, storeNumber)) bytes |= this.sources[index].bytes;
    }
    return bytes;
  }
}

export class Store implements StoreInFlight, Word {
  pc = 0;
  size = 0;
  instructionNumber = 0;
  storeNumber = 0;
  branchNumber = 0;
  isFetched = false;
  /** The load queue position of the first younger load. */
  nextLoad = 0;

  /** Its address is where loads can find it. */
  hasAddress = false;
  address = 0;
  /** Its size once it has an address that may be written, else 0: then it overlaps nothing. */
  span = 0;
  /** Until it first has an address, loads take this prediction for it. Outside the address space it spans nothing. */
  hasPrediction = false;
  predictedAddress = 0;
  predictedSpan = 0;
  /** It had an address before, which a reissue took back. */
  isReissued = false;
  translatedAt = 0;
  /** It has its address and data, and its gate is open. Only then can it forward. */
  hasIssued = false;
  issuedAt = 0;
  lo = 0;
  hi = 0;
  speculation: Speculation = Speculation.None;
  /** The load queue position past the last load that it has forwarded to, or will bypass to. */
  readersEnd = 0;
  /** After commit: when that was, when the cache has taken it, and its link in `CommittedStores`. */
  committedAt = 0;
  writtenAt = 0;
  previousInBucket = 0;

  /** Window slots to be woken at its next step. Some may be stale. */
  readonly waiters = new IntList();

  /** `uop` is another instruction's once the store has committed. */
  constructor(
    readonly slot: number,
    public uop: Uop,
    readonly gate: GateState,
  ) {}

  start(uop: Uop, storeNumber: number, branchNumber: number, nextLoad: number): void {
    this.uop = uop;
    this.pc = uop.instruction.pc;
    this.size = uop.instruction.size;
    this.instructionNumber = uop.position;
    this.storeNumber = storeNumber;
    this.branchNumber = branchNumber;
    this.nextLoad = this.readersEnd = nextLoad;
    this.gate.open(storeNumber);
    this.hasAddress =
      this.hasIssued =
      this.isReissued =
      this.isFetched =
      this.hasPrediction =
      uop.feedsBypass =
        false;
    this.span = 0;
    this.waiters.clear();
  }

  predictAddress({ lo, hi }: Word): void {
    this.hasPrediction = true;
    this.predictedAddress = lo;
    this.predictedSpan = hi === 0 ? this.size : 0;
  }

  addReader(load: Load): void {
    const end = (load.uop.queuePosition + 1) | 0;
    if (isBefore(this.readersEnd, end)) this.readersEnd = end;
  }

  addWaiter(uop: Uop): void {
    this.waiters.push(uop.slot);
  }
}
