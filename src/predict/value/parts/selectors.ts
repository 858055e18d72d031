/** How a hybrid decides between two components that are both confident, or that both are not. */
import { pcIndex } from '../../../base/pc-index.js';
import type { DataContext, DataOp, Prediction } from '../../data-contract.js';
import { TwoBitCounters } from '../../parts/counters.js';
import { Period } from '../../parts/period.js';

/** Components are known by their place in the list, and a set of them has a bit for each place. */
export interface Selector {
  readonly storageBits: number;
  prefersLater(earlier: number, later: number, predictions: readonly Prediction[], op: DataOp): boolean;
  /** At commit: the set whose candidates were right, and the set that was confident. */
  train?(op: DataOp, right: number, confident: number): void;
}

/** The first in the list. Orosa, Azevedo and Mutlu, "AVPP", TACO 2018, section 7.1. */
export const BY_PRIORITY: Selector = { storageBits: 0, prefersLater: () => false };

/** Higher level, then first listed. Burtscher and Zorn, "Hybrid Load-Value Predictors", 2002, section 4.2. */
export const BY_CONFIDENCE: Selector = {
  storageBits: 0,
  prefersLater: (earlier, later, predictions) =>
    predictions[later].confidence > predictions[earlier].confidence,
};

const MEDIATOR_BITS = 32;

/**
 * The higher level; then the one with more right predictions lately, over all loads; then the first.
 * Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 5.1.4.
 * The paper does not detail its mediator: here each confident and right prediction counts at commit, chosen
 * or not, and the storage is that of each later component's lead over the first.
 */
export class Mediator implements Selector {
  readonly storageBits: number;
  private readonly successes: Float64Array;
  private readonly period: Period;

  constructor(
    components: number,
    clearInterval: number,
    private readonly clock: DataContext['clock'],
  ) {
    this.storageBits = MEDIATOR_BITS * (components - 1);
    this.successes = new Float64Array(components);
    this.period = new Period(clearInterval);
  }

  prefersLater(earlier: number, later: number, predictions: readonly Prediction[]): boolean {
    const lead = predictions[later].confidence - predictions[earlier].confidence;
    if (lead !== 0) return lead > 0;
    this.clearIfDue();
    return this.successes[later] > this.successes[earlier];
  }

  train(_op: DataOp, right: number, confident: number): void {
    this.clearIfDue();
    for (let at = 0; at < this.successes.length; at++) this.successes[at] += ((right & confident) >> at) & 1;
  }

  private clearIfDue(): void {
    if (this.period.hasEnded(this.clock.now)) this.successes.fill(0);
  }
}

const enum Side {
  First = 1,
  Second = 2,
}

/**
 * Two-bit counters by PC, between two components. Sheikh, Cain and Damodaran, "Load Value Prediction via
 * Path-based Address Prediction", MICRO 2017, section 5.2.3. The paper gives no size and no rule: here a
 * counter starts weakly for the first, and moves at commit if just one of the candidates was right.
 */
export class Tournament implements Selector {
  readonly storageBits: number;
  private readonly counters: TwoBitCounters;

  constructor(
    entries: number,
    private readonly stats: DataContext['stats'],
  ) {
    this.storageBits = 2 * entries;
    this.counters = new TwoBitCounters(entries);
  }

  prefersLater(_earlier: number, _later: number, _predictions: readonly Prediction[], op: DataOp): boolean {
    this.stats.reads++;
    return this.counters.isHigh(pcIndex(op.pc, this.counters.entries));
  }

  train(op: DataOp, right: number): void {
    if (right !== Side.First && right !== Side.Second) return;
    this.stats.writes++;
    this.counters.move(pcIndex(op.pc, this.counters.entries), right === Side.Second);
  }
}
