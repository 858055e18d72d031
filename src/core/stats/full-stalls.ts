/** The cycles in which rename or dispatch had an instruction ready, and a full structure kept it back. */
import { Kind } from '../../isa/definition.js';

export const enum Full {
  Rob,
  IssueQueue,
  LoadQueue,
  StoreQueue,
  Registers,
  Nothing,
}

/** By `Full`. */
export const STRUCTURES = ['rob', 'issueQueue', 'loadQueue', 'storeQueue', 'registers'] as const;

export type StallCycles = Record<(typeof STRUCTURES)[number], number>;

export const queueOf = (kind: Kind): Full => (kind === Kind.Store ? Full.StoreQueue : Full.LoadQueue);

/** A stall is charged when the stages next run, since it lasts through any idle cycles that the clock skips. */
export class FullStalls {
  private readonly cycles = new Float64Array(STRUCTURES.length);
  private cause: Full = Full.Nothing;
  private since = 0;

  /** Before dispatch and rename run. */
  startCycle(now: number): void {
    if (this.cause === Full.Nothing) return;
    this.cycles[this.cause] += now - this.since;
    this.cause = Full.Nothing;
  }

  /** The first in a cycle counts. Dispatch runs before rename, so that is the older instruction's. */
  note(cause: Full, now: number): void {
    if (this.cause !== Full.Nothing) return;
    this.cause = cause;
    this.since = now;
  }

  /** Those of the cycles before `now`. */
  before(now: number): StallCycles {
    const entries = STRUCTURES.map((name, cause) => [
      name,
      this.cycles[cause] + (cause === this.cause ? now - this.since : 0),
    ]);
    return Object.fromEntries(entries);
  }
}
