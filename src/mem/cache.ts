/**
 * Cache timing. Caches hold no data. An access works out at once when its line will arrive, from
 * when each MSHR and bus on the way is next free, so the hierarchy needs no events of its own.
 */
import { cycleArray, earliest } from '../base/cycles.js';
import { log2 } from '../base/word.js';
import { type Bus, isDemand, type Level, Request } from './bus.js';
import { Lookup, LruTable } from './lru-table.js';
import type { CacheConfig } from './settings.js';

export class CacheCounts {
  /** Demand accesses, wrong paths included. */
  accesses = 0;
  /** Demand accesses that started a fill. One that joins a fill under way is no miss. */
  misses = 0;
  /** Fills that a prefetch started, into this cache or one above. */
  prefetches = 0;
  /** Of those into this cache: the first demand access found the line there, or on its way, or none came. */
  usefulPrefetches = 0;
  latePrefetches = 0;
  uselessPrefetches = 0;
  writebacks = 0;
}

/** Write-back, write-allocate, non-blocking, and neither inclusive nor exclusive of other levels. */
export class Cache implements Level {
  readonly counts = new CacheCounts();
  readonly latency: number;
  readonly fillLatency: number;
  readonly lineBits: number;
  readonly lines: number;
  /** Called with each entry that is replaced. */
  onReplace: ((entry: number) => void) | undefined = undefined;
  protected readonly table: LruTable;
  /** When each entry's fill arrives. */
  protected readonly filledAt: number[];
  protected readonly isDirty: Uint8Array;
  /** By entry: its line was prefetched, and that has had no outcome yet. */
  protected readonly awaitsUse: Uint8Array;
  protected readonly mshrFreeAt: number[];
  protected readonly mshrLine: Int32Array;

  constructor(
    { size, ways, lineBytes, latency, fillLatency, mshrs }: CacheConfig,
    protected readonly below: Bus,
  ) {
    this.latency = latency;
    this.fillLatency = fillLatency;
    this.lineBits = log2(lineBytes);
    this.table = new LruTable((size / (ways * lineBytes)) | 0, ways);
    this.lines = this.table.entries;
    this.filledAt = cycleArray(this.table.entries);
    this.isDirty = new Uint8Array(this.table.entries);
    this.awaitsUse = new Uint8Array(this.table.entries);
    this.mshrFreeAt = cycleArray(mshrs);
    this.mshrLine = new Int32Array(mshrs);
  }

  /** A miss that finds every MSHR busy queues for the first to be free. */
  access(address: number, now: number, request: Request): number {
    const line = address >>> this.lineBits;
    let entry = this.table.find(line);
    if (entry === Lookup.Miss) entry = this.fill(line, now, request);
    else if (this.awaitsUse[entry] === 1) this.usePrefetched(entry, this.filledAt[entry], now, request);
    if (isDemand(request)) this.counts.accesses++;
    if (request === Request.Write) this.isDirty[entry] = 1;
    return Math.max(now + this.latency, this.filledAt[entry]);
  }

  /** The first cycle in which an access could start without queueing for an MSHR. */
  acceptsAt(address: number, now: number): number {
    const line = address >>> this.lineBits;
    if (this.table.find(line) !== Lookup.Miss || this.mshrOf(line, now) !== Lookup.Miss) return now;
    return Math.max(now, this.mshrFreeAt[earliest(this.mshrFreeAt)]);
  }

  /** Which of the cache's lines holds an address, or -1. It is no access. */
  lineOf(address: number): number {
    return this.table.peek(address >>> this.lineBits);
  }

  /** When an address's line arrives, or -1 if it is absent. It is no access. */
  filledAtOf(address: number): number {
    const entry = this.lineOf(address);
    return entry === Lookup.Miss ? entry : this.filledAt[entry];
  }

  /** Whether an access would take no longer than a hit. It is no access. */
  holdsAll(address: number, size: number, now: number): boolean {
    const last = (address + size - 1) | 0;
    return this.holds(address, now) && ((address ^ last) >>> this.lineBits === 0 || this.holds(last, now));
  }

  /** Starts a fill if the line is absent. Returns false if that is dropped, because no MSHR is free. */
  prefetch(address: number, now: number): boolean {
    const line = address >>> this.lineBits;
    if (this.table.peek(line) !== Lookup.Miss) return true;
    if (this.mshrFreeAt[earliest(this.mshrFreeAt)] > now) return false;
    this.fill(line, now, Request.Prefetch);
    return true;
  }

  /** For warming, before any access: the line is here at once, and nothing is counted or written back. */
  preload(address: number, isWritten: boolean): void {
    const line = address >>> this.lineBits;
    let entry = this.table.find(line);
    if (entry === Lookup.Miss) {
      entry = this.table.claim(line);
      this.isDirty[entry] = 0;
    }
    this.awaitsUse[entry] = 0;
    if (isWritten) this.isDirty[entry] = 1;
  }

  acceptWriteBack(address: number, now: number): void {
    const line = address >>> this.lineBits;
    let entry = this.table.find(line);
    if (entry === Lookup.Miss) {
      entry = this.replace(line, now);
      this.filledAt[entry] = now;
    }
    this.isDirty[entry] = 1;
  }

  handOverDirty(address: number, bytes: number): boolean {
    const entry = this.lineOf(address);
    if (entry === Lookup.Miss || this.isDirty[entry] === 0 || bytes !== 1 << this.lineBits) return false;
    this.isDirty[entry] = 0;
    return true;
  }

  private holds(address: number, now: number): boolean {
    const filledAt = this.filledAtOf(address);
    return filledAt >= 0 && filledAt <= now + this.latency;
  }

  private fill(line: number, now: number, request: Request): number {
    // A line may be evicted while still on its way; a new miss then joins the old one.
    let mshr = this.mshrOf(line, now);
    let start = now;
    const startsFill = mshr === Lookup.Miss;
    if (startsFill) {
      mshr = earliest(this.mshrFreeAt);
      start = this.startFill(mshr, line, now, request);
    }
    const entry = this.replace(line, start + this.latency);
    this.filledAt[entry] = this.mshrFreeAt[mshr] + this.fillLatency;
    if (startsFill && request === Request.Prefetch) this.awaitsUse[entry] = 1;
    return entry;
  }

  /** A prefetch into a cache above takes the line over, and has the outcome there. */
  protected usePrefetched(entry: number, arrival: number, now: number, request: Request): void {
    if (request !== Request.Prefetch) this.awaitsUse[entry] = 0;
    if (isDemand(request)) this.countUse(arrival, now);
  }

  /** A prefetch is late if its first demand access takes longer than a hit. */
  protected countUse(arrival: number, now: number): void {
    if (arrival > now + this.latency) this.counts.latePrefetches++;
    else this.counts.usefulPrefetches++;
  }

  /** Asks for a line as soon as the MSHR is free, and returns when that is. */
  protected startFill(mshr: number, line: number, now: number, request: Request): number {
    if (isDemand(request)) this.counts.misses++;
    else this.counts.prefetches++;
    const start = Math.max(now, this.mshrFreeAt[mshr]);
    this.mshrLine[mshr] = line;
    this.mshrFreeAt[mshr] = this.below.fetch(
      line << this.lineBits,
      1 << this.lineBits,
      start + this.latency,
      isDemand(request) ? Request.Read : Request.PassingPrefetch,
    );
    return start;
  }

  protected replace(line: number, now: number): number {
    const entry = this.table.claim(line);
    this.onReplace?.(entry);
    this.counts.uselessPrefetches += this.awaitsUse[entry];
    this.awaitsUse[entry] = 0;
    if (this.isDirty[entry] === 1) {
      this.isDirty[entry] = 0;
      this.counts.writebacks++;
      this.below.writeBack(this.table.evicted << this.lineBits, 1 << this.lineBits, now);
    }
    return entry;
  }

  protected mshrOf(line: number, now: number): number {
    for (let mshr = 0; mshr < this.mshrLine.length; mshr++) {
      if (this.mshrLine[mshr] === line && this.mshrFreeAt[mshr] > now) return mshr;
    }
    return Lookup.Miss;
  }
}
