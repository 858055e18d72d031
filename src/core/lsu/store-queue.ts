import { FIRST_POSITION, isBefore, isWithin } from '../../base/position.js';
import { ringCapacity } from '../../base/word.js';
import { Doubt } from '../state/registers.js';
import type { Uop } from '../state/window.js';
import { AddressFilter } from './address-filter.js';
import { type GateState, type Load, overlap, Store } from './entries.js';

/** Stores from dispatch until the cache has taken them, in program order. Positions are store numbers. */
export class StoreQueue {
  readonly entries: Store[];
  head = FIRST_POSITION;
  /** The first store not yet sent to the cache, and the first not yet committed. */
  sent = FIRST_POSITION;
  committed = FIRST_POSITION;
  tail = FIRST_POSITION;
  /** The first store whose address may yet change or arrive. Kept under `reissue` only. */
  settled = FIRST_POSITION;
  private readonly mask: number;
  private readonly known: AddressFilter;

  constructor(
    private readonly capacity: number,
    private readonly mergesBytes: boolean,
    placeholder: Uop,
  ) {
    this.entries = Array.from({ length: ringCapacity(capacity) }, (_, slot) => new Store(slot, placeholder));
    this.mask = this.entries.length - 1;
    this.known = new AddressFilter(this.entries.length);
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

  push(uop: Uop, nextLoad: number): Store {
    const store = this.at(this.tail);
    uop.queuePosition = this.tail;
    store.start(uop, this.tail, nextLoad);
    this.tail = (this.tail + 1) | 0;
    return store;
  }

  recordAddress(store: Store): void {
    this.known.record(store.address, store.span, store.storeNumber);
  }

  /**
   * A store that keeps a gate shut, if any: one that it names and that did not issue before
   * `cycle`, or one without an address. Only stores older than `storeNumber` count.
   */
  readonly blockerOf = (gate: GateState, storeNumber: number, cycle: number): Store | undefined => {
    for (let index = 0; index < gate.storeCount; index++) {
      if (!isWithin(gate.stores[index], this.committed, storeNumber)) continue;
      const store = this.at(gate.stores[index]);
      if (!store.hasIssued || store.issuedAt >= cycle) return store;
    }
    if (!gate.waitsForAllAddresses) return undefined;
    // The youngest is likely to be the last, which saves waking the load for each of the others.
    for (let position = storeNumber; position !== this.committed; ) {
      position = (position - 1) | 0;
      if (!this.at(position).hasAddress) return this.at(position);
    }
    return undefined;
  };

  /**
   * Finds the youngest older store for each of a load's bytes, and notes them in the load. Returns
   * a store that the load must wait for instead, if there is one.
   */
  readonly findSources = (load: Load): Store | undefined => {
    const { address, size } = load;
    const allBytes = (1 << size) - 1;
    load.forwardedBytes = load.sourceCount = 0;
    let position = this.known.narrow(address, size, this.head, load.storeNumber);
    while (position !== this.head && load.forwardedBytes !== allBytes) {
      position = (position - 1) | 0;
      const store = this.at(position);
      const bytes = overlap(address, size, store.address, store.span) & ~load.forwardedBytes;
      if (bytes === 0) continue;
      if (!store.hasIssued || (bytes !== allBytes && !this.mergesBytes)) return store;
      load.forwardedBytes |= bytes;
      const source = load.sources[load.sourceCount++];
      source.storeNumber = position;
      source.bytes = bytes;
    }
    return undefined;
  };

  /** Writes the bytes that `findSources` found over the load's value. */
  forward(load: Load): void {
    for (let index = 0; index < load.sourceCount; index++) {
      const { storeNumber, bytes } = load.sources[index];
      const store = this.at(storeNumber);
      if (bytes === load.forwardedBytes && store.address === load.address && store.size >= load.size) {
        load.lo = store.lo;
        load.hi = store.hi;
      } else copyBytes(load, store, bytes);
    }
  }

  /** Lets the stores that a load has read from find it again. */
  recordReader(load: Load): void {
    const end = (load.uop.queuePosition + 1) | 0;
    for (let index = 0; index < load.sourceCount; index++) {
      const store = this.at(load.sources[index].storeNumber);
      if (isBefore(store.readersEnd, end)) store.readersEnd = end;
    }
  }

  /** The doubt in the stores that a load has read from. */
  forwardedDoubt(load: Load): Doubt {
    let doubt = Doubt.None;
    for (let index = 0; index < load.sourceCount; index++) {
      const { storeNumber } = load.sources[index];
      if (!isBefore(storeNumber, this.committed)) doubt |= this.at(storeNumber).doubt;
    }
    return doubt;
  }
}

function copyBytes(load: Load, store: Store, bytes: number): void {
  for (let byte = 0; byte < load.size; byte++) {
    if (((bytes >> byte) & 1) === 0) continue;
    const offset = (load.address + byte - store.address) | 0;
    // Shift counts are taken modulo 32, which picks the byte within either half.
    const data = ((offset < 4 ? store.lo : store.hi) >>> (8 * offset)) & 0xff;
    const keep = ~(0xff << (8 * byte));
    if (byte < 4) load.lo = (load.lo & keep) | (data << (8 * byte));
    else load.hi = (load.hi & keep) | (data << (8 * byte));
  }
}
