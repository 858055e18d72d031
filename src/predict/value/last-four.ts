/**
 * Last four values: four last-value predictors in a row, each with its own confidence, of which each hands
 * its value on to the next. The most confident wins, and the youngest in a tie. Equal values are all kept.
 * Burtscher and Zorn, "Hybrid Load-Value Predictors", IEEE Transactions on Computers 2002, sections 2.4 and
 * 2.6. The paper does not say whether the four share SAg's counters: here they do not, nor a tag if there is
 * one.
 */
import { count } from '../../base/setting.js';
import type { DataContext, Prediction } from '../data-contract.js';
import { oracleCounters } from '../oracle/counters.js';
import { dataPredictor } from '../parts/definition.js';
import { type Sequence, SequencePredictor, sequenceConflict } from '../parts/sequence-predictor.js';
import { burtscherParameters } from './parts/burtscher-defaults.js';
import { combine, MAX_COMPONENTS } from './parts/combine.js';
import { BY_CONFIDENCE } from './parts/selectors.js';

/** The value from `age` instances ago. It copies the younger ones, which hardware has in its neighbours. */
class AgedSequence implements Sequence {
  readonly storageBits: number;
  /** `age` for each entry, oldest first. */
  private readonly lo: Int32Array;
  private readonly hi: Int32Array;

  constructor(
    entries: number,
    private readonly age: number,
  ) {
    this.storageBits = 64 * entries;
    this.lo = new Int32Array(entries * age);
    this.hi = new Int32Array(entries * age);
  }

  allocate(entry: number, lo: number, hi: number): void {
    for (let turn = 0; turn < this.age; turn++) this.train(entry, lo, hi);
  }

  train(entry: number, lo: number, hi: number): void {
    const youngest = (entry + 1) * this.age - 1;
    for (let at = entry * this.age; at < youngest; at++) {
      this.lo[at] = this.lo[at + 1];
      this.hi[at] = this.hi[at + 1];
    }
    this.lo[youngest] = lo;
    this.hi[youngest] = hi;
  }

  /** Instances in flight go round the same values again. */
  predict(entry: number, ahead: number, out: Prediction): void {
    const at = entry * this.age + (ahead % this.age);
    out.offer(this.lo[at], this.hi[at]);
  }
}

export const lastFour = dataPredictor({
  name: 'last-four',
  description: 'The most confident of the last four values',
  paper: 'Burtscher and Zorn, IEEE TC 2002, section 2.4',
  parameters: {
    ...burtscherParameters([15, 7], [8, 3]),
    values: count(4, 1, MAX_COMPONENTS, 'Past values that an entry keeps'),
  },
  with: [oracleCounters],
  conflict: sequenceConflict,
  create(parameters, context: DataContext) {
    const ages = Array.from(
      { length: parameters.values },
      (_, at) => new SequencePredictor(new AgedSequence(parameters.entries, at + 1), parameters, context),
    );
    return combine(ages, BY_CONFIDENCE, context);
  },
});
