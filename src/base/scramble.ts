/** An integer hash in which every bit of the input moves about half of the output's. */
export function scramble(value: number): number {
  let word = Math.imul(value ^ (value >>> 16), 0x85eb_ca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2_ae35);
  return word ^ (word >>> 16);
}

/** Numbers that look random, and are the same on every run: a counter through the hash. */
export class SeededRandom {
  constructor(public counter = 0) {}

  nextWord(): number {
    this.counter = (this.counter + 0x9e37_79b9) | 0;
    return scramble(this.counter);
  }

  /** From 0 to one less than `bound`. */
  below(bound: number): number {
    return (this.nextWord() >>> 1) % bound;
  }
}
