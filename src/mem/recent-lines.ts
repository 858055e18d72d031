/**
 * The lines that a program has last read and written, in order. Playing them to an LRU cache of any
 * shape fills it much as the whole run would have. This is the memory timestamp record of Barr, Pan, Zhang
 * and Asanovic, ISPASS 2005, for one processor, kept as a list and with coarse times.
 */
import type { Cache } from './cache.js';
import type { Tlb } from './tlb.js';

export const LINE_BITS = 6;

export const enum Touch {
  Read,
  Write,
}

/** Enough for 32 MB of lines that have all been both read and written. */
const KEPT = 1 << 20;

/** An event is a line's number and a `Touch`. */
const addressOfEvent = (event: number): number => (event >>> 1) << LINE_BITS;
const touchOfEvent = (event: number): Touch => event & 1;

/** Older ones would only be evicted again. A line may have two events, and sets fill unevenly. */
const EVENTS_PER_LINE = 4;

export function preloadCache(cache: Cache, events: Int32Array): void {
  const lineBytes = 1 << cache.lineBits;
  const needed = EVENTS_PER_LINE * Math.ceil((cache.lines * lineBytes) / (1 << LINE_BITS));
  for (let index = Math.max(0, events.length - needed); index < events.length; index++) {
    const isWritten = touchOfEvent(events[index]) === Touch.Write;
    for (let offset = 0; offset < 1 << LINE_BITS; offset += lineBytes)
      cache.preload(addressOfEvent(events[index]) + offset, isWritten);
  }
}

export function preloadTlb(tlb: Tlb, events: Int32Array): void {
  for (let index = 0; index < events.length; index++) tlb.preload(addressOfEvent(events[index]));
}

export class RecentLines {
  private readonly events = new Int32Array(2 * KEPT);
  private length = 0;
  /** A bit for each event there can be. All are clear between uses. */
  private readonly seen = new Int32Array(2 ** (32 - LINE_BITS + 1) / 32);

  add(address: number, touch: Touch): void {
    if (this.length === this.events.length) this.compact();
    this.events[this.length++] = ((address >>> LINE_BITS) << 1) | touch;
  }

  /** The last time of each event, oldest first, in memory that threads can share. */
  list(): Int32Array {
    this.compact();
    const copy = new Int32Array(new SharedArrayBuffer(4 * this.length));
    copy.set(this.events.subarray(0, this.length));
    return copy;
  }

  private compact(): void {
    const { events, seen, length } = this;
    let first = length;
    for (let index = length - 1; index >= 0 && length - first < KEPT; index--) {
      const event = events[index];
      if (seen[event >>> 5] & (1 << event)) continue;
      seen[event >>> 5] |= 1 << event;
      events[--first] = event;
    }
    events.copyWithin(0, first, length);
    this.length = length - first;
    for (let index = 0; index < this.length; index++) seen[events[index] >>> 5] = 0;
  }
}
