import { isBefore, isWithin } from '../../../../base/position.js';
import { ringCapacity } from '../../../../base/word.js';
import type { MachineConfig } from '../../../settings.js';
import type { Window } from '../../../state/window.js';
import type { Load, Store } from '../../entries.js';
import type { StoreQueue } from '../../store-queue.js';
import { Reference } from './rows.js';

/**
 * The ARB's ring of stages, given out in program order. Consecutive references form a group, which
 * shares one stage; in the flat form every group has one member.
 */
export class Stages {
  /** The task or block of the last instruction that came to dispatch. */
  segment = 0;
  private readonly ring: Reference[];
  /** Sequence numbers. A load holds its stage until it commits, and a store until it goes to the cache. */
  private head = 0;
  private tail = 0;
  private readonly capacity: number;
  /** How far instructions have been seen to be done, and the first reference from there on. */
  private doneEnd = 0;
  private firstUndone = 0;

  constructor(
    config: MachineConfig,
    private readonly window: Window,
    private readonly stores: StoreQueue,
    private readonly stages: number,
    private readonly groupSize: number,
  ) {
    const { loadQueueEntries, storeQueueEntries } = config.core;
    this.capacity = loadQueueEntries + storeQueueEntries;
    // One more, so that the reference before the head is still there to say which group comes next.
    this.ring = Array.from({ length: ringCapacity(this.capacity + 1) }, () => new Reference());
  }

  hasRoom(): boolean {
    while (this.head !== this.tail && this.isFinished(this.at(this.head))) this.head = (this.head + 1) | 0;
    if (this.head === this.tail) return true;
    if (((this.tail - this.head) | 0) === this.capacity) return false;
    const group = this.at(this.tail - 1).group + (this.startsGroup() ? 1 : 0);
    return ((group - this.at(this.head).group) | 0) < this.stages;
  }

  allot(op: Load | Store, isStore: boolean): Reference {
    const previous = this.at(this.tail - 1);
    const reference = this.at(this.tail);
    const isFirst = this.startsGroup();
    reference.start(op, isStore);
    reference.group = isFirst ? (previous.group + 1) | 0 : previous.group;
    reference.groupStart = isFirst ? op.instructionNumber : previous.groupStart;
    reference.placesLeft = (isFirst ? this.groupSize : previous.placesLeft) - 1;
    reference.segment = this.segment;
    this.tail = (this.tail + 1) | 0;
    return reference;
  }

  discardFrom(position: number): void {
    while (this.tail !== this.head && !isBefore(this.at(this.tail - 1).position, position)) {
      this.tail = (this.tail - 1) | 0;
    }
    this.doneEnd = this.window.committed;
    this.firstUndone = this.head;
    this.segment = this.at(this.tail - 1).segment;
  }

  /**
   * A reference commits only when its whole group is certain to. So that a group which cannot fill
   * does not stop the machine, it is certain once everything that has been dispatched is done.
   */
  commitEnd(): number {
    const { window } = this;
    if (this.groupSize === 1) return window.dispatched;
    if (!isWithin(this.doneEnd, window.committed, (window.dispatched + 1) | 0))
      this.doneEnd = window.committed;
    while (this.doneEnd !== window.dispatched && window.at(this.doneEnd).isDone)
      this.doneEnd = (this.doneEnd + 1) | 0;
    if (this.doneEnd === window.dispatched) return window.dispatched;

    if (isBefore(this.firstUndone, this.head)) this.firstUndone = this.head;
    while (this.firstUndone !== this.tail && isBefore(this.at(this.firstUndone).position, this.doneEnd)) {
      this.firstUndone = (this.firstUndone + 1) | 0;
    }
    if (this.firstUndone === this.head) return this.doneEnd;
    const { group, groupStart } = this.at(this.firstUndone - 1);
    const goesOn =
      this.firstUndone === this.tail ? !this.startsGroup() : this.at(this.firstUndone).group === group;
    if (!goesOn) return this.doneEnd;
    return isBefore(groupStart, window.committed) ? window.committed : groupStart;
  }

  private at(sequence: number): Reference {
    return this.ring[sequence & (this.ring.length - 1)];
  }

  private startsGroup(): boolean {
    const previous = this.at(this.tail - 1);
    return previous.placesLeft === 0 || previous.segment !== this.segment;
  }

  private isFinished({ isStore, position, storeNumber }: Reference): boolean {
    const { window, stores } = this;
    return isStore ? isBefore(storeNumber, stores.sent) : isBefore(position, window.committed);
  }
}
