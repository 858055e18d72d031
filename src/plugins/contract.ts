/**
 * What a user's predictor sees and answers. It is promised for good, and so stands apart from the core's own
 * protocols. Every PC, address and half of a value is a signed 32-bit integer, as an Int32Array holds.
 */

/** A copy, which may be kept. Its numbers count in program order, wrap as int32s, and are given back by a squash. */
export interface Instruction {
  /** Below `PluginContext.slots`, and different for each instruction in flight: an index for notes on it. */
  readonly slot: number;
  readonly pc: number;
  /** In bytes, or 0 if it is no load or store. */
  readonly size: number;
  readonly isStore: boolean;
  readonly instructionNumber: number;
  /** The number of the next store, so a store's own. The store `d` back is `(storeNumber - d) | 0`. */
  readonly storeNumber: number;
  /** The number of the next branch or jump. */
  readonly branchNumber: number;
}

export interface Access extends Instruction {
  /** 0 if it is no load or store. */
  readonly address: number;
}

export interface CommittedAccess extends Access {
  /** It is a load whose line was not in the L1D, or was still on its way. */
  readonly missedL1: boolean;
}

/** A branch or jump on the path that fetch has taken. */
export interface Branch {
  /** One that comes again, after a squash or a correction, replaces all from there on. */
  readonly branchNumber: number;
  readonly pc: number;
  readonly nextPc: number;
  readonly isTaken: boolean;
  readonly isConditional: boolean;
  readonly isIndirect: boolean;
  readonly isCall: boolean;
}

export interface Counter {
  /** A whole number, or 1. */
  add(amount?: number): void;
}

export interface PluginContext {
  /** One more than the largest `slot`. */
  readonly slots: number;
  readonly recovery: 'squash' | 'reissue';
  /** The present cycle. */
  cycle(): number;
  /** The instructions that have committed so far. For all but a dependence predictor, that takes in the warming. */
  committed(): number;
  /** Only within `create`. The name becomes a field of the result's `events`. */
  counter(name: string): Counter;
}

export interface Prediction {
  /** The candidate's halves, each taken modulo 2^32. An address's high half is 0. */
  offer(lo: number, hi: number): void;
}

export interface RenamingPrediction extends Prediction {
  /** The candidate is that store's data. The core ignores a store that is not older and in flight. */
  link(storeNumber: number): void;
}

/** Of addresses, of values, or by renaming. All hooks but the commits include wrong paths. */
export interface DataPredictor<Answer extends Prediction = Prediction> {
  /** The hardware that it stands for. It is read again at the end, so a table without bounds can use a getter. */
  readonly storageBits: number;
  /** In program order. Offers any candidate, and returns whether to use it. Each ends in one `commit` or `squash`. */
  predict(instruction: Instruction, prediction: Answer): boolean;
  /** The true number has been computed. They come out of order, and a reissue may repeat one. */
  verify?(instruction: Access, lo: number, hi: number): void;
  /** In program order, with the true number. */
  commit?(instruction: CommittedAccess, lo: number, hi: number): void;
  /** Youngest first. */
  squash?(instruction: Instruction): void;

  /** Every store, in program order. Each ends in one `commitStore` or `squashStore`. */
  dispatchStore?(store: Instruction): void;
  /** It has its address, and its data register's value. A reissue may repeat this. */
  storeIssued?(store: Access, lo: number, hi: number): void;
  commitStore?(store: Access, lo: number, hi: number): void;
  squashStore?(store: Instruction): void;
  /** At fetch, which runs ahead of `predict`. */
  followBranch?(branch: Branch): void;
}

/** What holds a load's access, or a store's issue, back. Left alone, it is open. */
export interface Gate {
  /** Until that store has issued, with address and data. Ignored unless it is older and in flight. */
  waitForStore(storeNumber: number): void;
  /** Until that store and every one before it has issued. Ignored likewise. */
  waitForStoresThrough(storeNumber: number): void;
  /** Until every older store's address is known. */
  waitForAllAddresses(): void;
  /** Until every older store has issued, or `DependenceContext.release` ends a load's wait. */
  waitForAllStores(): void;
}

export interface LoadGate extends Gate {
  /** Waits for that store, and gives the load's consumers its data from byte `offset`, as a prediction. */
  bypass(storeNumber: number, offset: number): void;
}

export interface LoadOutcome {
  /** A store found that it had read too early, if only before it was fetched again. */
  readonly wasViolated: boolean;
  readonly wasBypassedWrongly: boolean;
  /** The youngest store that shares a byte with it, of those in flight when it was first dispatched. */
  readonly producer: Access | undefined;
}

export interface DependenceContext extends PluginContext {
  /** Ends the `waitForAllStores` of the load in this slot. */
  release(slot: number): void;
}

/** Each load and store ends in one commit or squash. All hooks but the commits include wrong paths. */
export interface DependencePredictor {
  /** As for a `DataPredictor`. */
  readonly storageBits: number;
  /** Must be true if it calls `bypass`. */
  readonly bypasses?: boolean;

  /** As it enters the window: in program order, unless the window is split. */
  predictLoad?(load: Instruction, gate: LoadGate): void;
  predictStore?(store: Instruction, gate: Gate): void;
  /** The load is about to try its address. A wrong prediction or a reissue may repeat this. */
  loadReady?(load: Access, gate: Gate): void;
  /** The store has its address and data. A reissue may repeat this. */
  storeIssued?(store: Access): void;
  /** The load has read too early a byte that this store writes. */
  violation?(load: Access, store: Access): void;
  commitLoad?(load: Access, outcome: LoadOutcome): void;
  commitStore?(store: Access): void;
  /** Youngest first. */
  squashLoad?(load: Instruction): void;
  squashStore?(store: Instruction): void;
  /** At dispatch. */
  followBranch?(branch: Branch): void;
}

/** The same as `Prediction`. */
export type Guess = Prediction;
/** The same as `RenamingPrediction`. */
export type RenamingGuess = RenamingPrediction;
/** The same as `DataPredictor`. */
export type GuessPredictor<Answer extends Prediction = Prediction> = DataPredictor<Answer>;
