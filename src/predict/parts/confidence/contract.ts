/** A confidence estimator for each of a predictor's entries. Any scheme goes with any predictor. */
export interface Confidence {
  /** For all the entries, with whatever they share. */
  readonly storageBits: number;
  /** A candidate is used at or above this level. */
  readonly threshold: number;
  level(entry: number): number;
  /** The entry has no confidence left, so what it holds may be replaced. */
  isExhausted(entry: number): boolean;
  /** After each candidate, used or not. */
  train(entry: number, isRight: boolean): void;
  /** Lowers the confidence of an entry that another instruction wants. A stateless scheme lacks this. */
  weaken?(entry: number): void;
  /** The entry now belongs to another instruction. */
  reset(entry: number): void;
}

/** The bits that hold the numbers from 0 to `max`. */
export const bitsFor = (max: number): number => 32 - Math.clz32(max);
