import { SeededRandom } from '../base/scramble.js';

/** The guest's randomness, which is the same on every run. */
export class SeededBytes {
  private readonly random = new SeededRandom();

  get position(): number {
    return this.random.counter;
  }

  set position(position: number) {
    this.random.counter = position | 0;
  }

  fill(into: Uint8Array): number {
    let word = 0;
    for (let at = 0; at < into.length; at++) {
      if (at % 4 === 0) word = this.random.nextWord();
      into[at] = word >>> (8 * (at % 4));
    }
    return into.length;
  }
}
