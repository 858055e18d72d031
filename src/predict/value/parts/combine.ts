import { bound } from '../../../base/compilable.js';
import { type DataContext, type DataOp, type DataPredictor, Prediction } from '../../data-contract.js';
import { forwardEvents } from '../../parts/forward-events.js';
import type { Selector } from './selectors.js';

export const MAX_COMPONENTS = 8;

/** A confident component goes before one that only has a candidate, whatever the selector. */
const enum Rank {
  Empty,
  Candidate,
  Confident,
}

/** Asks every component, and keeps their answers until commit, when the selector learns from them. */
class Combiner {
  /** By slot, then by component. */
  private readonly predictions: Prediction[][];
  /** By slot: a bit for each component that was confident, and the place of the one that was picked. */
  private readonly confident: Uint8Array;
  private readonly winners: Uint8Array;

  constructor(
    private readonly components: readonly DataPredictor[],
    private readonly selector: Selector,
    slots: number,
    private readonly wins: readonly { count: number }[] | undefined,
  ) {
    this.predictions = Array.from({ length: slots }, () => components.map(() => new Prediction()));
    this.confident = new Uint8Array(slots);
    this.winners = new Uint8Array(slots);
  }

  predict(op: DataOp, out: Prediction): boolean {
    const { components } = this;
    const predictions = this.predictions[op.slot];
    let confident = 0;
    let winner = 0;
    let best = Rank.Empty;
    for (let at = 0; at < components.length; at++) {
      const prediction = predictions[at];
      prediction.clear();
      if (components[at].predict(op, prediction)) {
        confident |= 1 << at;
        prediction.hasCandidate = true;
      }
      if (!prediction.hasCandidate) continue;
      const rank = confident >> at ? Rank.Confident : Rank.Candidate;
      if (rank > best || (rank === best && this.selector.prefersLater(winner, at, predictions, op))) {
        winner = at;
        best = rank;
      }
    }
    this.confident[op.slot] = confident;
    this.winners[op.slot] = winner;
    out.copy(predictions[winner]);
    return confident !== 0;
  }

  commit(op: DataOp, lo: number, hi: number): void {
    const predictions = this.predictions[op.slot];
    const confident = this.confident[op.slot];
    let right = 0;
    for (let at = 0; at < predictions.length; at++) if (predictions[at].is(lo, hi)) right |= 1 << at;
    this.selector.train?.(op, right, confident);
    if (confident !== 0 && this.wins !== undefined) this.wins[this.winners[op.slot]].count++;
  }
}

/**
 * One predictor made of up to `MAX_COMPONENTS`. Each gets every event, and so trains whether or not it is
 * picked. `winEvents` names, for each, the count of committed instructions that got its confident prediction.
 */
export function combine(
  components: readonly DataPredictor[],
  selector: Selector,
  { instructionSlots, stats }: DataContext,
  winEvents?: readonly string[],
): DataPredictor {
  const wins = winEvents?.map((name) => stats.counter(name));
  const combiner = new Combiner(components, selector, instructionSlots, wins);
  return {
    ...forwardEvents([combiner, ...components]),
    storageBits: components.reduce((bits, { storageBits }) => bits + storageBits, selector.storageBits),
    predict: bound(combiner.predict, combiner),
  };
}
