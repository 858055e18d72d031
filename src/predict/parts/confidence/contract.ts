/** How far each of a predictor's entries is to be trusted. Any scheme goes with any predictor. */
export interface Confidence {
  /** For all the entries, with whatever they share. */
  readonly storageBits: number;
  /** A candidate is used at or above this level. */
  readonly threshold: number;
  level(entry: number): number;
  /** The entry has no success to its name, so that what it holds may be replaced. */
  isExhausted(entry: number): boolean;
  /** After each candidate, used or not. */
  train(entry: number, isRight: boolean): void;
  /** A step towards exhaustion, for an entry that another wants. A scheme that keeps nothing has none. */
  weaken?(entry: number): void;
  /** The entry has a new owner. */
  reset(entry: number): void;
}

/** The bits that hold the numbers from 0 to `max`. */
export const bitsFor = (max: number): number => 32 - Math.clz32(max);
