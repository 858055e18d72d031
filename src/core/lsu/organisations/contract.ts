import type { Shared } from '../../pipeline.js';
import type { Uop } from '../../state/window.js';
import type { Load, Store } from '../entries.js';

/** What a load and store organisation may use of the core. */
export type QueueHost = Shared<
  'config' | 'counts' | 'window' | 'loads' | 'stores' | 'gates' | 'organisation'
>;

export const enum Admission {
  Granted,
  /** It must try again in the next cycle. */
  Retry,
  /** It will be woken. */
  Blocked,
}

export interface Squasher {
  /**
   * Fetches again from `position`, or from the start of its task or block if `cause` is in an older
   * one. Returns whether that is on the correct path.
   */
  squashFrom(position: number, cause: Uop): boolean;
}

/**
 * How loads find the stores that they read, and stores the loads that have read too early. The
 * load and store queues hold the operations under every organisation; this is what searches them.
 */
export interface LoadStoreOrganisation {
  /** Stores compete with loads, oldest first, and so go in the memory stage and not at write-back. */
  readonly hasBanks: boolean;
  /** A store's address is entered as soon as it is known, and not with its data. */
  readonly takesAddressFirst: boolean;
  /** When `admits` refuses a load or store, it is for want of an entry. */
  readonly refusesForRoom: boolean;

  /** Whether the next instruction may be dispatched. */
  admits(uop: Uop): boolean;
  addLoad(load: Load): void;
  addStore(store: Store): void;

  /** Notes in the load the youngest older store for each of its bytes, unless it must wait. */
  findSources(load: Load, now: number): Admission;
  /** The load is about to read. Returns false if it cannot, and will be woken. */
  enterLoad(load: Load, squasher: Squasher): boolean;
  /** The store brings its address, if it has not yet, and perhaps its data. */
  enterStore(store: Store, hasData: boolean, now: number, squasher: Squasher): Admission;
  /** The oldest load, from this load queue position on, that has read a byte of the store from an older source. */
  findViolated(store: Store, start: number): Load | undefined;
  /** The position from which that violation squashes. */
  restartPoint(load: Load, store: Store): number;

  /** Undoes `enterLoad` or `enterStore`, if it was done: the operation is finished, squashed or reissued. */
  withdrawLoad(load: Load): void;
  withdrawStore(store: Store): void;
  /** Everything from this position on has been squashed. */
  discardFrom(position: number): void;
  /** The position of the first instruction that may not commit yet. */
  commitEnd(): number;
}
