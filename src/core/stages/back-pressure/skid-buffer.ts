import type { Window } from '../../state/window.js';

/**
 * The input of an in-order stage whose stall takes a cycle to reach the stage before it. What arrives
 * meanwhile waits here. The sender is let go only once the buffer is empty, so each stall ends in a bubble.
 */
export class SkidBuffer {
  /** Instructions that arrived in earlier cycles, and that the stage has not taken. */
  held = 0;
  /** The signal to the sender: as the stage last left it, and a cycle before that. */
  isBlocking = false;
  wasBlocking = false;
  private arriving = 0;
  private awaitsMore = false;

  constructor(private readonly window: Window) {}

  /**
   * Lets in up to `width` of the instructions from `start` to `end`, after those that it holds.
   * Returns how many the stage may take in this cycle.
   */
  receive(start: number, end: number, width: number, now: number): number {
    const room = Math.min(width, (end - start - this.held) | 0);
    // They are due in order, and most often all at once.
    let count = Math.max(0, room);
    while (count > 0 && this.window.at((start + this.held + count - 1) | 0).stageAt > now) count--;
    this.arriving = count;
    this.awaitsMore = count < room;
    return this.held > 0 ? this.held : count;
  }

  /** Ends the stage's cycle. Returns whether the next can differ from this one. */
  settle(taken: number, isStalled: boolean): boolean {
    const { isBlocking, wasBlocking } = this;
    this.held += this.arriving - taken;
    this.wasBlocking = isBlocking;
    this.isBlocking = isStalled || this.held > 0;
    return (
      this.arriving > 0 || this.awaitsMore || this.isBlocking !== isBlocking || isBlocking !== wasBlocking
    );
  }

  clear(): void {
    this.held = 0;
    this.isBlocking = this.wasBlocking = false;
  }
}
