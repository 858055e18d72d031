/** The entries of the load and store queues. Predictors see them through narrower interfaces. */
import { isBefore } from '../../base/position.js';
import type { Word } from '../../base/word.js';
import type { SpeculativeLoad } from '../../predict/chooser.js';
import type { Gate, MemoryOp } from '../../predict/contracts.js';
import { Doubt } from '../state/registers.js';
import { Cycle, type Uop } from '../state/window.js';

/** What a dependence predictor has told an operation to wait for. */
export class GateState implements Gate {
  waitsForAllAddresses = false;
  /** Store numbers; the array only ever grows. */
  readonly stores: number[] = [];
  storeCount = 0;

  open(): void {
    this.waitsForAllAddresses = false;
    this.storeCount = 0;
  }

  waitForStore(storeNumber: number): void {
    this.stores[this.storeCount++] = storeNumber | 0;
  }

  waitForAllAddresses(): void {
    this.waitsForAllAddresses = true;
  }
}

export const enum LoadState {
  /** It has no address to use. */
  Idle,
  /** It waits for its gate, a store or a port. */
  Waiting,
  /** It waits until `dueAt` for the TLB or an MSHR. */
  Delayed,
  /** From here on it has read its bytes, and a store can violate it. */
  InFlight,
  Loaded,
}

/** A store that has forwarded to a load, and a bit for each of the load's bytes that it gave. */
class ByteSource {
  storeNumber = 0;
  bytes = 0;
}

export class Load implements SpeculativeLoad, Word {
  pc = 0;
  size = 0;
  storeNumber = 0;
  hasDestination = false;
  readonly gate = new GateState();

  state: LoadState = LoadState.Idle;
  dueAt: number = Cycle.Never;
  /** Of the access: the guess, or the computed address. */
  address = 0;
  isTranslated = false;
  /** The value read, extended to 64 bits. */
  lo = 0;
  hi = 0;
  /** A bit for each byte that came from a store. */
  forwardedBytes = 0;
  /** Those stores, youngest first. */
  readonly sources = Array.from({ length: 8 }, () => new ByteSource());
  sourceCount = 0;

  hasAddressGuess = false;
  readonly addressGuess: Word = { lo: 0, hi: 0 };
  /** The access is at the guessed address, and that is not verified yet. */
  usesAddressGuess = false;
  isAddressVerified = false;
  hasValueGuess = false;
  readonly valueGuess: Word = { lo: 0, hi: 0 };
  isValueVerified = false;

  /** When its gate last turned it away. */
  heldSince: number = Cycle.Never;
  wasHeldFalsely = false;
  /** A reissue has added a store to its gate, which is then no longer a prediction to be judged. */
  awaitsRetracted = false;

  constructor(
    readonly slot: number,
    public uop: Uop,
  ) {}

  start(uop: Uop, storeNumber: number): void {
    const { instruction } = uop;
    this.uop = uop;
    this.pc = instruction.pc;
    this.size = instruction.size;
    this.storeNumber = storeNumber;
    this.hasDestination = instruction.rd !== 0;
    this.gate.open();
    this.state = LoadState.Idle;
    this.hasAddressGuess = this.usesAddressGuess = this.isAddressVerified = false;
    this.hasValueGuess = this.isValueVerified = false;
    this.heldSince = Cycle.Never;
    this.awaitsRetracted = this.wasHeldFalsely = false;
  }

  guessAddress({ lo, hi }: Word): void {
    this.hasAddressGuess = true;
    this.addressGuess.lo = lo | 0;
    this.addressGuess.hi = hi | 0;
  }

  guessValue({ lo, hi }: Word): void {
    this.hasValueGuess = true;
    this.valueGuess.lo = lo | 0;
    this.valueGuess.hi = hi | 0;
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

export class Store implements MemoryOp, Word {
  pc = 0;
  size = 0;
  storeNumber = 0;
  /** The load queue position of the first younger load. */
  nextLoad = 0;
  readonly gate = new GateState();

  hasAddress = false;
  address = 0;
  /** Its size once it has an address that may be written, else 0: then it overlaps nothing. */
  span = 0;
  /** It had an address before, which a reissue took back. */
  isReissued = false;
  translatedAt = 0;
  /** It has its address and data, and its gate is open. Only then can it forward. */
  hasIssued = false;
  issuedAt = 0;
  lo = 0;
  hi = 0;
  doubt: Doubt = Doubt.None;
  /** The load queue position past the last load that it has forwarded to. */
  readersEnd = 0;
  /** After commit: when the cache has taken it. */
  writtenAt = 0;

  /** Window slots to be woken at its next step. Some may be stale; the array only ever grows. */
  readonly waiters: number[] = [];
  waiterCount = 0;

  /** `uop` is another instruction's once the store has committed. */
  constructor(
    readonly slot: number,
    public uop: Uop,
  ) {}

  start(uop: Uop, storeNumber: number, nextLoad: number): void {
    this.uop = uop;
    this.pc = uop.instruction.pc;
    this.size = uop.instruction.size;
    this.storeNumber = storeNumber;
    this.nextLoad = this.readersEnd = nextLoad;
    this.gate.open();
    this.hasAddress = this.hasIssued = this.isReissued = false;
    this.span = this.waiterCount = 0;
  }

  addWaiter(uop: Uop): void {
    this.waiters[this.waiterCount++] = uop.slot;
  }
}

/** A bit for each byte of the first range that the second one covers. Sizes are at most 8. */
export function overlap(address: number, size: number, otherAddress: number, otherSize: number): number {
  const offset = (otherAddress - address) | 0;
  if (offset >= size || offset + otherSize <= 0) return 0;
  const other = (1 << otherSize) - 1;
  return (offset >= 0 ? other << offset : other >> -offset) & ((1 << size) - 1);
}
