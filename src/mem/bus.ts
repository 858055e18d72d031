import { cycleArray } from '../base/cycles.js';
import type { BusConfig } from './settings.js';

export const enum Request {
  Read,
  Write,
  /** A prefetch into the cache that is asked. */
  Prefetch,
  /** A prefetch into a cache above it. */
  PassingPrefetch,
}

export const isDemand = (request: Request): boolean => request < Request.Prefetch;

/** A cache or main memory, as the level above sees it. */
export interface Level {
  /** Returns the cycle in which the data is there. */
  access(address: number, now: number, request: Request): number;
  acceptWriteBack(address: number, now: number): void;
  /** If these bytes are a whole dirty line here, makes it clean and returns true: the level above must write it back. */
  handOverDirty(address: number, bytes: number): boolean;
}

export class MainMemory implements Level {
  constructor(private readonly latency: number) {}

  access(_address: number, now: number): number {
    return now + this.latency;
  }

  acceptWriteBack(): void {}

  handOverDirty(): boolean {
    return false;
  }
}

/** Busy intervals that are remembered. Older ones are long past. */
const INTERVALS = 256;

/**
 * Wires that carry one message at a time. A miss that first waits for a TLB or
 * an MSHR books its turn in advance, so each transfer takes the first gap that it fits.
 */
class Channel {
  /** A ring of busy intervals, in order of time, that ends at `newest`. */
  private readonly starts = cycleArray(INTERVALS);
  private readonly ends = cycleArray(INTERVALS);
  private newest = 0;

  /** Returns the cycle in which the transfer starts. */
  reserve(duration: number, now: number): number {
    const { starts, ends } = this;
    // How many of the newest intervals come after the transfer.
    let later = 0;
    while (later < INTERVALS - 2 && ends[this.back(later)] > now) later++;
    let start = now;
    for (; later > 0 && starts[this.back(later - 1)] < start + duration; later--)
      start = ends[this.back(later - 1)];

    if (ends[this.back(later)] !== start) {
      this.newest = this.back(-1);
      for (let age = 0; age < later; age++) {
        starts[this.back(age)] = starts[this.back(age + 1)];
        ends[this.back(age)] = ends[this.back(age + 1)];
      }
      starts[this.back(later)] = start;
    }
    ends[this.back(later)] = start + duration;
    return start;
  }

  private back(age: number): number {
    return (this.newest - age) & (INTERVALS - 1);
  }
}

/** The way to a lower level. Unless it is duplex, a fill takes its turn as it is asked for. */
export class Bus {
  private readonly down = new Channel();
  private readonly up: Channel | undefined;
  private readonly bytesPerCycle: number;
  private readonly headerCycles: number;

  constructor(
    private readonly level: Level,
    { bytesPerCycle, headerCycles, duplex }: BusConfig,
  ) {
    this.up = duplex ? new Channel() : undefined;
    this.bytesPerCycle = bytesPerCycle;
    this.headerCycles = headerCycles;
  }

  fetch(address: number, bytes: number, now: number, request: Request): number {
    const { level, down, up, headerCycles } = this;
    const duration = this.durationOf(bytes);
    if (up === undefined) return level.access(address, down.reserve(headerCycles + duration, now), request);
    const askedAt = headerCycles === 0 ? now : down.reserve(headerCycles, now);
    return up.reserve(duration, level.access(address, askedAt, request));
  }

  writeBack(address: number, bytes: number, now: number): void {
    this.level.acceptWriteBack(address, this.down.reserve(this.durationOf(bytes), now));
  }

  takeDirty(address: number, bytes: number): boolean {
    return this.level.handOverDirty(address, bytes);
  }

  private durationOf(bytes: number): number {
    return this.headerCycles + (((bytes + this.bytesPerCycle - 1) / this.bytesPerCycle) | 0);
  }
}
