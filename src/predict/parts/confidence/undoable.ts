/**
 * Counters that move when the load writes back, and move back if it never commits: Calder and Reinman,
 * "A Comparative Survey of Load Speculation Architectures", 2000, section 3.2. The paper does not say
 * how; here a counter is rebuilt from its committed value and the outcomes of the instances that survive.
 */
import type { InstanceTable } from '../instance-table.js';
import type { SaturatingCounters } from './counters.js';

const enum Outcome {
  /** Not verified yet. */
  Unknown,
  Right,
  Wrong,
}

export class UndoableCounters {
  private readonly current: Uint8Array;
  private readonly needsRebuild: Uint8Array;
  /** By slot. */
  private readonly outcomes: Uint8Array;
  private readonly survivors: Int32Array;

  /** The caller trains `committed`, at commit. */
  constructor(
    private readonly committed: SaturatingCounters,
    private readonly table: InstanceTable,
    slots: number,
  ) {
    this.current = new Uint8Array(table.entries);
    this.needsRebuild = new Uint8Array(table.entries);
    this.outcomes = new Uint8Array(slots);
    this.survivors = new Int32Array(slots);
  }

  /** The counter as a new instance finds it, before that instance joins the table. */
  read(entry: number, slot: number): number {
    if (this.needsRebuild[entry] === 1 || this.table.inFlight[entry] === 0) this.rebuild(entry);
    this.outcomes[slot] = Outcome.Unknown;
    return this.current[entry];
  }

  verify(entry: number, slot: number, isRight: boolean): void {
    const earlier = this.outcomes[slot];
    const outcome = isRight ? Outcome.Right : Outcome.Wrong;
    this.outcomes[slot] = outcome;
    if (earlier === Outcome.Unknown) this.current[entry] = this.committed.moved(this.current[entry], isRight);
    else if (earlier !== outcome) this.needsRebuild[entry] = 1;
  }

  squash(entry: number, slot: number): void {
    if (this.outcomes[slot] !== Outcome.Unknown) this.needsRebuild[entry] = 1;
  }

  private rebuild(entry: number): void {
    const count = this.table.list(entry, this.survivors);
    let counter = this.committed.level(entry);
    for (let at = 0; at < count; at++) {
      const outcome = this.outcomes[this.survivors[at]];
      if (outcome !== Outcome.Unknown) counter = this.committed.moved(counter, outcome === Outcome.Right);
    }
    this.current[entry] = counter;
    this.needsRebuild[entry] = 0;
  }
}
