import { overlap } from '../../base/overlap.js';
import { isWithin } from '../../base/position.js';
import type { MemoryAccess } from '../../predict/contracts.js';
import type { Load, Store } from './entries.js';

const enum Bucket {
  Count = 2048,
}

const bucketOf = (address: number): number => ((address >>> 3) ^ (address >>> 14)) & (Bucket.Count - 1);
const crossesWords = ({ address, size }: MemoryAccess): boolean => (address & 7) + size > 8;

/**
 * Finds the stores that a committing load matches, by chaining committed stores by hashed 8-byte word.
 * It reads them from the store queue, whose ring is long enough to keep all that the load has seen.
 */
export class CommittedStores {
  /** Of the last load that had any: the youngest match, and when the last store that it reads issued. */
  distance = 0;
  producedAt = 0;
  private readonly youngest = new Int32Array(Bucket.Count);
  /** The last store to cross words. Such a store is in one chain only, so a load near it tries every store. */
  private lastCrossing = 0;

  constructor(private readonly queue: { at(storeNumber: number): Store }) {}

  readonly add = (store: Store): void => {
    const bucket = bucketOf(store.address);
    store.previousInBucket = this.youngest[bucket];
    this.youngest[bucket] = store.storeNumber;
    if (crossesWords(store)) this.lastCrossing = store.storeNumber;
  };

  /** Counts, as far as 2, the stores from number `start` up to the load that share a byte with it. */
  readonly match = (load: Load, start: number): number => {
    const end = load.storeNumber;
    if (crossesWords(load) || isWithin(this.lastCrossing, start, end))
      return this.search(load, start, (end - 1) | 0, true);
    const first = this.youngest[bucketOf(load.address)];
    return isWithin(first, start, end) ? this.search(load, start, first, false) : 0;
  };

  private readonly search = (load: Load, start: number, first: number, triesAll: boolean): number => {
    const { address, size } = load;
    let unwritten = (1 << size) - 1;
    let matches = 0;
    for (let number = first, end = load.storeNumber; isWithin(number, start, end); ) {
      const store = this.queue.at(number);
      const bytes = overlap(address, size, store.address, store.size);
      if (bytes !== 0) {
        if (matches++ === 0) this.distance = (load.storeNumber - number) | 0;
        if (matches === 1 || ((bytes & unwritten) !== 0 && store.issuedAt > this.producedAt))
          this.producedAt = store.issuedAt;
        unwritten &= ~bytes;
        if (unwritten === 0 && matches > 1) break;
      }
      end = number;
      number = triesAll ? (number - 1) | 0 : store.previousInBucket;
    }
    return Math.min(matches, 2);
  };
}
