/** What AMPM knows of one zone of memory. */

/** Two bits for a line: whether it has been prefetched, and whether it has been accessed. */
export const enum LineState {
  Untouched = 0,
  Accessed = 1,
  Prefetched = 2,
  Success = 3,
}

const MAX_NEW_LINES = 15;
const MAX_AGE = 65536;
/** The memory latency that the championship entry assumes. */
const LOOKAHEAD_CYCLES = 256;
const MAX_EXTRA_DEGREE = 7;

export class AccessMap {
  readonly states: Uint8Array;
  /** The zone's rate of use is `newLines` first accesses since this cycle. */
  private timedFrom = 0;
  private newLines = 0;

  constructor(lines: number) {
    this.states = new Uint8Array(lines);
  }

  clear(now: number): void {
    this.states.fill(LineState.Untouched);
    this.timedFrom = now;
    this.newLines = 0;
  }

  access(position: number, now: number): void {
    if ((this.states[position] & LineState.Accessed) !== 0) return;
    this.states[position] |= LineState.Accessed;
    if (++this.newLines > MAX_NEW_LINES) {
      this.newLines >>= 1;
      this.timedFrom = now - (this.ageAt(now) >> 1);
    }
  }

  /** The lines that the zone would use while one comes from memory. */
  extraDegree(now: number): number {
    return Math.min(MAX_EXTRA_DEGREE, ((this.newLines * LOOKAHEAD_CYCLES) / (1 + this.ageAt(now))) | 0);
  }

  count(state: LineState): number {
    let lines = 0;
    for (let position = 0; position < this.states.length; position++)
      if (this.states[position] === state) lines++;
    return lines;
  }

  /** A request that has queued reaches the L2 out of order, so `now` may go back. */
  private ageAt(now: number): number {
    return Math.max(0, Math.min(MAX_AGE, now - this.timedFrom));
  }
}
