import { pcIndex } from '../../base/pc-index.js';
import { isBefore } from '../../base/position.js';
import type { MemoryOp } from '../contracts.js';
import { Member, OrderedLists } from './ordered-lists.js';

/** The loads, or the stores, that are in flight, by PC and in program order, whatever order they came in. */
export class InstancesInFlight {
  private readonly buckets: number;
  private readonly lists: OrderedLists;
  private readonly pcs: Int32Array;

  constructor(slots: number) {
    this.buckets = 8 * slots;
    this.lists = new OrderedLists(this.buckets, slots);
    this.pcs = new Int32Array(slots);
  }

  add(op: MemoryOp): void {
    this.pcs[op.slot] = op.pc;
    this.lists.put(pcIndex(op.pc, this.buckets), op.slot, op.instructionNumber);
  }

  remove(op: MemoryOp): void {
    this.lists.remove(op.slot);
  }

  /** Counts the instances of `pc` that are older than `op`, and writes their slots if asked. */
  olderThan(op: MemoryOp, pc: number, slots?: Int32Array): number {
    const { lists } = this;
    let count = 0;
    for (let slot = lists.first(pcIndex(pc, this.buckets)); slot !== Member.None; slot = lists.next(slot)) {
      if (!isBefore(lists.positionOf(slot), op.instructionNumber)) break;
      if (this.pcs[slot] !== (pc | 0)) continue;
      if (slots !== undefined) slots[count] = slot;
      count++;
    }
    return count;
  }
}
