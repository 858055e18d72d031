import { keepApart, rarely } from '../base/compilable.js';
import type { Instruction } from './decoder.js';

const enum Buckets {
  Count = 1 << 15,
}

const bucketOf = (pc: number): number => (pc >>> 1) & (Buckets.Count - 1);

/**
 * A hash table in front of the code cache, in a form that compiles: every return and redirect looks an address up.
 * Compiled code has a copy of its own, which a flush cannot reach, so each copy empties itself.
 */
export class CodeIndex {
  private readonly newest: Instruction[];
  private generation = 0;

  constructor(private readonly nowhere: Instruction) {
    this.newest = keepApart(new Array<Instruction>(Buckets.Count).fill(nowhere));
  }

  /** The instruction at `pc`, or `nowhere`. */
  find(pc: number, generation: number): Instruction {
    if (generation !== this.generation) this.clear(generation);
    let instruction = this.newest[bucketOf(pc)];
    while (instruction.pc !== pc && instruction !== this.nowhere) instruction = instruction.olderInBucket;
    return instruction;
  }

  add(instruction: Instruction): void {
    instruction.olderInBucket = this.newest[bucketOf(instruction.pc)];
    this.newest[bucketOf(instruction.pc)] = instruction;
  }

  clear(generation: number): void {
    rarely();
    this.newest.fill(this.nowhere);
    this.generation = generation;
  }
}
