import type { Uop } from './window.js';

export const enum Event {
  /** A functional unit finishes. */
  Executed = 0,
  /** A load's data arrives, or the TLB or MSHR that it waited for is ready. */
  Memory = 1,
}

const enum Wheel {
  Cycles = 1024,
  Mask = Cycles - 1,
}

/** One cycle's events, each `slot * 2 + event`. The array only ever grows. */
export class Bucket {
  readonly events: number[] = [];
  count = 0;
  nextFree: Bucket | undefined = undefined;
}

/**
 * The cycle count and a timing wheel. Events are never taken back: whoever receives one checks
 * that the instruction is still due then, which drops those that a squash or reissue made stale.
 */
export class Clock {
  now = 0;
  /** Cycles without events share this. The others reuse a few buckets, which stay in the host's cache. */
  private readonly empty = new Bucket();
  private readonly wheel = Array.from({ length: Wheel.Cycles }, () => this.empty);
  private taken = new Bucket();
  private firstFree: Bucket | undefined = undefined;

  schedule(uop: Uop, event: Event, cycle: number): void {
    let bucket = this.wheel[cycle & Wheel.Mask];
    if (bucket === this.empty) bucket = this.open(cycle);
    bucket.events[bucket.count++] = (uop.slot << 1) | event;
  }

  hasEvents(): boolean {
    return this.wheel[this.now & Wheel.Mask] !== this.empty;
  }

  /** This cycle's events, of which there must be some. They are valid until the next call. */
  take(): Bucket {
    this.taken.nextFree = this.firstFree;
    this.firstFree = this.taken;
    this.taken = this.wheel[this.now & Wheel.Mask];
    this.wheel[this.now & Wheel.Mask] = this.empty;
    return this.taken;
  }

  /** Puts back an event that was taken whole turns of the wheel before it is due. */
  keepIfEarly(uop: Uop, event: Event, due: number): void {
    if (due > this.now && ((due - this.now) & Wheel.Mask) === 0) this.schedule(uop, event, due);
  }

  /** Moves on to the next cycle that has an event, but not past `limit`. */
  skipToward(limit: number): void {
    let cycle = this.now + 1;
    const end = Math.min(limit, this.now + Wheel.Cycles);
    while (cycle < end && this.wheel[cycle & Wheel.Mask] === this.empty) cycle++;
    this.now = cycle;
  }

  private open(cycle: number): Bucket {
    const bucket = this.firstFree ?? new Bucket();
    this.firstFree = bucket.nextFree;
    bucket.count = 0;
    this.wheel[cycle & Wheel.Mask] = bucket;
    return bucket;
  }
}
