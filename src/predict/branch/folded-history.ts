import { ringCapacity } from '../../base/word.js';

/**
 * A history of bits, whose newest part of any length can be read XOR-folded to `width` bits. It keeps
 * the fold of the whole history as of each step, and two of those differ by the fold of the bits between.
 */
export class FoldedHistory {
  private readonly wholeFolds: Int32Array;
  private newest = 0;
  private readonly ringMask: number;
  private readonly foldMask: number;
  /** `length % width`, by length, since division is slow. */
  private readonly turns: Uint8Array;

  /** Up to `maxUnshifts` steps in a row can be taken back. */
  constructor(
    private readonly width: number,
    maxLength: number,
    maxUnshifts: number,
  ) {
    this.wholeFolds = new Int32Array(ringCapacity(maxLength + maxUnshifts + 1));
    this.ringMask = this.wholeFolds.length - 1;
    this.foldMask = (1 << width) - 1;
    this.turns = new Uint8Array(maxLength + 1).map((_, length) => length % width);
  }

  last(length: number): number {
    const { wholeFolds, newest } = this;
    return (
      wholeFolds[newest] ^ this.rotate(wholeFolds[(newest - length) & this.ringMask], this.turns[length])
    );
  }

  shift(bit: number): void {
    const fold = this.rotate(this.wholeFolds[this.newest], 1) ^ bit;
    this.newest = (this.newest + 1) & this.ringMask;
    this.wholeFolds[this.newest] = fold;
  }

  unshift(): void {
    this.newest = (this.newest - 1) & this.ringMask;
  }

  private rotate(fold: number, turn: number): number {
    return ((fold << turn) | (fold >> (this.width - turn))) & this.foldMask;
  }
}
