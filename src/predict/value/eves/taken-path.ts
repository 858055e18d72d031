import { scramble } from '../../../base/scramble.js';
import { ringCapacity } from '../../../base/word.js';
import type { MemoryOp, PathStep } from '../../contracts.js';

const MULTIPLIER = 0x9e37_79b1 | 0;
const PC_WORDS = 4;
const TARGET_WORDS = 2;
const REGISTER_WORDS = PC_WORDS + TARGET_WORDS;

/** The championship entry drops two bits, which would lose one of a 2-byte instruction's. */
const bitsOf = (address: number): number => (address >>> 1) ^ (address >>> 2);

/**
 * E-VTAGE's two history registers. A taken branch shifts each left by one bit, and XORs its PC into one and
 * its target into the other. A history of length n is the low n bits of both, so it holds n bits of the
 * latest branch and one of the oldest: far fewer contexts than `PathHistory` would tell apart.
 * A copy is kept for each branch in flight and found by branch number, so a squash needs no repair.
 */
export class TakenPath {
  /** By branch number: where the copy from before that branch starts. */
  private readonly starts: Int32Array;
  /** A ring of copies: the two registers, low word first, and then a hash for each length. */
  private readonly copies: Int32Array;
  private readonly copyWords: number;
  private readonly longestOfTargets: number;

  /** The longest length is at most 128. */
  constructor(
    private readonly lengths: readonly number[],
    instructionSlots: number,
  ) {
    this.starts = new Int32Array(ringCapacity(instructionSlots + 2));
    this.copyWords = REGISTER_WORDS + lengths.length;
    this.copies = new Int32Array(this.starts.length * this.copyWords);
    this.longestOfTargets = (Math.max(...lengths) + 1) >> 1;
    this.hashAll(0);
  }

  follow({ branchNumber, isTaken, pc, nextPc }: PathStep): void {
    const { starts } = this;
    const from = starts[branchNumber & (starts.length - 1)];
    const to = isTaken ? (from + this.copyWords) % this.copies.length : from;
    starts[(branchNumber + 1) & (starts.length - 1)] = to;
    if (!isTaken) return;
    this.shift(from, to, PC_WORDS, bitsOf(pc));
    this.shift(from + PC_WORDS, to + PC_WORDS, TARGET_WORDS, bitsOf(nextPc));
    this.hashAll(to);
  }

  /** Names the history that led to an instruction, for as long as that is in flight. */
  historyOf(op: MemoryOp): number {
    return this.starts[op.branchNumber & (this.starts.length - 1)];
  }

  /** Components of one length get different hashes. */
  hashOf(history: number, component: number): number {
    return this.copies[history + REGISTER_WORDS + component];
  }

  private shift(from: number, to: number, words: number, bits: number): void {
    const { copies } = this;
    copies[to] = (copies[from] << 1) ^ bits;
    for (let word = 1; word < words; word++)
      copies[to + word] = (copies[from + word] << 1) | (copies[from + word - 1] >>> 31);
  }

  private hashAll(start: number): void {
    for (let component = 0; component < this.lengths.length; component++) {
      const length = this.lengths[component];
      const ofPcs = this.mix(Math.imul(component, MULTIPLIER), start, length);
      const ofBoth = this.mix(ofPcs, start + PC_WORDS, Math.min(length, this.longestOfTargets));
      this.copies[start + REGISTER_WORDS + component] = ofBoth;
    }
  }

  private mix(seed: number, register: number, length: number): number {
    let hash = seed;
    for (let at = register, left = length; left > 0; at++, left -= 32)
      hash = scramble(hash ^ (left >= 32 ? this.copies[at] : this.copies[at] << (32 - left)));
    return hash;
  }
}
