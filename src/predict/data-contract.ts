/**
 * The protocol between the core and the predictors that predict a 64-bit number: an address, a value,
 * or, by renaming, the store that has the value. Whatever one answers, it can change the cycle count
 * and never the program's result.
 */
import type { Word } from '../base/word.js';
import { type MemoryOp, type PathStep, type PredictorContext, TableTraffic } from './contracts.js';

export const DATA_KINDS = ['address', 'value', 'renaming'] as const;
export type DataKind = (typeof DATA_KINDS)[number];

/** A bit for each, so that a predictor's scope is their sum. */
export const enum Scope {
  /** A load into x0 has an address and no value. */
  Loads = 1,
  Stores = 2,
  /** Whatever else writes a register, jumps and system instructions aside. */
  Results = 4,
}

export const enum Operation {
  Load,
  Store,
  Integer,
  /** An integer multiply or divide. */
  SlowInteger,
  Float,
}

/**
 * An instruction from fetch to commit. The object is reused: keep its numbers, not it. Its `slot` is
 * below `instructionSlots`, its `size` is 0 unless it is a load or store, and its `storeNumber` holds
 * from dispatch on. Its `branchNumber` is that of `followBranch`.
 */
export interface DataOp extends MemoryOp {
  readonly operation: Operation;
  /** The registers that it reads, x0 aside. */
  readonly sourceCount: number;
  /** A load's or store's immediate. */
  readonly offset: number;
  /** Of a load or store, from `addressKnown` on. */
  readonly address: number;
  /** From the `verify` of its value on: cycles from its issue to its result. */
  readonly latency: number;
  /** Likewise: a load whose line was not in the L1D, or was still on its way. */
  readonly missedL1: boolean;

  /** At dispatch: whether a load's or store's base register is ready. */
  hasBase(): boolean;
  /** At dispatch: writes what its destination register held before it, unless that is not ready. */
  readDestination(out: Word): boolean;
  /** Turns bytes from memory into the value that this load would make of them. */
  extend(bytes: Word): void;
}

/** A predictor's answer. It comes to `predict` cleared. */
export class Prediction implements Word {
  lo = 0;
  hi = 0;
  /** It has something to offer, though perhaps not the confidence. */
  hasCandidate = false;
  /** The level behind it, by which a hybrid compares its components. */
  confidence = 0;
  /** The candidate is no number, but the data of the store with this number. */
  isLink = false;
  storeNumber = 0;

  clear(): void {
    this.hasCandidate = this.isLink = false;
    this.confidence = 0;
  }

  offer(lo: number, hi: number): void {
    this.hasCandidate = true;
    this.isLink = false;
    this.lo = lo | 0;
    this.hi = hi | 0;
  }

  /**
   * For a load's value. If the store's data is not ready, a move takes it to the load's register a
   * cycle after it is. The core ignores a store that is not older and in flight.
   */
  link(storeNumber: number): void {
    this.hasCandidate = this.isLink = true;
    this.storeNumber = storeNumber | 0;
  }

  copy(other: Prediction): void {
    this.lo = other.lo;
    this.hi = other.hi;
    this.hasCandidate = other.hasCandidate;
    this.confidence = other.confidence;
    this.isLink = other.isLink;
    this.storeNumber = other.storeNumber;
  }

  is(lo: number, hi: number): boolean {
    return this.hasCandidate && !this.isLink && this.lo === lo && this.hi === hi;
  }
}

/**
 * Fetches, dispatches and commits come in program order, and squashes youngest first. All but commits
 * include wrong paths. The events from `fetch` to `squashFetched` are of instructions in its scope.
 */
export interface DataEvents {
  /** Each that is fetched ends in one `commit` or `squashFetched`. */
  fetch?(op: DataOp): void;
  /** Whether dispatch must wait a cycle for this answer, and ask again. An observer's is ignored. */
  holdsDispatch?(op: DataOp): boolean;
  /** The address has been computed from inputs that hold no prediction. A reissue may repeat this. */
  addressKnown?(op: DataOp): void;
  /** Likewise the number that was to be predicted. A load's comes after its `addressKnown`. */
  verify?(op: DataOp, lo: number, hi: number): void;
  /** Always after a `verify` of the same number. */
  commit?(op: DataOp, lo: number, hi: number): void;
  /** Of one that has been offered to `predict`. */
  squash?(op: DataOp): void;
  /** Of any that has been fetched, and after its `squash` if it has one. */
  squashFetched?(op: DataOp): void;

  /** Every store, whatever the scope. Each that is dispatched ends in one commit or squash. */
  dispatchStore?(store: DataOp): void;
  /** As `addressKnown`. */
  storeAddressKnown?(store: DataOp): void;
  /** It has its address and its data register's value, and neither holds a prediction. A reissue may repeat this. */
  storeIssued?(store: DataOp, lo: number, hi: number): void;
  commitStore?(store: DataOp, lo: number, hi: number): void;
  squashStore?(store: DataOp): void;

  /** At fetch. A number that comes again, after a squash or a correction, replaces all from there on. */
  followBranch?(step: PathStep): void;
  /**
   * Once loads and stores have had their ports, and before dispatch and fetch. Returns whether it has
   * work in hand; if not, it is not called in cycles in which the whole core is idle.
   */
  tick?(): boolean;
}

export interface DataPredictor extends DataEvents {
  readonly storageBits: number;
  /** `Scope.Loads` if absent. */
  readonly scope?: Scope;
  readonly stats?: PredictorStats;
  /**
   * At dispatch. Puts any candidate in `out`, and returns whether it is confident of it. Each
   * instruction that is offered ends in one `commit` or `squash`.
   */
  predict(op: DataOp, out: Prediction): boolean;
}

/** What a predictor counts of its own work, wrong paths included. */
export class PredictorStats extends TableTraffic {
  readonly events = new Map<string, { count: number }>();

  /** Ask at construction. The name becomes a field of the result's `events`. */
  counter(name: string): { count: number } {
    const counter = this.events.get(name) ?? { count: 0 };
    this.events.set(name, counter);
    return counter;
  }
}

/** The event of an answer that this machine's front end is too short for. The user is warned of it. */
export const TOO_SHALLOW = 'frontEndTooShallow';

export const enum Probe {
  /** The line is not in the L1D, or the page not in the DTLB, or the bytes are unreadable or in two lines. */
  Miss = -1,
}

/** The L1D, ahead of the load. It gives committed memory, so it knows nothing of a store in flight. */
export interface EarlyCache {
  readonly ways: number;
  /** The ports that are left in this cycle. It is 0 outside `tick`. */
  readonly idlePorts: number;
  /** Takes an idle port, of which there must be one. On a hit, writes the bytes and returns their way. */
  probe(address: number, size: number, out: Word): number;
  /** After a probe has missed: starts a fill, if the address is readable and an MSHR is free. */
  prefetch(address: number): void;
  /** The way that holds an address, or `Probe.Miss`: what a load learns from its own access. */
  wayOf(address: number): number;
  /**
   * Takes a load queue entry, and later an idle port, to load the aligned 8 bytes around an address.
   * Returns false if they are unreadable or no entry is spare. If not, `deliver` gets that aligned
   * address when the line arrives, with what memory holds then. No squash stops it.
   */
  request(address: number, deliver: (address: number, lo: number, hi: number) => void): boolean;
}

export interface DataContext extends Pick<PredictorContext, 'instructionSlots' | 'clock' | 'committed'> {
  /** The stores in flight are those from this number on. */
  readonly stores: { readonly committed: number };
  /** The fewest cycles from fetch to each. */
  readonly frontEnd: { readonly toRename: number; readonly toDispatch: number };
  /** The recovery, which some defaults follow. */
  readonly reissues: boolean;
  readonly cache: EarlyCache;
  readonly stats: PredictorStats;
}
