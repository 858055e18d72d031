/**
 * The protocol between the core and the dependence predictors; `data-contract.ts` has the other kinds'.
 * The core knows no predictor by name. Whatever one answers, it can change the cycle count and never
 * the program's result.
 */

/**
 * A load or store between dispatch and commit. The object is reused: keep its numbers, not it.
 * Instructions, stores and branches are each numbered in program order. The numbers wrap as int32s,
 * and a squash gives them back.
 */
export interface MemoryOp {
  /** Different for each load in flight, and for each store: an index for a predictor's own notes. */
  readonly slot: number;
  /** The low 32 bits; there are no others. */
  readonly pc: number;
  /** In bytes. */
  readonly size: number;
  readonly instructionNumber: number;
  /** The number of the next store, so a store's own; the store `d` back is `(storeNumber - d) | 0`. */
  readonly storeNumber: number;
  /** The number of the next branch or jump. */
  readonly branchNumber: number;
}

/** An operation whose address the core has computed, or a load that uses a predicted one. */
export interface MemoryAccess extends MemoryOp {
  readonly address: number;
}

/** What may hold a load's access, or a store's issue, back. Left alone, a gate is open. */
export interface Gate {
  /** Until that store has issued, with address and data. Ignored unless it is older and in flight. */
  waitForStore(storeNumber: number): void;
  /** Until that store and every one before it has issued. Ignored likewise. */
  waitForStoresThrough(storeNumber: number): void;
  /** Until every older store's address is known. */
  waitForAllAddresses(): void;
  /** Until every older store has issued, or until the predictor calls `release` for the load. */
  waitForAllStores(): void;
}

export interface LoadGate extends Gate {
  /**
   * Waits for that store too, but gives the load's consumers the store's data, from byte `offset`
   * on, as soon as it is in its register. The access then checks it, as it would a predicted value.
   */
  bypass(storeNumber: number, offset: number): void;
}

/** What commit knows of a load. Its stores are those that were in flight when it was first dispatched. */
export interface LoadOutcome {
  /** A store found that it had read too early, if only before it was fetched again. */
  readonly wasViolated: boolean;
  /** The youngest of those stores that shares a byte with it. */
  readonly producer: MemoryAccess | undefined;
  /** Its consumers were given a store's data, and its access then read something else. Likewise. */
  readonly wasBypassedWrongly: boolean;
}

/** A branch or jump, on the path that fetch has taken. The object is reused. */
export interface PathStep {
  readonly branchNumber: number;
  readonly pc: number;
  readonly nextPc: number;
  readonly isTaken: boolean;
  readonly isConditional: boolean;
  /** Its target comes from a register, as a return's does. */
  readonly isIndirect: boolean;
  /** It saves a return address. */
  readonly isCall: boolean;
}

/** Look-ups and updates of a predictor's tables, wrong paths included. Clearing a table is neither. */
export class TableTraffic {
  reads = 0;
  writes = 0;
}

/**
 * Each load and store that is predicted ends in exactly one commit or squash. Commits come in program
 * order, and squashes youngest first. So do predictions come in program order, except in a split
 * window, where each unit fetches for itself. All but commits include wrong paths.
 */
export interface DependencePredictor {
  readonly storageBits: number;
  readonly traffic?: TableTraffic;
  /** Counts of its own, by the name that each has in the result. */
  readonly events?: ReadonlyMap<string, { readonly count: number }>;
  /** Must be true for `bypass` to have more effect than `waitForStore`. */
  readonly bypasses?: boolean;

  /** As the operation enters the window. */
  predictLoad?(load: MemoryOp, gate: LoadGate): void;
  predictStore?(store: MemoryOp, gate: Gate): void;
  /** The load is about to try its address. It comes again if a wrong prediction or a reissue gives it another. */
  loadReady?(load: MemoryAccess, gate: Gate): void;
  /** The store has its address and data, and can forward. A reissue may repeat this. */
  storeIssued?(store: MemoryAccess): void;
  /** The load has read a byte of this store from elsewhere. It comes before the squash, and may before `storeIssued`. */
  violation?(load: MemoryAccess, store: MemoryAccess): void;

  commitLoad?(load: MemoryAccess, outcome: LoadOutcome): void;
  commitStore?(store: MemoryAccess): void;
  squashLoad?(load: MemoryOp): void;
  squashStore?(store: MemoryOp): void;

  /** In program order. A number that comes again, after a squash or a correction, replaces all from there on. */
  followBranch?(step: PathStep): void;
  /** The L1I has given this line to other code. */
  replaceCodeLine?(line: number): void;
}

/** A store in flight. Nothing else of it may be used until `isFetched`, nor its address until `hasIssued`. */
export interface StoreInFlight extends MemoryAccess {
  /** It has been offered to `predictStore`. False only in a split window. */
  readonly isFetched: boolean;
  readonly hasIssued: boolean;
}

/** The banks that data addresses are spread over. Only a distributed window has more than one. */
export interface Banks {
  readonly count: number;
  of(address: number): number;
}

export interface PredictorContext {
  /** One more than the largest `slot` of a load, and of a store. Both are powers of two. */
  readonly loadSlots: number;
  readonly storeSlots: number;
  /** No more instructions than this are ever in flight. */
  readonly instructionSlots: number;
  readonly clock: { readonly now: number };
  readonly committed: { readonly instructions: number };
  /** The stores in flight are those from number `committed` on. */
  readonly stores: { readonly committed: number; at(storeNumber: number): StoreInFlight };
  readonly banks: Banks;
  /** The L1I. `lineOf` gives one of its `lines`, or -1 if it does not hold the address. */
  readonly codeCache: { readonly lines: number; readonly lineBits: number; lineOf(address: number): number };
  /** Ends the `waitForAllStores` of the load in this slot. */
  release(loadSlot: number): void;
}
