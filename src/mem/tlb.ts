import { cycleArray } from '../base/cycles.js';
import { Page } from './flat-space.js';
import { Lookup, LruTable } from './lru-table.js';
import type { TlbConfig } from './settings.js';

export class TlbCounts {
  accesses = 0;
  misses = 0;
}

/** The cost of translation alone: caches see virtual addresses. A hit costs nothing. */
export class Tlb {
  readonly counts = new TlbCounts();
  private readonly pages: LruTable;
  private readonly filledAt: number[];

  /** A miss takes `missLatency` cycles, and then asks the `next` level if there is one. */
  constructor(
    { entries, ways }: TlbConfig,
    private readonly missLatency: number,
    private readonly next: Tlb | undefined,
  ) {
    this.pages = new LruTable(Math.max(1, (entries / ways) | 0), Math.min(entries, ways));
    this.filledAt = cycleArray(entries);
  }

  /** Whether a translation would cost nothing. It is no access. */
  holds(address: number, now: number): boolean {
    const entry = this.pages.peek(address >>> Page.Bits);
    return entry !== Lookup.Miss && this.filledAt[entry] <= now;
  }

  /** For warming, before any access. */
  preload(address: number): void {
    this.pages.findOrClaim(address >>> Page.Bits);
  }

  /** Returns the cycle in which the translation is there. */
  translate(address: number, now: number): number {
    const page = address >>> Page.Bits;
    this.counts.accesses++;
    let entry = this.pages.find(page);
    if (entry === Lookup.Miss) {
      this.counts.misses++;
      entry = this.pages.claim(page);
      const asked = now + this.missLatency;
      this.filledAt[entry] = this.next === undefined ? asked : this.next.translate(address, asked);
    }
    return Math.max(now, this.filledAt[entry]);
  }
}
