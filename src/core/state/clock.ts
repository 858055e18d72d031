import { onHost } from '../../base/compilable.js';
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

/** An event that is due, in a list of those of its cycle or of spare ones. */
class PendingEvent {
  slot = 0;
  event: Event = Event.Executed;
  next: PendingEvent = this;
}

/** One cycle's events, in the order in which they were scheduled: from after `head` as far as `last`. */
class Bucket {
  readonly head = new PendingEvent();
  last = this.head;
}

const newEvent = onHost(() => new PendingEvent(), { returns: () => [new PendingEvent()] });

/**
 * The cycle count and a timing wheel. Events are never taken back: whoever receives one checks
 * that the instruction is still due then, which drops those that a squash or reissue made stale.
 */
export class Clock {
  now = 0;
  private readonly wheel = Array.from({ length: Wheel.Cycles }, () => new Bucket());
  /** Stands after the last spare pending. */
  private readonly end = new PendingEvent();
  private firstSpare = this.end;
  /** The ends of the list that was last taken. */
  private firstTaken = this.end;
  private lastTaken = this.end;

  schedule(uop: Uop, event: Event, cycle: number): void {
    let pending = this.firstSpare;
    if (pending === this.end) pending = newEvent();
    else this.firstSpare = pending.next;
    pending.slot = uop.slot;
    pending.event = event;
    const bucket = this.wheel[cycle & Wheel.Mask];
    bucket.last.next = pending;
    bucket.last = pending;
  }

  hasEvents(cycle = this.now): boolean {
    const bucket = this.wheel[cycle & Wheel.Mask];
    return bucket.last !== bucket.head;
  }

  /** The first of this cycle's events, of which there must be some. They are valid until the next call. */
  take(): PendingEvent {
    const bucket = this.wheel[this.now & Wheel.Mask];
    if (this.lastTaken !== this.end) {
      this.lastTaken.next = this.firstSpare;
      this.firstSpare = this.firstTaken;
    }
    this.firstTaken = bucket.head.next;
    this.lastTaken = bucket.last;
    bucket.last = bucket.head;
    return this.firstTaken;
  }

  isLastTaken(pending: PendingEvent): boolean {
    return pending === this.lastTaken;
  }

  /** Puts back an event that was taken whole turns of the wheel before it is due. */
  keepIfEarly(uop: Uop, event: Event, due: number): void {
    if (due > this.now && ((due - this.now) & Wheel.Mask) === 0) this.schedule(uop, event, due);
  }

  /** Moves on to the next cycle that has an event, but not past `limit`. */
  skipToward(limit: number): void {
    let cycle = this.now + 1;
    const end = Math.min(limit, this.now + Wheel.Cycles);
    while (cycle < end && !this.hasEvents(cycle)) cycle++;
    this.now = cycle;
  }
}
