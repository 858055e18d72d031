import { SpeculaError } from '../../base/errors.js';
import { Workspace } from '../../mem/workspace.js';
import type { Assembler } from '../../wasm/assembler.js';
import { Op } from '../../wasm/opcodes.js';
import type { Instruction } from '../decoder.js';
import { Kind } from '../definition.js';
import type { Emulator } from '../emulator.js';
import type { Probe } from './probe.js';
import type { Block } from './region.js';

const MOST_BLOCKS = (Workspace.PathRing - Workspace.Probe) / 4;

/**
 * Counts the instructions that run in each basic block. An instruction belongs to the block that ends at
 * the next branch, jump or system instruction in memory, however control came to it. So the counts do
 * not depend on what was translated, or on where a run stopped.
 */
export class BlockCounter implements Probe {
  private readonly counts: Uint32Array;
  /** Blocks are numbered from 0 as they are first run. */
  private readonly byLastPc = new Map<number, number>();
  private readonly byInstruction = new Map<Instruction, number>();
  private generation = 0;

  constructor(private readonly hart: Emulator) {
    const { backing, workspace } = hart.memory;
    this.counts = new Uint32Array(backing.buffer, workspace + Workspace.Probe, MOST_BLOCKS);
  }

  /** Gives each count that is not 0, in the order of the blocks, and clears it. */
  take(visit: (block: number, instructions: number) => void): void {
    const { counts } = this;
    for (let block = 0, end = this.byLastPc.size; block < end; block++) {
      if (counts[block] === 0) continue;
      visit(block, counts[block]);
      counts[block] = 0;
    }
  }

  writeBlock(code: Assembler, { instructions }: Block): void {
    let first = 0;
    for (const [index, { kind }] of instructions.entries()) {
      // An atomic ends a basic block, and not a region's.
      if (kind < Kind.Branch && index < instructions.length - 1) continue;
      const cell = this.counts.byteOffset + 4 * this.blockOf(instructions[first]);
      code.i32(0).i32(0).access(Op.I32Load, cell);
      code.i32(index + 1 - first).op(Op.I32Add);
      code.access(Op.I32Store, cell);
      first = index + 1;
    }
  }

  onAbandoned(instructions: readonly Instruction[]): void {
    for (const instruction of instructions) this.counts[this.blockOf(instruction)]--;
  }

  onInterpreted(first: Instruction, count: number): void {
    if (count > 0) this.counts[this.blockOf(first)] += count;
  }

  private blockOf(instruction: Instruction): number {
    return this.byInstruction.get(instruction) ?? this.findBlock(instruction);
  }

  private findBlock(instruction: Instruction): number {
    const { byLastPc, byInstruction } = this;
    const { code } = this.hart;
    if (code.generation !== this.generation) byInstruction.clear();
    this.generation = code.generation;
    let last = instruction;
    while (last.kind < Kind.Branch) last = code.after(last, last.fallThrough);
    const block = byLastPc.get(last.pc) ?? byLastPc.size;
    if (block === MOST_BLOCKS) {
      throw new SpeculaError(
        `the program runs more than ${MOST_BLOCKS} basic blocks, which is too many to profile. Use --sample periodic.`,
      );
    }
    byLastPc.set(last.pc, block);
    byInstruction.set(instruction, block);
    return block;
  }
}
