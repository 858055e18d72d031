/**
 * Confidence counters: Calder and Reinman, "A Comparative Survey of Load Speculation
 * Architectures", 2000, section 3.2. A counter moves when the load writes back, and the move is
 * undone if the load never commits. The paper does not say how; here the counter is rebuilt from
 * its committed value and the outcomes of the instances that survive.
 */
import { count, type ValuesOf } from '../../base/setting.js';
import type { InstanceTable } from './instance-table.js';

export const CONFIDENCE_PARAMETERS = {
  confidenceMax: { ...count(31, 1, 255, 'Where the confidence counter saturates'), reissueDefault: 3 },
  confidenceThreshold: { ...count(30, 0, 255, 'A guess is used at or above this'), reissueDefault: 2 },
  confidencePenalty: {
    ...count(15, 0, 255, 'Taken off for a wrong candidate, used or not'),
    reissueDefault: 1,
  },
  confidenceIncrement: count(1, 1, 255, 'Added for a right candidate, used or not'),
};
export type ConfidenceParameters = ValuesOf<typeof CONFIDENCE_PARAMETERS>;

export function confidenceConflict({
  confidenceThreshold,
  confidenceMax,
}: ConfidenceParameters): string | undefined {
  if (confidenceThreshold <= confidenceMax) return undefined;
  return `confidenceThreshold (${confidenceThreshold}) must be at most confidenceMax (${confidenceMax}), or it never predicts`;
}

export const enum Outcome {
  /** Not verified yet. */
  Unknown,
  Right,
  Wrong,
}

export class ConfidenceCounters {
  readonly bitsPerEntry: number;
  readonly threshold: number;
  private readonly max: number;
  /** By outcome. */
  private readonly steps: Int32Array;
  private readonly committed: Uint8Array;
  private readonly current: Uint8Array;
  private readonly needsRebuild: Uint8Array;
  /** By slot. */
  private readonly outcomes: Uint8Array;
  private readonly survivors: Int32Array;

  constructor(
    parameters: ConfidenceParameters,
    private readonly table: InstanceTable,
    slots: number,
  ) {
    this.max = parameters.confidenceMax;
    this.threshold = parameters.confidenceThreshold;
    this.bitsPerEntry = 32 - Math.clz32(this.max);
    this.steps = Int32Array.of(0, parameters.confidenceIncrement, -parameters.confidencePenalty);
    this.committed = new Uint8Array(table.entries);
    this.current = new Uint8Array(table.entries);
    this.needsRebuild = new Uint8Array(table.entries);
    this.outcomes = new Uint8Array(slots);
    this.survivors = new Int32Array(slots);
  }

  reset(entry: number): void {
    this.committed[entry] = 0;
  }

  /** The counter as a new instance finds it, before that instance joins the table. */
  read(entry: number, slot: number): number {
    if (this.needsRebuild[entry] === 1 || this.table.inFlight[entry] === 0) this.rebuild(entry);
    this.outcomes[slot] = Outcome.Unknown;
    return this.current[entry];
  }

  verify(entry: number, slot: number, outcome: Outcome): void {
    const earlier = this.outcomes[slot];
    this.outcomes[slot] = outcome;
    if (earlier === Outcome.Unknown) this.current[entry] = this.moved(this.current[entry], outcome);
    else if (earlier !== outcome) this.needsRebuild[entry] = 1;
  }

  commit(entry: number, slot: number): void {
    this.committed[entry] = this.moved(this.committed[entry], this.outcomes[slot]);
  }

  squash(entry: number, slot: number): void {
    if (this.outcomes[slot] !== Outcome.Unknown) this.needsRebuild[entry] = 1;
  }

  private moved(counter: number, outcome: Outcome): number {
    return Math.max(0, Math.min(this.max, counter + this.steps[outcome]));
  }

  private rebuild(entry: number): void {
    const count = this.table.list(entry, this.survivors);
    let counter = this.committed[entry];
    for (let at = 0; at < count; at++) counter = this.moved(counter, this.outcomes[this.survivors[at]]);
    this.current[entry] = counter;
    this.needsRebuild[entry] = 0;
  }
}
