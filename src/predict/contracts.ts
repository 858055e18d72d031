/**
 * The one protocol between the core and every load predictor. The core knows no predictor by name.
 * Whatever a predictor answers, it can change the cycle count and never the program's result.
 */
import type { Word } from '../base/word.js';

/** A load or store between dispatch and commit. The object is reused: keep its numbers, not it. */
export interface MemoryOp {
  /** Different for each load in flight, and for each store: an index for a predictor's own notes. */
  readonly slot: number;
  /** The low 32 bits; there are no others. */
  readonly pc: number;
  /** In bytes. */
  readonly size: number;
  /**
   * Stores are numbered in program order, and a squash gives numbers back. This is the number of
   * the next store, so a store's own; the store `d` back is `(storeNumber - d) | 0`.
   */
  readonly storeNumber: number;
}

/** What may hold a load's access, or a store's issue, back. Left alone, a gate is open. */
export interface Gate {
  /** Until that store has issued, with address and data. Ignored unless it is older and in flight. */
  waitForStore(storeNumber: number): void;
  /** Until every older store's address is known. */
  waitForAllAddresses(): void;
}

/** Predictions come in program order, and squashes youngest first. Both include wrong paths. */
export interface DependencePredictor {
  readonly storageBits: number;
  predictLoad(load: MemoryOp, gate: Gate): void;
  predictStore?(store: MemoryOp, gate: Gate): void;
  /** The store's address has arrived, and the load has already read a byte of it from elsewhere. */
  violation?(load: MemoryOp, store: MemoryOp): void;
  squashStore?(store: MemoryOp): void;
}

/**
 * Guesses a 64-bit number for a load: its address or its value. Each load that was offered to
 * `predict` ends in exactly one `commit` or `squash`.
 */
export interface GuessPredictor {
  readonly storageBits: number;
  /** At dispatch. Writes a guess to `out` and returns true, if it is confident. */
  predict(load: MemoryOp, out: Word): boolean;
  /** The core has computed the number from inputs that hold no guess. A reissue may repeat this. */
  verify?(load: MemoryOp, lo: number, hi: number): void;
  commit?(load: MemoryOp, lo: number, hi: number): void;
  squash?(load: MemoryOp): void;
}

export interface PredictorContext {
  /** One more than the largest `slot` of a load, and of a store. */
  readonly loadSlots: number;
  readonly storeSlots: number;
  readonly clock: { readonly now: number };
}

/** The emulator's future. It knows nothing of a wrong path, and then returns false or does nothing. */
export interface Oracle {
  address(load: MemoryOp, out: Word): boolean;
  value(load: MemoryOp, out: Word): boolean;
  /** Names each store in flight that is the last to write one of the load's bytes. */
  producers(load: MemoryOp, gate: Pick<Gate, 'waitForStore'>): void;
}

/** Only the predictors named `oracle` are written against this. */
export interface OracleContext extends PredictorContext {
  readonly oracle: Oracle;
}
