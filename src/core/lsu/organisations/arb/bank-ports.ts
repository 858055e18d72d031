import { Cycle } from '../../../state/window.js';

/** Each bank serves one word a cycle, for any number of references. There may be several ARBs of like banks. */
export class BankPorts {
  private readonly usedAt: number[];
  private readonly words: Int32Array;

  constructor(
    private readonly banks: number,
    private readonly copies: number,
  ) {
    this.usedAt = new Array<number>(banks * copies).fill(Cycle.Never);
    this.words = new Int32Array(banks * copies);
  }

  areFree(copy: number, firstWord: number, lastWord: number, now: number): boolean {
    for (let word = firstWord; word <= lastWord; word++) {
      const port = this.portOf(copy, word);
      if (this.usedAt[port] === now && this.words[port] !== word) return false;
    }
    return true;
  }

  take(copy: number, firstWord: number, lastWord: number, now: number): void {
    for (let word = firstWord; word <= lastWord; word++) {
      this.usedAt[this.portOf(copy, word)] = now;
      this.words[this.portOf(copy, word)] = word;
    }
  }

  /** Both counts are powers of two. */
  private portOf(copy: number, word: number): number {
    return (copy & (this.copies - 1)) * this.banks + (word & (this.banks - 1));
  }
}
