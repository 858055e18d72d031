import { SeededRandom } from '../../../base/scramble.js';

export class Dice extends SeededRandom {
  /** Whether any of some draws comes up, each with a chance of 1 in 2^rarity. */
  roll(rarity: number, draws = 1): boolean {
    for (let draw = 0; draw < draws; draw++) if ((this.nextWord() & ((1 << rarity) - 1)) === 0) return true;
    return false;
  }
}
