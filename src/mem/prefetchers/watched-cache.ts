import type { Level, Request } from '../bus.js';
import type { Cache } from '../cache.js';
import { Lookup } from '../lru-table.js';
import type { Prefetcher } from './contract.js';

/** A cache as the levels above see it, with a prefetcher that is shown their requests but not their write-backs. */
export class WatchedCache implements Level {
  prefetcher: Prefetcher | undefined = undefined;

  constructor(private readonly cache: Cache) {}

  access(address: number, now: number, request: Request): number {
    const { cache, prefetcher } = this;
    if (prefetcher === undefined) return cache.access(address, now, request);
    const isMiss = cache.lineOf(address) === Lookup.Miss;
    const ready = cache.access(address, now, request);
    prefetcher.observe(0, address, now, isMiss);
    return ready;
  }

  acceptWriteBack(address: number, now: number): void {
    this.cache.acceptWriteBack(address, now);
  }

  handOverDirty(address: number, bytes: number): boolean {
    return this.cache.handOverDirty(address, bytes);
  }
}
