import { cycleArray, earliest } from '../base/cycles.js';
import { type Bus, isDemand, Request } from './bus.js';
import { Cache } from './cache.js';
import { Lookup } from './lru-table.js';
import type { MemoryConfig } from './settings.js';

type Config = MemoryConfig['l1d'];

const enum Replies {
  /** The cycles for which replies are counted at once. One further off than this may go uncounted. */
  Cycles = 1024,
}

/** Whether an L1D has any of the limits that a plain `Cache` leaves out. */
export function needsQueueing(config: Config): boolean {
  const { allocateOn, takesDirtyLines, mshrTargets, blocksWhenFull, restOfLineLatency, promptReplies } =
    config;
  return (
    allocateOn === 'fill' ||
    takesDirtyLines ||
    blocksWhenFull ||
    mshrTargets + restOfLineLatency + promptReplies > 0
  );
}

/** An L1D in which it matters what waits in each MSHR, and how many replies fall in one cycle. */
export class QueueingCache extends Cache {
  private readonly allocatesOnFill: boolean;
  private readonly takesDirtyLines: boolean;
  private readonly mostTargets: number;
  private readonly blocksWhenFull: boolean;
  private readonly restOfLineLatency: number;
  private readonly promptReplies: number;
  private blockedUntil = 0;

  /** By MSHR: the accesses that wait in it, and the address of the first. */
  private readonly targets: Int32Array;
  private readonly firstAddress: Int32Array;
  /** By MSHR: its line has no place in the cache yet, and is to be dirty. */
  private readonly isUnplaced: Uint8Array;
  private readonly isWritten: Uint8Array;
  /** By MSHR: `awaitsUse`, until its line has an entry. */
  private readonly unplacedAwaitsUse: Uint8Array;
  /** Of the unplaced, the one whose line comes first. */
  private nextToPlace: number = Lookup.Miss;

  /** A ring by cycle: which cycle each count is for. */
  private readonly replyCycles = cycleArray(Replies.Cycles);
  private readonly replyCounts = new Int32Array(Replies.Cycles);

  constructor(config: Config, below: Bus) {
    super(config, below);
    this.allocatesOnFill = config.allocateOn === 'fill';
    this.takesDirtyLines = config.takesDirtyLines;
    this.mostTargets = config.mshrTargets;
    this.blocksWhenFull = config.blocksWhenFull;
    this.restOfLineLatency = config.restOfLineLatency;
    this.promptReplies = config.promptReplies;
    this.targets = new Int32Array(config.mshrs);
    this.firstAddress = new Int32Array(config.mshrs);
    this.isUnplaced = new Uint8Array(config.mshrs);
    this.isWritten = new Uint8Array(config.mshrs);
    this.unplacedAwaitsUse = new Uint8Array(config.mshrs);
  }

  override access(address: number, now: number, request: Request): number {
    this.placeArrivals(now);
    const line = address >>> this.lineBits;
    const entry = this.table.find(line);
    let ready = entry === Lookup.Miss ? now : this.filledAt[entry];
    if (entry === Lookup.Miss || (ready > now && this.mshrOf(line, now) !== Lookup.Miss))
      ready = this.miss(address, now, request);
    else if (request === Request.Write) this.isDirty[entry] = 1;
    ready = Math.max(ready, now + this.latency);
    if (entry !== Lookup.Miss && this.awaitsUse[entry] === 1) this.usePrefetched(entry, ready, now, request);
    if (!isDemand(request)) return ready;
    this.counts.accesses++;
    return this.promptReplies === 0 ? ready : this.reply(ready);
  }

  override acceptsAt(address: number, now: number): number {
    if (this.blockedUntil > now) return this.blockedUntil;
    if (this.blocksWhenFull) return now;
    this.placeArrivals(now);
    const line = address >>> this.lineBits;
    const mshr = this.mshrOf(line, now);
    if (mshr !== Lookup.Miss) return this.isFull(mshr) ? this.mshrFreeAt[mshr] : now;
    if (this.table.find(line) !== Lookup.Miss) return now;
    return Math.max(now, this.mshrFreeAt[earliest(this.mshrFreeAt)]);
  }

  override filledAtOf(address: number): number {
    const entry = this.lineOf(address);
    if (entry !== Lookup.Miss) return this.filledAt[entry];
    for (let mshr = 0; mshr < this.mshrLine.length; mshr++) {
      if (this.isUnplaced[mshr] === 1 && this.mshrLine[mshr] === address >>> this.lineBits)
        return this.wholeLineAt(mshr);
    }
    return -1;
  }

  override prefetch(address: number, now: number): boolean {
    this.placeArrivals(now);
    if (this.filledAtOf(address) >= 0) return true;
    if (this.mshrFreeAt[earliest(this.mshrFreeAt)] > now) return false;
    this.miss(address, now, Request.Prefetch);
    return true;
  }

  /** Joins the line's MSHR, or takes one. Returns when the data is there. */
  private miss(address: number, now: number, request: Request): number {
    const line = address >>> this.lineBits;
    let mshr = this.mshrOf(line, now);
    if (mshr === Lookup.Miss) {
      mshr = earliest(this.mshrFreeAt);
      // A miss that queues for the MSHR takes it over before its line has come.
      if (this.isUnplaced[mshr] === 1) this.place(mshr, this.mshrFreeAt[mshr]);
      this.startFill(mshr, line, now, request);
      this.targets[mshr] = 0;
      this.unplacedAwaitsUse[mshr] = request === Request.Prefetch ? 1 : 0;
      this.isWritten[mshr] =
        this.takesDirtyLines && this.below.takeDirty(address, 1 << this.lineBits) ? 1 : 0;
      this.firstAddress[mshr] = address;
      if (this.blocksWhenFull) this.block(this.mshrFreeAt[earliest(this.mshrFreeAt)]);
    }
    this.targets[mshr]++;
    if (this.blocksWhenFull && this.isFull(mshr)) this.block(this.mshrFreeAt[mshr]);
    if (request === Request.Write) this.isWritten[mshr] = 1;

    if (this.allocatesOnFill) {
      this.isUnplaced[mshr] = 1;
      this.considerNext(mshr);
    } else this.place(mshr, now + this.latency);
    const ready = this.wholeLineAt(mshr) - (address === this.firstAddress[mshr] ? this.restOfLineLatency : 0);
    if (this.unplacedAwaitsUse[mshr] === 1 && isDemand(request)) {
      this.unplacedAwaitsUse[mshr] = 0;
      this.countUse(ready, now);
    }
    return ready;
  }

  private wholeLineAt(mshr: number): number {
    return this.mshrFreeAt[mshr] + this.fillLatency + this.restOfLineLatency;
  }

  private isFull(mshr: number): boolean {
    return this.mostTargets > 0 && this.targets[mshr] >= this.mostTargets;
  }

  private block(until: number): void {
    this.blockedUntil = Math.max(this.blockedUntil, until);
  }

  /** Lines are placed, in the order of their arrival, only when the cache is next looked at. */
  private placeArrivals(now: number): void {
    while (this.nextToPlace !== Lookup.Miss && this.mshrFreeAt[this.nextToPlace] <= now)
      this.place(this.nextToPlace, this.mshrFreeAt[this.nextToPlace]);
  }

  /** Allocates an entry for an MSHR's line. The victim is looked up in `cycle`. */
  private place(mshr: number, cycle: number): void {
    const line = this.mshrLine[mshr];
    let entry = this.table.find(line);
    if (entry === Lookup.Miss)
      entry = this.replace(line, this.allocatesOnFill ? cycle + this.latency : cycle);
    this.filledAt[entry] = this.wholeLineAt(mshr);
    this.isDirty[entry] |= this.isWritten[mshr];
    this.awaitsUse[entry] |= this.unplacedAwaitsUse[mshr];
    this.unplacedAwaitsUse[mshr] = 0;
    this.isUnplaced[mshr] = 0;
    if (mshr !== this.nextToPlace) return;
    this.nextToPlace = Lookup.Miss;
    for (let other = 0; other < this.isUnplaced.length; other++)
      if (this.isUnplaced[other] === 1) this.considerNext(other);
  }

  private considerNext(mshr: number): void {
    if (this.nextToPlace === Lookup.Miss || this.mshrFreeAt[mshr] < this.mshrFreeAt[this.nextToPlace])
      this.nextToPlace = mshr;
  }

  /** When the core sees a reply that is due in `cycle`. */
  private reply(cycle: number): number {
    const index = cycle & (Replies.Cycles - 1);
    if (this.replyCycles[index] !== cycle) {
      this.replyCycles[index] = cycle;
      this.replyCounts[index] = 0;
    }
    return ++this.replyCounts[index] > this.promptReplies ? cycle + 1 : cycle;
  }
}
