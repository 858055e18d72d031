/**
 * The dynamic opcode filter: a type of instruction whose predictions are right less than 95% of the time is
 * neither predicted nor learnt from. Sheikh, Cain and Damodaran, "Load Value Prediction via Path-based
 * Address Prediction", MICRO 2017, section 5.2.2. The paper gives only the 95%. Here a load's type is its
 * size and extension, and any other's its unit and number of sources; a type may be barred from its 100th
 * prediction on; and the counts halve when full. A barred type makes no more predictions, and so stays barred.
 */
import type { Word } from '../../../base/word.js';
import { log2 } from '../../../base/word.js';
import { type DataOp, Operation } from '../../data-contract.js';

const PREDICTIONS_PER_ALLOWED_MISS = 20;
const FEWEST_PREDICTIONS = 100;
const COUNT_BITS = 12;
/** Four sizes by three extensions; and three units by up to three sources. */
const LOAD_TYPES = 12;
const TYPES = LOAD_TYPES + 12;

export class OpcodeFilter {
  readonly storageBits = TYPES * 2 * COUNT_BITS;
  private readonly predictions = new Uint16Array(TYPES);
  private readonly misses = new Uint16Array(TYPES);
  private readonly sample: Word = { lo: 0, hi: 0 };

  bars(op: DataOp): boolean {
    const type = this.typeOf(op);
    const predictions = this.predictions[type];
    return (
      predictions >= FEWEST_PREDICTIONS && this.misses[type] * PREDICTIONS_PER_ALLOWED_MISS > predictions
    );
  }

  /** For each confident prediction that commits. */
  record(op: DataOp, isRight: boolean): void {
    const type = this.typeOf(op);
    if (!isRight) this.misses[type]++;
    if (++this.predictions[type] < 1 << COUNT_BITS) return;
    this.predictions[type] >>= 1;
    this.misses[type] >>= 1;
  }

  private typeOf(op: DataOp): number {
    if (op.operation === Operation.Load) return 3 * log2(op.size) + this.fills(op, 0) + this.fills(op, -1);
    return LOAD_TYPES + 4 * (op.operation - Operation.Integer) + op.sourceCount;
  }

  /** 1 if the load puts ones above these bytes. Of zeros and of ones, that tells the extensions apart. */
  private fills(op: DataOp, bytes: number): number {
    const { sample } = this;
    sample.lo = bytes;
    sample.hi = 0;
    op.extend(sample);
    return sample.hi & 1;
  }
}
