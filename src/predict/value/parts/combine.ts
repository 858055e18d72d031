import { bound } from '../../../base/compilable.js';
import { Guess, type GuessContext, type GuessOp, type GuessPredictor } from '../../data-contract.js';
import { relay } from '../../parts/relay.js';
import type { Selector } from './selectors.js';

export const MAX_COMPONENTS = 8;

/** A confident component goes before one that only has a candidate, whatever the selector. */
const enum Rank {
  Empty,
  Candidate,
  Confident,
}

/** Asks every component, and keeps their answers until commit, when the selector learns from them. */
class Ballot {
  /** By slot, then by component. */
  private readonly guesses: Guess[][];
  /** By slot: a bit for each component that was confident, and the place of the one that was picked. */
  private readonly confident: Uint8Array;
  private readonly winners: Uint8Array;

  constructor(
    private readonly components: readonly GuessPredictor[],
    private readonly selector: Selector,
    slots: number,
    private readonly wins: readonly { count: number }[] | undefined,
  ) {
    this.guesses = Array.from({ length: slots }, () => components.map(() => new Guess()));
    this.confident = new Uint8Array(slots);
    this.winners = new Uint8Array(slots);
  }

  predict(op: GuessOp, out: Guess): boolean {
    const { components } = this;
    const guesses = this.guesses[op.slot];
    let confident = 0;
    let winner = 0;
    let best = Rank.Empty;
    for (let at = 0; at < components.length; at++) {
      const guess = guesses[at];
      guess.clear();
      if (components[at].predict(op, guess)) {
        confident |= 1 << at;
        guess.hasCandidate = true;
      }
      if (!guess.hasCandidate) continue;
      const rank = confident >> at ? Rank.Confident : Rank.Candidate;
      if (rank > best || (rank === best && this.selector.prefersLater(winner, at, guesses, op))) {
        winner = at;
        best = rank;
      }
    }
    this.confident[op.slot] = confident;
    this.winners[op.slot] = winner;
    out.copy(guesses[winner]);
    return confident !== 0;
  }

  commit(op: GuessOp, lo: number, hi: number): void {
    const guesses = this.guesses[op.slot];
    const confident = this.confident[op.slot];
    let right = 0;
    for (let at = 0; at < guesses.length; at++) if (guesses[at].is(lo, hi)) right |= 1 << at;
    this.selector.train?.(op, right, confident);
    if (confident !== 0 && this.wins !== undefined) this.wins[this.winners[op.slot]].count++;
  }
}

/**
 * One predictor made of up to `MAX_COMPONENTS`. Each hears of every event, and so trains whether or not it is
 * picked. `winEvents` names, for each, the count of committed instructions that got its confident guess.
 */
export function combine(
  components: readonly GuessPredictor[],
  selector: Selector,
  { instructionSlots, tally }: GuessContext,
  winEvents?: readonly string[],
): GuessPredictor {
  const wins = winEvents?.map((name) => tally.counter(name));
  const ballot = new Ballot(components, selector, instructionSlots, wins);
  return {
    ...relay([ballot, ...components]),
    storageBits: components.reduce((bits, { storageBits }) => bits + storageBits, selector.storageBits),
    predict: bound(ballot.predict, ballot),
  };
}
