import type { Assembler } from '../../wasm/assembler.js';
import type { Instruction } from '../decoder.js';
import type { Effect } from '../emulator.js';
import type { Block } from './region.js';

/** Watches what a translator runs, both by code that it adds to regions and by being told of the rest. */
export interface Probe {
  /** Adds code at the start of a block. */
  writeBlock(code: Assembler, block: Block): void;
  /** Adds code before a load or store, whose address is the local `start` plus `offset`. */
  writeAccess?(code: Assembler, instruction: Instruction, start: number, offset: number): void;
  /** Translated code has started a block, and given up before these instructions of it. */
  onAbandoned?(instructions: readonly Instruction[]): void;
  /** The interpreter has run `count` instructions of one block. One that ran alone has no effect. */
  onInterpreted(first: Instruction, count: number, effect?: Effect): void;
}

export function bothProbes(one: Probe, other: Probe): Probe {
  return {
    writeBlock(code, block) {
      one.writeBlock(code, block);
      other.writeBlock(code, block);
    },
    writeAccess(code, instruction, start, offset) {
      one.writeAccess?.(code, instruction, start, offset);
      other.writeAccess?.(code, instruction, start, offset);
    },
    onAbandoned(instructions) {
      one.onAbandoned?.(instructions);
      other.onAbandoned?.(instructions);
    },
    onInterpreted(first, count, effect) {
      one.onInterpreted(first, count, effect);
      other.onInterpreted(first, count, effect);
    },
  };
}
