import { build, type Selection } from '../base/setting.js';
import { Bus, MainMemory, Request } from './bus.js';
import { Cache, CacheCounts } from './cache.js';
import { Page } from './flat-space.js';
import type { Prefetcher } from './prefetchers/contract.js';
import { PREFETCHERS } from './prefetchers/registry.js';
import { WatchedCache } from './prefetchers/watched-cache.js';
import { needsQueueing, QueueingCache } from './queueing-cache.js';
import { preloadCache, preloadTlb } from './recent-lines.js';
import type { MemoryConfig, TlbConfig } from './settings.js';
import { Tlb, TlbCounts } from './tlb.js';

export interface HierarchyCounts {
  caches: Record<'l1i' | 'l1d' | 'l2' | 'l3', CacheCounts>;
  tlbs: Record<'itlb' | 'dtlb' | 'l2tlb', TlbCounts>;
}

/** The caches, TLBs and prefetchers, put together. An access returns the cycle in which it ends. */
export class Hierarchy {
  readonly l1i: Cache;
  readonly l1d: Cache;
  private readonly l2: Cache;
  private readonly l3: Cache | undefined;
  private readonly dataCaches: readonly Cache[];
  private readonly memoryLatency: number;
  private readonly itlb: Tlb | undefined;
  private readonly dtlb: Tlb | undefined;
  private readonly l2tlb: Tlb | undefined;
  private readonly l1dPrefetcher: Prefetcher | undefined;

  constructor(config: MemoryConfig & { prefetch: Selection }) {
    const toMemory = new Bus(new MainMemory(config.memory.latency), config.memory);
    this.l3 = config.l3.size > 0 ? new Cache(config.l3, toMemory) : undefined;
    this.l2 = new Cache(config.l2, this.l3 ? new Bus(this.l3, config.l3) : toMemory);
    const watchedL2 = new WatchedCache(this.l2);
    const toL2 = new Bus(watchedL2, config.l2);
    this.l1i = new Cache(config.l1i, toL2);
    this.l1d = new (needsQueueing(config.l1d) ? QueueingCache : Cache)(config.l1d, toL2);
    this.dataCaches = [this.l1d, this.l2, this.l3].filter((cache) => cache !== undefined);
    this.memoryLatency = config.memory.latency;
    const prefetchers = build(PREFETCHERS, config.prefetch, { l1d: this.l1d, l2: this.l2 });
    this.l1dPrefetcher = prefetchers.l1d;
    watchedL2.prefetcher = prefetchers.l2;

    const { latency, walkLatency } = config.l2tlb;
    this.l2tlb = config.l2tlb.entries > 0 ? new Tlb(config.l2tlb, walkLatency, undefined) : undefined;
    const firstLevel = (tlb: TlbConfig): Tlb | undefined =>
      tlb.entries > 0 ? new Tlb(tlb, this.l2tlb ? latency : walkLatency, this.l2tlb) : undefined;
    this.itlb = firstLevel(config.itlb);
    this.dtlb = firstLevel(config.dtlb);
  }

  fetch(pc: number, now: number): number {
    return this.l1i.access(pc, this.itlb?.translate(pc, now) ?? now, Request.Read);
  }

  translateData(address: number, size: number, now: number): number {
    const { dtlb } = this;
    if (dtlb === undefined) return now;
    const ready = dtlb.translate(address, now);
    const last = (address + size - 1) | 0;
    return (address ^ last) >>> Page.Bits === 0 ? ready : Math.max(ready, dtlb.translate(last, now));
  }

  /** An access that crosses a line reaches for the second one a cycle later. */
  private readonly accessData = (address: number, size: number, now: number, request: Request): number => {
    const { l1d } = this;
    const ready = l1d.access(address, now, request);
    const last = (address + size - 1) | 0;
    return (address ^ last) >>> l1d.lineBits === 0
      ? ready
      : Math.max(ready, l1d.access(last, now + 1, request));
  };

  readonly load = (pc: number, address: number, size: number, now: number): number => {
    const { counts } = this.l1d;
    const { misses } = counts;
    const ready = this.accessData(address, size, now, Request.Read);
    this.l1dPrefetcher?.observe(pc, address, now, counts.misses !== misses);
    return ready;
  };

  store(address: number, size: number, now: number): number {
    return this.accessData(address, size, now, Request.Write);
  }

  /** Whether a byte can be read from the L1D, through the DTLB, without a wait. It changes nothing. */
  hasData(address: number, now: number): boolean {
    const filledAt = this.l1d.filledAtOf(address);
    return filledAt >= 0 && filledAt <= now && (this.dtlb?.holds(address, now) ?? true);
  }

  /** A predictor's own load of a byte. It waits as any load would, and counts as a prefetch. */
  loadAhead(address: number, now: number): number {
    return this.l1d.access(address, this.translateData(address, 1, now), Request.Prefetch);
  }

  /** When a load would have its line, if there were no queues and no TLB. It changes nothing. */
  unloadedArrival(address: number, now: number): number {
    let arrival = now;
    for (const cache of this.dataCaches) {
      arrival += cache.latency;
      const filledAt = cache.filledAtOf(address);
      if (filledAt >= 0) return Math.max(arrival, filledAt);
      arrival += cache.fillLatency;
    }
    return arrival + this.memoryLatency;
  }

  /** Before any access: fills the data side with what was touched last, as `RecentLines` lists it. */
  preload(events: Int32Array): void {
    for (const cache of this.dataCaches) preloadCache(cache, events);
    for (const tlb of [this.dtlb, this.l2tlb]) if (tlb) preloadTlb(tlb, events);
  }

  /** A copy of the counts so far. */
  counts(): HierarchyCounts {
    const ofCache = (cache?: Cache): CacheCounts => ({ ...(cache?.counts ?? new CacheCounts()) });
    const ofTlb = (tlb?: Tlb): TlbCounts => ({ ...(tlb?.counts ?? new TlbCounts()) });
    return {
      caches: { l1i: ofCache(this.l1i), l1d: ofCache(this.l1d), l2: ofCache(this.l2), l3: ofCache(this.l3) },
      tlbs: { itlb: ofTlb(this.itlb), dtlb: ofTlb(this.dtlb), l2tlb: ofTlb(this.l2tlb) },
    };
  }
}
