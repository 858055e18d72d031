/** The guest's randomness, which is the same on every run: a counter through an integer hash. */
export class SeededBytes {
  private counter = 0;

  fill(into: Uint8Array): number {
    let word = 0;
    for (let at = 0; at < into.length; at++) {
      if (at % 4 === 0) word = this.nextWord();
      into[at] = word >>> (8 * (at % 4));
    }
    return into.length;
  }

  private nextWord(): number {
    this.counter = (this.counter + 0x9e37_79b9) | 0;
    let word = Math.imul(this.counter ^ (this.counter >>> 16), 0x85eb_ca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2_ae35);
    return word ^ (word >>> 16);
  }
}
