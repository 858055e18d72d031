import type { Word } from '../base/word.js';
import type { DependencePredictor, GuessPredictor, MemoryOp } from './contracts.js';

export interface LoadPredictors {
  readonly dependence: DependencePredictor;
  readonly address: GuessPredictor | undefined;
  readonly value: GuessPredictor | undefined;
}

/** All that a load can be given between rename and the load/store unit. */
export interface SpeculativeLoad extends MemoryOp {
  /** False for a load into x0, whose value is not predicted. */
  readonly hasDestination: boolean;
  guessAddress(address: Word): void;
  guessValue(value: Word): void;
}

/**
 * Combines the predictors, and passes the core's events on to those that guess. Each applies to every load: a
 * value guess feeds the consumers, while the load that checks it still uses its address guess and
 * its gate. This is check-load prediction in Calder and Reinman, "A Comparative Survey of Load
 * Speculation Architectures", 2000, section 8.
 */
export class Chooser {
  readonly makesGuesses: boolean;
  readonly dependence: DependencePredictor;
  readonly address: GuessPredictor | undefined;
  readonly value: GuessPredictor | undefined;
  private readonly guess: Word = { lo: 0, hi: 0 };

  constructor({ dependence, address, value }: LoadPredictors) {
    this.dependence = dependence;
    this.address = address;
    this.value = value;
    this.makesGuesses = address !== undefined || value !== undefined;
  }

  guessFor(load: SpeculativeLoad): void {
    const { guess } = this;
    if (this.address?.predict(load, guess)) load.guessAddress(guess);
    if (this.valuePredictorOf(load)?.predict(load, guess)) load.guessValue(guess);
  }

  verifyAddress(load: SpeculativeLoad, lo: number, hi: number): void {
    this.address?.verify?.(load, lo, hi);
  }

  verifyValue(load: SpeculativeLoad, lo: number, hi: number): void {
    this.valuePredictorOf(load)?.verify?.(load, lo, hi);
  }

  commitLoad(load: SpeculativeLoad, address: number, lo: number, hi: number): void {
    this.address?.commit?.(load, address, 0);
    this.valuePredictorOf(load)?.commit?.(load, lo, hi);
  }

  squashLoad(load: SpeculativeLoad): void {
    this.address?.squash?.(load);
    this.valuePredictorOf(load)?.squash?.(load);
  }

  private valuePredictorOf(load: SpeculativeLoad): GuessPredictor | undefined {
    return load.hasDestination ? this.value : undefined;
  }
}
