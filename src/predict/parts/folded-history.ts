/**
 * The newest `length` bits of a history, XOR-folded to `width` bits and kept up to date one bit at
 * a time. Each step can be run backwards, so a squash needs no saved copy.
 */
export class FoldedHistory {
  value = 0;
  /** Where the bit that leaves the history sits in the fold. */
  private readonly exit: number;
  private readonly mask: number;

  constructor(
    length: number,
    private readonly width: number,
  ) {
    this.exit = length % width;
    this.mask = (1 << width) - 1;
  }

  shift(entering: number, leaving: number): void {
    const rotated = ((this.value << 1) | (this.value >> (this.width - 1))) & this.mask;
    this.value = rotated ^ entering ^ (leaving << this.exit);
  }

  unshift(entering: number, leaving: number): void {
    const rotated = this.value ^ entering ^ (leaving << this.exit);
    this.value = (rotated >> 1) | ((rotated & 1) << (this.width - 1));
  }
}
