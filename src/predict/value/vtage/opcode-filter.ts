/**
 * The dynamic opcode filter: a type of instruction whose guesses are right less than 95% of the time is
 * neither predicted nor learnt from. Sheikh, Cain and Damodaran, "Load Value Prediction via Path-based
 * Address Prediction", MICRO 2017, section 5.2.2. The paper gives only the 95%. Here a load's type is its
 * size and extension, and any other's its unit and number of sources; a type is judged from its 100th
 * guess on; and the counts halve when full. A barred type makes no more guesses, and so stays barred.
 */
import type { Word } from '../../../base/word.js';
import { log2 } from '../../../base/word.js';
import { type GuessOp, Operation } from '../../data-contract.js';

const GUESSES_PER_ALLOWED_MISS = 20;
const FEWEST_GUESSES = 100;
const COUNT_BITS = 12;
/** Four sizes by three extensions; and three units by up to three sources. */
const LOAD_TYPES = 12;
const TYPES = LOAD_TYPES + 12;

export class OpcodeFilter {
  readonly storageBits = TYPES * 2 * COUNT_BITS;
  private readonly guesses = new Uint16Array(TYPES);
  private readonly misses = new Uint16Array(TYPES);
  private readonly sample: Word = { lo: 0, hi: 0 };

  bars(op: GuessOp): boolean {
    const type = this.typeOf(op);
    const guesses = this.guesses[type];
    return guesses >= FEWEST_GUESSES && this.misses[type] * GUESSES_PER_ALLOWED_MISS > guesses;
  }

  /** For each confident guess that commits. */
  record(op: GuessOp, isRight: boolean): void {
    const type = this.typeOf(op);
    if (!isRight) this.misses[type]++;
    if (++this.guesses[type] < 1 << COUNT_BITS) return;
    this.guesses[type] >>= 1;
    this.misses[type] >>= 1;
  }

  private typeOf(op: GuessOp): number {
    if (op.operation === Operation.Load) return 3 * log2(op.size) + this.fills(op, 0) + this.fills(op, -1);
    return LOAD_TYPES + 4 * (op.operation - Operation.Integer) + op.sourceCount;
  }

  /** 1 if the load puts ones above these bytes. Of zeros and of ones, that tells the extensions apart. */
  private fills(op: GuessOp, bytes: number): number {
    const { sample } = this;
    sample.lo = bytes;
    sample.hi = 0;
    op.extend(sample);
    return sample.hi & 1;
  }
}
