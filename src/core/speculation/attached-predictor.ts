import { isWithin } from '../../base/position.js';
import { Guess, type GuessKind, type GuessPredictor, Operation, Scope } from '../../predict/data-contract.js';
import { GuessCounts } from '../stats/prediction-counts.js';
import type { GuessRecord } from './record.js';

/** One predictor in the core, active or observing, with its answer for each instruction in flight. */
export class Seat {
  readonly counts = new GuessCounts();
  readonly isOfAddresses: boolean;
  readonly scope: Scope;
  /** By slot. */
  readonly guesses: Guess[];
  readonly isConfident: Uint8Array;

  constructor(
    kind: GuessKind,
    readonly predictor: GuessPredictor,
    slots: number,
  ) {
    this.isOfAddresses = kind === 'address';
    this.scope = predictor.scope ?? Scope.Loads;
    this.guesses = Array.from({ length: slots }, () => new Guess());
    this.isConfident = new Uint8Array(slots);
  }

  covers(record: GuessRecord): boolean {
    return ((this.isOfAddresses ? record.addressScope : record.valueScope) & this.scope) !== 0;
  }

  ask(record: GuessRecord, oldestStore: number): void {
    const guess = this.guesses[record.slot];
    guess.clear();
    let isConfident = this.predictor.predict(record, guess);
    guess.hasCandidate ||= isConfident;
    const mayLink = !this.isOfAddresses && record.operation === Operation.Load;
    if (guess.isLink && !(mayLink && isWithin(guess.storeNumber, oldestStore, record.storeNumber))) {
      guess.clear();
      isConfident = false;
    }
    guess.lo |= 0;
    guess.hi |= 0;
    this.isConfident[record.slot] = isConfident ? 1 : 0;
  }

  /** What it has answered, if that was with confidence. */
  confidentOf(record: GuessRecord): Guess | undefined {
    return this.covers(record) && this.isConfident[record.slot] === 1 ? this.guesses[record.slot] : undefined;
  }
}
