import { rarely } from '../base/compilable.js';
import type { Instruction } from './decoder.js';

const enum Recent {
  Count = 8192,
}

const indexOf = (pc: number): number => (pc >>> 1) & (Recent.Count - 1);

/**
 * A direct-mapped table in front of the code cache: every return and every redirect looks an address up.
 * Compiled code has a copy of its own, which a flush cannot reach, so each copy empties itself.
 */
export class RecentCode {
  private readonly instructions: Instruction[];
  private generation = 0;

  constructor(private readonly nowhere: Instruction) {
    this.instructions = new Array<Instruction>(Recent.Count).fill(nowhere);
  }

  /** The instruction at `pc`, or any other. */
  candidate(pc: number, generation: number): Instruction {
    if (generation !== this.generation) {
      rarely();
      this.instructions.fill(this.nowhere);
      this.generation = generation;
    }
    return this.instructions[indexOf(pc)];
  }

  add(instruction: Instruction): void {
    this.instructions[indexOf(instruction.pc)] = instruction;
  }
}
