import { isBefore } from '../../base/position.js';
import { ringCapacity } from '../../base/word.js';
import type { LoadQueue } from '../lsu/load-queue.js';
import type { StoreQueue } from '../lsu/store-queue.js';
import type { Uop, Window } from '../state/window.js';

/** A task or a block: the instructions from `start` to `end` that have been dispatched to one unit. */
export class Segment {
  number = 0;
  start = 0;
  end = 0;
  /** Its last instruction has been dispatched. */
  isClosed = false;
  /** The queue positions of its first load and store. */
  firstLoad = 0;
  firstStore = 0;
}

/** The segments that hold a unit, numbered from `head` to `tail`. One is freed when its last instruction commits. */
export class Segments<T extends Segment> {
  head = 0;
  tail = 0;
  private readonly ring: T[];
  private readonly bySlot: T[];

  constructor(
    private readonly window: Window,
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
    private readonly units: number,
    create: () => T,
  ) {
    this.ring = Array.from({ length: ringCapacity(units) }, create);
    this.bySlot = window.uops.map(() => this.ring[0]);
  }

  at(number: number): T {
    return this.ring[number & (this.ring.length - 1)];
  }

  of(uop: Uop): T {
    return this.bySlot[uop.slot];
  }

  /** The youngest, if this instruction comes next in it. One that runs alone leaves a gap, and so ends it. */
  continuedBy(uop: Uop): T | undefined {
    const youngest = this.at(this.tail - 1);
    return this.head !== this.tail && !youngest.isClosed && youngest.end === uop.position
      ? youngest
      : undefined;
  }

  /** Frees the units of finished segments before a new one is opened, and returns how many. */
  retire(): number {
    const first = this.head;
    while (this.head !== this.tail && this.hasCommitted(this.at(this.head))) this.head = (this.head + 1) | 0;
    return (this.head - first) | 0;
  }

  hasCommitted(segment: T): boolean {
    return !isBefore(this.window.committed, segment.end);
  }

  isFull(): boolean {
    return ((this.tail - this.head) | 0) === this.units;
  }

  /** A new segment, if a unit is free. */
  open(uop: Uop): T | undefined {
    if (this.isFull()) return undefined;
    const segment = this.at(this.tail);
    segment.number = this.tail;
    segment.start = uop.position;
    segment.firstLoad = this.loads.tail;
    segment.firstStore = this.stores.tail;
    this.tail = (this.tail + 1) | 0;
    return segment;
  }

  add(uop: Uop, segment: T, limit: number): void {
    this.bySlot[uop.slot] = segment;
    segment.end = (uop.position + 1) | 0;
    segment.isClosed = ((segment.end - segment.start) | 0) === limit;
  }

  restartPoint(position: number, cause: Uop): number {
    const { start } = this.of(this.window.at(position));
    return isBefore(cause.position, start) ? start : position;
  }

  /** Returns the segment that has been cut short, if there is one. */
  discardFrom(position: number): T | undefined {
    for (; this.tail !== this.head; this.tail = (this.tail - 1) | 0) {
      const youngest = this.at(this.tail - 1);
      if (!isBefore(position, youngest.end)) return undefined;
      if (!isBefore(youngest.start, position)) continue;
      youngest.end = position;
      youngest.isClosed = false;
      return youngest;
    }
    return undefined;
  }
}
