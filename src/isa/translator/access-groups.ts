/** One check of permissions can cover several accesses through the same base register. */
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';

/** A check sees no further than the next page, and a wide one would more often fail for nothing. */
const WIDEST_SPAN = 1024;

export interface AccessGroup {
  readonly first: Instruction;
  /** The bytes that its accesses span, as offsets from the base. */
  start: number;
  end: number;
  hasStore: boolean;
}

/** For each instruction of a block, its group if it is a load or a store. */
export function groupAccesses(instructions: readonly Instruction[]): (AccessGroup | undefined)[] {
  const open: (AccessGroup | undefined)[] = [];
  return instructions.map((instruction) => {
    const { kind, sourceA, immediateB: start, size, rd } = instruction;
    let group: AccessGroup | undefined;
    if (kind === Kind.Load || kind === Kind.Store) {
      const end = start + size;
      group = open[sourceA];
      if (!group || Math.max(group.end, end) - Math.min(group.start, start) > WIDEST_SPAN)
        group = open[sourceA] = { first: instruction, start, end, hasStore: false };
      group.start = Math.min(group.start, start);
      group.end = Math.max(group.end, end);
      group.hasStore ||= kind === Kind.Store;
    }
    if (open[rd]) open[rd] = undefined;
    return group;
  });
}
