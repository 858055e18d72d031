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
}

/**
 * The cycle count and a timing wheel. Events are never taken back: whoever receives one checks
 * that the instruction is still due then, which drops those that a squash or reissue made stale.
 */
export class Clock {
  now = 0;
  private readonly wheel = Array.from({ length: Wheel.Cycles }, () => new Bucket());
  private spare = new Bucket();

  schedule(uop: Uop, event: Event, cycle: number): void {
    const bucket = this.wheel[cycle & Wheel.Mask];
    bucket.events[bucket.count++] = (uop.slot << 1) | event;
  }

  hasEvents(): boolean {
    return this.wheel[this.now & Wheel.Mask].count > 0;
  }

  /** This cycle's events. They are valid until the next call. */
  take(): Bucket {
    const bucket = this.wheel[this.now & Wheel.Mask];
    this.spare.count = 0;
    this.wheel[this.now & Wheel.Mask] = this.spare;
    this.spare = bucket;
    return bucket;
  }

  /** Puts back an event that was taken whole turns of the wheel before it is due. */
  keepIfEarly(uop: Uop, event: Event, due: number): void {
    if (due > this.now && ((due - this.now) & Wheel.Mask) === 0) this.schedule(uop, event, due);
  }

  /** Moves on to the next cycle that has an event, but not past `limit`. */
  skipToward(limit: number): void {
    let cycle = this.now + 1;
    const end = Math.min(limit, this.now + Wheel.Cycles);
    while (cycle < end && this.wheel[cycle & Wheel.Mask].count === 0) cycle++;
    this.now = cycle;
  }
}
