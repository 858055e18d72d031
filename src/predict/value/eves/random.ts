import { SeededRandom } from '../../../base/scramble.js';

export class EvesRandom extends SeededRandom {
  /** Makes `draws` tries, each with a chance of 1 in 2^exponent, and returns whether any succeeds. */
  oneInPowerOfTwo(exponent: number, draws = 1): boolean {
    for (let draw = 0; draw < draws; draw++) if ((this.nextWord() & ((1 << exponent) - 1)) === 0) return true;
    return false;
  }
}
