import { overlap } from '../../base/overlap.js';
import { FIRST_POSITION, isBefore, isWithin } from '../../base/position.js';
import { copyBytes, ringCapacity } from '../../base/word.js';
import type { MachineConfig } from '../settings.js';
import { Speculation } from '../state/registers.js';
import type { Uop } from '../state/window.js';
import { AddressFilter } from './address-filter.js';
import { type Load, Store } from './entries.js';
import { GateState } from './gate.js';

/** Stores from dispatch until the cache has taken them, in program order. Positions are store numbers. */
export class StoreQueue {
  readonly entries: Store[];
  /** One more than the largest `slot` of a store. */
  readonly slots: number;
  head = FIRST_POSITION;
  /** The first store not yet sent to the cache, and the first not yet committed. */
  sent = FIRST_POSITION;
  committed = FIRST_POSITION;
  tail = FIRST_POSITION;
  /** The first store whose address may yet change or arrive. Kept under `reissue` only. */
  settled = FIRST_POSITION;
  /** Every store in flight before this one has issued. It is moved on only when it is asked for. */
  private issued = FIRST_POSITION;
  private readonly mask: number;
  private readonly known: AddressFilter;
  private readonly mergesBytes: boolean;
  readonly hidesSent: boolean;

  constructor(
    private readonly capacity: number,
    { partialOverlap, forwardUntil }: MachineConfig['lsu'],
    placeholder: Uop,
  ) {
    this.mergesBytes = partialOverlap === 'merge';
    this.hidesSent = forwardUntil === 'sent';
    this.slots = ringCapacity(capacity);
    // Twice as long, so that a committing load can still see each store that was in flight beside it.
    this.entries = Array.from(
      { length: ringCapacity(2 * capacity) },
      (_, index) => new Store(index & (this.slots - 1), placeholder, new GateState(this)),
    );
    this.mask = this.entries.length - 1;
    this.known = new AddressFilter(this.slots);
  }

  isFull(): boolean {
    return ((this.tail - this.head) | 0) === this.capacity;
  }

  at(storeNumber: number): Store {
    return this.entries[storeNumber & this.mask];
  }

  of(uop: Uop): Store {
    return this.at(uop.queuePosition);
  }

  push(uop: Uop, branchNumber: number, nextLoad: number): Store {
    const store = this.at(this.tail);
    uop.queuePosition = this.tail;
    store.start(uop, this.tail, branchNumber, nextLoad);
    this.tail = (this.tail + 1) | 0;
    return store;
  }

  recordAddress(store: Store): void {
    this.known.record(store.address, store.size, store.storeNumber);
  }

  /** The youngest store before `end` that has not issued. */
  unissuedBefore(end: number): Store | undefined {
    if (!isWithin(this.issued, this.committed, (this.tail + 1) | 0)) this.issued = this.committed;
    while (this.issued !== this.tail && this.at(this.issued).hasIssued) this.issued = (this.issued + 1) | 0;
    for (let position = end; isBefore(this.issued, position); ) {
      position = (position - 1) | 0;
      if (!this.at(position).hasIssued) return this.at(position);
    }
    return undefined;
  }

  /** The store's issue has been taken back, or the store squashed. */
  unissue(store: Store): void {
    store.hasIssued = false;
    if (!isWithin(this.issued, this.committed, store.storeNumber)) this.issued = this.committed;
  }

  /**
   * Finds the youngest older store for each of a load's bytes, and notes them in the load. Returns
   * a store that the load must wait for instead, if there is one.
   */
  readonly findSources = (load: Load): Store | undefined => {
    const { address, size } = load;
    const allBytes = (1 << size) - 1;
    load.forwardedBytes = load.sourceCount = 0;
    const oldest = this.hidesSent ? this.sent : this.head;
    let position = this.known.narrow(address, size, oldest, load.storeNumber);
    const { entries, mask } = this;
    while (position !== oldest) {
      position = (position - 1) | 0;
      const store = entries[position & mask];
      // Most are at least 8 bytes away, which is quicker to see.
      if ((store.address - address + 7) >>> 0 > 14) continue;
      const bytes = overlap(address, size, store.address, store.span) & ~load.forwardedBytes;
      if (bytes === 0) continue;
      if (!store.hasIssued || (bytes !== allBytes && !this.mergesBytes)) return store;
      load.addSource(position, bytes);
      if (load.forwardedBytes === allBytes) break;
    }
    return undefined;
  };

  /** The youngest older store whose predicted address says that the load reads it. */
  findPredictedSource({ address, size, storeNumber }: Load): Store | undefined {
    let unwritten = (1 << size) - 1;
    for (let number = storeNumber; number !== this.committed && unwritten !== 0; ) {
      number = (number - 1) | 0;
      const store = this.at(number);
      if (!store.hasPrediction) unwritten &= ~overlap(address, size, store.address, store.span);
      else if ((overlap(address, size, store.predictedAddress, store.predictedSpan) & unwritten) !== 0)
        return store;
    }
    return undefined;
  }

  /** Writes the bytes that `findSources` found over the load's value. */
  forward(load: Load): void {
    for (let index = 0; index < load.sourceCount; index++) {
      const { storeNumber, bytes } = load.sources[index];
      const store = this.at(storeNumber);
      if (bytes === load.forwardedBytes && store.address === load.address && store.size >= load.size) {
        load.lo = store.lo;
        load.hi = store.hi;
      } else copyBytes(load, store, (load.address - store.address) | 0, bytes);
    }
  }

  /** Lets the stores that a load has read from find it again. */
  recordReader(load: Load): void {
    for (let index = 0; index < load.sourceCount; index++)
      this.at(load.sources[index].storeNumber).addReader(load);
  }

  /** The speculative state of the stores that a load has read from. */
  forwardedSpeculation(load: Load): Speculation {
    let speculation = Speculation.None;
    for (let index = 0; index < load.sourceCount; index++) {
      const { storeNumber } = load.sources[index];
      if (!isBefore(storeNumber, this.committed)) speculation |= this.at(storeNumber).speculation;
    }
    return speculation;
  }
}
