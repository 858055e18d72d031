import { FIRST_POSITION } from '../../base/position.js';
import { ringCapacity } from '../../base/word.js';
import type { Instruction } from '../../isa/decoder.js';
import { Effect } from '../../isa/emulator.js';
import type { BranchOp } from '../../predict/branch/contracts.js';
import type { LoadEvent } from '../lsu/load-history.js';
import { type PhysicalRegister, Speculation } from './registers.js';

/** How far an instruction is with its functional unit. A load's or store's makes the address. */
export const enum Execution {
  Waiting,
  Running,
  Finished,
}

export const enum Cycle {
  Never = -1,
}

/** An instruction in flight. The objects are made once, and reused around the window's ring. */
export class Uop implements BranchOp {
  /** The next in the ring: cheaper to follow than an index. */
  next: Uop = this;
  /** What the correct path did at this position; see `Trace`. */
  readonly effect = new Effect();

  // Set by fetch.
  position = 0;
  /** On the correct path, so that `effect` is its own. */
  isOnPath = false;
  /** The cycle in which the next in-order stage may take it. */
  stageAt = 0;

  // Branches and jumps only.
  isTaken = false;
  nextPc = 0;
  needsDecode = false;
  /** Where fetch first went after it, and where it went after the latest redirect. */
  predictedPc = 0;
  followedPc = 0;
  /** From dispatch: the signature of the path that led to it. */
  pathBefore = 0;

  // Set by rename: the three sources, the destination, and the mapping that it replaced.
  a: PhysicalRegister;
  b: PhysicalRegister;
  c: PhysicalRegister;
  destination: PhysicalRegister;
  replaced: PhysicalRegister;
  /** When it would be dispatched if no queue were full. */
  arrivesAt = 0;

  // Set from dispatch on.
  /** Its position in the load queue or the store queue, or its number as a branch. */
  queuePosition = 0;
  pendingSources = 0;
  holdsQueueEntry = false;
  execution: Execution = Execution.Waiting;
  finishesAt: number = Cycle.Never;
  /** The unit's output: the result, an address, or a branch's condition. */
  lo = 0;
  hi = 0;
  faults = false;
  /** Nothing but older instructions keeps it from commit. */
  isDone = false;
  /** A store whose data some load is waiting to be given. */
  feedsBypass = false;
  /** Its predicted value will be checked when it is the oldest. */
  awaitsCommit = false;

  // Of the last load to be dispatched in this slot. These outlast a squash; see `LoadHistory`.
  loadPosition = 0;
  loadPath = 0;
  oldestStore = 0;
  loadEvents: LoadEvent | undefined = undefined;

  constructor(
    readonly slot: number,
    public instruction: Instruction,
    none: PhysicalRegister,
  ) {
    this.a = this.b = this.c = this.destination = this.replaced = none;
  }

  /** The speculative state of its functional unit's operands. A store's data is not one of those. */
  operandSpeculation(): Speculation {
    return (
      this.a.speculation |
      this.b.speculation |
      (this.instruction.hasAddend === true ? this.c.speculation : Speculation.None)
    );
  }

  readsPrediction(): boolean {
    return (
      this.a.holdsPrediction ||
      this.b.holdsPrediction ||
      (this.instruction.hasAddend === true && this.c.holdsPrediction)
    );
  }
}

/**
 * Every instruction from fetch to commit, in program order. Each pointer is the position of the
 * first instruction that has not passed that stage. The reorder buffer is `committed` to `renamed`.
 */
export class Window {
  readonly uops: Uop[];
  readonly mask: number;
  committed = FIRST_POSITION;
  dispatched = FIRST_POSITION;
  renamed = FIRST_POSITION;
  decoded = FIRST_POSITION;
  fetched = FIRST_POSITION;

  constructor(
    capacity: number,
    private readonly writebackToCommit: number,
    placeholder: Instruction,
    none: PhysicalRegister,
  ) {
    // An AgeSet needs whole 32-bit words.
    const length = ringCapacity(Math.max(32, capacity));
    this.uops = Array.from({ length }, (_, slot) => new Uop(slot, placeholder, none));
    this.mask = length - 1;
    for (const uop of this.uops) {
      uop.next = this.at(uop.slot + 1);
      uop.effect.next = uop.next.effect;
    }
  }

  markDone(uop: Uop, cycle: number): void {
    uop.isDone = true;
    uop.stageAt = cycle + this.writebackToCommit;
  }

  /** Leaves it empty, with `position` next. */
  restartAt(position: number): void {
    this.committed = this.dispatched = this.renamed = this.decoded = this.fetched = position;
  }

  at(position: number): Uop {
    return this.uops[position & this.mask];
  }
}
