import { overlap } from '../../base/overlap.js';
import { isWithin } from '../../base/position.js';
import type { LoadOutcome, MemoryAccess } from '../../predict/contracts.js';
import type { Load, Store } from './entries.js';

class CommittedStore implements MemoryAccess {
  pc = 0;
  size = 0;
  address = 0;
  instructionNumber = 0;
  storeNumber = 0;
  branchNumber = 0;
  issuedAt = 0;
  /** The number of the store before it in its bucket. */
  previous = 0;

  constructor(readonly slot: number) {}
}

export class Outcome implements LoadOutcome {
  wasViolated = false;
  wasBypassedWrongly = false;
  producer: MemoryAccess | undefined = undefined;
  /** The stores that share a byte with the load, counted as far as 2. */
  matches = 0;
  /** When the last of the stores that it reads issued. */
  producedAt = 0;
}

const crossesWords = ({ address, size }: MemoryAccess): boolean => (address & 7) + size > 8;

/** The latest stores to commit, chained by hashed 8-byte word, so that a committing load finds its matches at once. */
export class CommittedStores {
  private readonly stores: CommittedStore[];
  private readonly mask: number;
  private readonly youngest: Int32Array;
  private readonly bucketMask: number;
  /** The last store to cross words. Such a store is in one chain only, so a load near it tries every store. */
  private lastCrossing = 0;

  constructor(slots: number) {
    this.stores = Array.from({ length: slots }, (_, slot) => new CommittedStore(slot));
    this.mask = slots - 1;
    this.youngest = new Int32Array(Math.max(1024, 8 * slots));
    this.bucketMask = this.youngest.length - 1;
  }

  readonly add = (store: Store): void => {
    const record = this.stores[store.slot];
    const bucket = this.bucketOf(store);
    record.pc = store.pc;
    record.size = store.size;
    record.address = store.address;
    record.instructionNumber = store.instructionNumber;
    record.storeNumber = store.storeNumber;
    record.branchNumber = store.branchNumber;
    record.issuedAt = store.issuedAt;
    record.previous = this.youngest[bucket];
    this.youngest[bucket] = store.storeNumber;
    if (crossesWords(store)) this.lastCrossing = store.storeNumber;
  };

  /** Looks among the stores from number `start` up to the load. */
  readonly match = (load: Load, start: number, outcome: Outcome): void => {
    const { address, size } = load;
    let end = load.storeNumber;
    const triesAll = crossesWords(load) || isWithin(this.lastCrossing, start, end);
    let number = triesAll ? (end - 1) | 0 : this.youngest[this.bucketOf(load)];
    let unwritten = (1 << size) - 1;
    outcome.producer = undefined;
    outcome.matches = outcome.producedAt = 0;
    while (isWithin(number, start, end)) {
      const store = this.stores[number & this.mask];
      const bytes = overlap(address, size, store.address, store.size);
      if (bytes !== 0) {
        outcome.producer ??= store;
        if (outcome.matches < 2) outcome.matches++;
        if ((bytes & unwritten) !== 0 && store.issuedAt > outcome.producedAt)
          outcome.producedAt = store.issuedAt;
        unwritten &= ~bytes;
        if (unwritten === 0 && outcome.matches === 2) return;
      }
      end = number;
      number = triesAll ? (number - 1) | 0 : store.previous;
    }
  };

  private bucketOf({ address }: MemoryAccess): number {
    return ((address >>> 3) ^ (address >>> 15)) & this.bucketMask;
  }
}
