import type { Banks } from '../../predict/contracts.js';
import type { Load, Store } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import type { PhysicalRegister } from '../state/registers.js';
import type { Uop } from '../state/window.js';

/** What a window organisation may use of the core. */
export type WindowHost = Shared<'config' | 'counts' | 'window' | 'loads' | 'stores'>;

/**
 * How the window is cut up among execution units, and what that costs. Fetch, rename and commit are
 * in program order under every organisation. A segment is a task or a block: a run of instructions.
 */
export interface WindowOrganisation {
  readonly banks: Banks;
  /** A dispatched instruction is hidden from the scheduler and the dependence predictor until `fetch` shows it. */
  readonly hidesInstructions: boolean;
  /** Whether it can tell that every older store has its address before they have all issued. */
  readonly seesAddresses: boolean;

  /** The number of the segment that the next instruction would join. */
  segmentFor(uop: Uop): number;
  /** At dispatch. Returns false if it must wait. */
  enter(uop: Uop, now: number): boolean;
  /** After `enter` has refused: whether every unit is taken. */
  isFull(): boolean;
  addLoad(load: Load): void;
  /** After dispatch, in every cycle if instructions are hidden. Returns whether it showed any. */
  fetch(show: (uop: Uop) => void): boolean;

  mayIssue(uop: Uop, now: number): boolean;
  issued(uop: Uop, now: number): void;
  /** When a ready register's value comes to where this instruction is, or any past cycle if it has. */
  reachesAt(register: PhysicalRegister, uop: Uop): number;

  /** A load that waits for all older stores is at its gate, for the first time or again. */
  register(load: Load, now: number): void;
  storeIssued(store: Store, now: number): void;
  /** Those stores have issued. Returns when the load hears of it, or when it should ask again. */
  wakeUpAt(load: Load, now: number): number;
  commitLoad(load: Load): void;

  /** Where fetch starts again, if `cause` squashes the instruction at `position`. */
  restartPoint(position: number, cause: Uop): number;
  /** Everything from this position on has been squashed. */
  discardFrom(position: number): void;
}
