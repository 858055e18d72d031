/**
 * What a plug-in is shown of the core's objects. Each is a copy of only what is known by then, so a plug-in
 * can neither see ahead nor change the core, and may keep it.
 */
import type { MemoryOp, PathStep } from '../../predict/contracts.js';
import type { Access, Branch, Instruction } from '../contract.js';
import { Misuse } from './blame.js';

/** An instruction between fetch and dispatch, where only a look-up that takes time sees it. */
export class FetchedView {
  readonly slot: number;
  readonly pc: number;
  readonly size: number;
  readonly isStore: boolean;
  readonly instructionNumber: number;
  readonly branchNumber: number;

  constructor(op: MemoryOp, slot: number, isStore: boolean) {
    this.slot = slot;
    this.pc = op.pc | 0;
    this.size = op.size;
    this.isStore = isStore;
    this.instructionNumber = op.instructionNumber;
    this.branchNumber = op.branchNumber;
  }

  get storeNumber(): never {
    throw new Misuse('storeNumber is not known before dispatch, when a look-up with a lookupLatency is made');
  }

  get address(): never {
    return refuseAddress();
  }
}

function refuseAddress(): never {
  throw new Misuse('the address is not known in this hook. Note it in a later one, such as a commit');
}

export class InstructionView implements Instruction {
  readonly slot: number;
  readonly pc: number;
  readonly size: number;
  readonly isStore: boolean;
  readonly instructionNumber: number;
  readonly storeNumber: number;
  readonly branchNumber: number;

  constructor(op: MemoryOp, slot: number, isStore: boolean) {
    this.slot = slot;
    this.pc = op.pc | 0;
    this.size = op.size;
    this.isStore = isStore;
    this.instructionNumber = op.instructionNumber;
    this.storeNumber = op.storeNumber;
    this.branchNumber = op.branchNumber;
  }

  get address(): never {
    return refuseAddress();
  }
}

export function accessView(op: MemoryOp & { address: number }, slot: number, isStore: boolean): Access {
  const { pc, size, instructionNumber, storeNumber, branchNumber } = op;
  // Any other instruction has what the last access in its slot left.
  const address = size === 0 ? 0 : op.address | 0;
  return { slot, pc: pc | 0, size, isStore, instructionNumber, storeNumber, branchNumber, address };
}

export function branchView(step: PathStep): Branch {
  const { branchNumber, pc, nextPc, isTaken, isConditional, isIndirect, isCall } = step;
  return { branchNumber, pc: pc | 0, nextPc: nextPc | 0, isTaken, isConditional, isIndirect, isCall };
}
