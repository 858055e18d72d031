import { overlap } from '../../base/overlap.js';
import { FIRST_POSITION } from '../../base/position.js';
import { ringCapacity } from '../../base/word.js';
import type { Uop } from '../state/window.js';
import { AddressFilter } from './address-filter.js';
import { Load, LoadState, type Store } from './entries.js';
import { GateState } from './gate.js';
import type { StoreQueue } from './store-queue.js';

/** Loads from dispatch to commit, in program order. */
export class LoadQueue {
  readonly entries: Load[];
  head = FIRST_POSITION;
  tail = FIRST_POSITION;
  /** Entries that predictors' own loads have taken. */
  lent = 0;
  private readonly mask: number;
  private readonly accessed: AddressFilter;

  constructor(
    private readonly capacity: number,
    private readonly ignoresSources: boolean,
    placeholder: Uop,
    stores: StoreQueue,
  ) {
    this.entries = Array.from(
      { length: ringCapacity(capacity) },
      (_, slot) => new Load(slot, placeholder, new GateState(stores)),
    );
    this.mask = this.entries.length - 1;
    this.accessed = new AddressFilter(this.entries.length);
  }

  isFull(): boolean {
    return ((this.tail - this.head + this.lent) | 0) === this.capacity;
  }

  at(position: number): Load {
    return this.entries[position & this.mask];
  }

  of(uop: Uop): Load {
    return this.at(uop.queuePosition);
  }

  push(uop: Uop, storeNumber: number, branchNumber: number): Load {
    const load = this.at(this.tail);
    uop.queuePosition = this.tail;
    this.tail = (this.tail + 1) | 0;
    load.start(uop, storeNumber, branchNumber);
    return load;
  }

  recordAccess(load: Load): void {
    this.accessed.record(load.address, load.size, load.uop.queuePosition);
  }

  /** The oldest load from `start` on that has read a byte of this store from an older source, or from any if it `ignoresSources`. */
  readonly findViolated = (store: Store, start: number): Load | undefined => {
    const end = this.accessed.narrow(store.address, store.span, start, this.tail);
    for (let position = start; position !== end; position = (position + 1) | 0) {
      const load = this.at(position);
      if (load.state < LoadState.InFlight || load.uop.faults) continue;
      const shared = overlap(load.address, load.size, store.address, store.span);
      if (shared !== 0 && (this.ignoresSources || (shared & ~load.bytesSince(store.storeNumber)) !== 0))
        return load;
    }
    return undefined;
  };
}
