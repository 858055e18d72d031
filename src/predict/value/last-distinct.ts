/**
 * Last distinct four values: an entry keeps four different values, and the pattern of which were loaded
 * lately. The pattern selects four counters, shared by all loads, and the highest of them picks the value.
 * Wang and Franklin, "Highly Accurate Data Value Prediction using Hybrid Predictors", MICRO 1997, as sketched
 * by Burtscher and Zorn, "Load Value Prediction Using Prediction Outcome Histories", 1998, sections 3 and
 * 6.2.
 *
 * The sketch gives the sizes, the counters' limit and the threshold. These are not checked against the
 * original: the loaded value's counter gains 3 and the others lose 1; a new value replaces the least recently
 * used, and all four lose 1; the first place wins a tie. The 21-bit tag and 8 bits of LRU order make up Table
 * 6.1's total.
 */

import { choice, count, type ValuesOf, withDefaults } from '../../base/setting.js';
import { onlyIf } from '../../base/unused-parameters.js';
import type { DataContext, Prediction } from '../data-contract.js';
import { bitsFor } from '../parts/confidence/contract.js';
import { SCHEMES } from '../parts/confidence/schemes.js';
import { dataPredictor } from '../parts/definition.js';
import { forwardEvents } from '../parts/forward-events.js';
import {
  SEQUENCE_PARAMETERS,
  type Sequence,
  type SequenceParameters,
  SequencePredictor,
  sequenceConflict,
} from '../parts/sequence-predictor.js';

const PARAMETERS = {
  ...withDefaults(SEQUENCE_PARAMETERS, { entries: 512, tagBits: 21, update: 'write-back' }),
  confidence: choice(
    ['pattern', ...SCHEMES],
    'What decides whether a candidate is used: the counter that picked it, or any other scheme',
  ),
  order: count(6, 1, 10, 'Past accesses in a pattern'),
  patternMax: count(12, 1, 255, "Where a pattern's counters saturate"),
  patternThreshold: count(12, 0, 255, 'With confidence = pattern, a prediction is used at or above this'),
  patternIncrement: count(3, 1, 255, "Added to the loaded value's counter, while the others lose 1"),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

const PLACES = 4;
const PLACE_BITS = 2;
const NOWHERE = -1;
/** An order of use lists the places with the most recent lowest. This one gives them out from 0 up. */
const FIRST_ORDER = 0b00_01_10_11;
const ORDER_BITS = PLACES * PLACE_BITS;

class DistinctSequence implements Sequence {
  readonly storageBits: number;
  readonly tables = 2;
  /** The counter that picked the latest candidate. */
  latestCount = 0;
  private readonly lo: Int32Array;
  private readonly hi: Int32Array;
  private readonly orderOfUse: Uint8Array;
  /** By entry, with the newest place lowest: the pattern that has been learnt, and the speculative one. */
  private readonly learnt: Int32Array;
  private readonly speculative: Int32Array;
  private readonly needsRepair: Uint8Array;
  private readonly patternMask: number;
  private readonly counters: Uint8Array;

  constructor(private readonly parameters: Parameters) {
    const { entries, order, patternMax } = parameters;
    this.lo = new Int32Array(entries * PLACES);
    this.hi = new Int32Array(entries * PLACES);
    this.orderOfUse = new Uint8Array(entries).fill(FIRST_ORDER);
    this.learnt = new Int32Array(entries);
    this.speculative = new Int32Array(entries);
    this.needsRepair = new Uint8Array(entries);
    this.patternMask = PLACES ** order - 1;
    this.counters = new Uint8Array(PLACES ** order * PLACES);
    this.storageBits =
      entries * (PLACES * 64 + ORDER_BITS + order * PLACE_BITS) + this.counters.length * bitsFor(patternMax);
  }

  /** The value fills every place, so that none of the last owner's is left. */
  allocate(entry: number, lo: number, hi: number): void {
    this.lo.fill(lo, entry * PLACES, (entry + 1) * PLACES);
    this.hi.fill(hi, entry * PLACES, (entry + 1) * PLACES);
    this.orderOfUse[entry] = FIRST_ORDER;
    this.learnt[entry] = 0;
    this.use(entry, 0);
  }

  train(entry: number, lo: number, hi: number): void {
    const { counters, parameters } = this;
    const found = this.find(entry, lo, hi);
    const loaded = found === NOWHERE ? this.orderOfUse[entry] >> (ORDER_BITS - PLACE_BITS) : found;
    this.lo[entry * PLACES + loaded] = lo;
    this.hi[entry * PLACES + loaded] = hi;
    this.use(entry, loaded);
    for (let place = 0, at = this.learnt[entry] * PLACES; place < PLACES; place++, at++) {
      counters[at] =
        place === found
          ? Math.min(parameters.patternMax, counters[at] + parameters.patternIncrement)
          : Math.max(0, counters[at] - 1);
    }
    this.learnt[entry] = this.followed(this.learnt[entry], loaded);
  }

  predict(entry: number, ahead: number, out: Prediction): void {
    if (this.needsRepair[entry] === 1) {
      this.needsRepair[entry] = 0;
      this.speculative[entry] = this.learnt[entry];
      for (let instance = 0; instance < ahead; instance++) this.advance(entry);
    }
    const at = entry * PLACES + this.advance(entry);
    out.offer(this.lo[at], this.hi[at]);
  }

  repair(entry: number): void {
    this.needsRepair[entry] = 1;
  }

  /** Takes the speculative pattern one prediction further, and returns that prediction's place. */
  private advance(entry: number): number {
    const { counters } = this;
    const first = this.speculative[entry] * PLACES;
    let best = 0;
    for (let place = 1; place < PLACES; place++)
      if (counters[first + place] > counters[first + best]) best = place;
    this.latestCount = counters[first + best];
    this.speculative[entry] = this.followed(this.speculative[entry], best);
    return best;
  }

  private followed(pattern: number, place: number): number {
    return ((pattern << PLACE_BITS) | place) & this.patternMask;
  }

  private find(entry: number, lo: number, hi: number): number {
    for (let place = 0, at = entry * PLACES; place < PLACES; place++, at++)
      if (this.lo[at] === lo && this.hi[at] === hi) return place;
    return NOWHERE;
  }

  private use(entry: number, used: number): void {
    let order = 0;
    for (let shift = ORDER_BITS - PLACE_BITS; shift >= 0; shift -= PLACE_BITS) {
      const place = (this.orderOfUse[entry] >> shift) & (PLACES - 1);
      if (place !== used) order = (order << PLACE_BITS) | place;
    }
    this.orderOfUse[entry] = (order << PLACE_BITS) | used;
  }
}

/** With the pattern's counters for confidence, the table by PC needs only its tag, if it has one. */
function tableOf(parameters: Parameters): SequenceParameters {
  const { confidence, tagBits } = parameters;
  if (confidence !== 'pattern') return { ...parameters, confidence };
  return { ...parameters, confidence: tagBits === 0 ? 'none' : 'tag' };
}

export const lastDistinct = dataPredictor({
  name: 'last-distinct',
  description: 'One of the last four different values, by the pattern in which they came',
  paper:
    'Wang and Franklin, MICRO 1997, as sketched by Burtscher and Zorn 1998; its update rules are unverified',
  parameters: PARAMETERS,
  conditions: [onlyIf('confidence', ['pattern'], 'patternThreshold')],
  conflict(parameters) {
    const { patternThreshold, patternMax } = parameters;
    if (patternThreshold <= patternMax) return sequenceConflict(tableOf(parameters));
    return `patternThreshold (${patternThreshold}) must be at most patternMax (${patternMax}), or it never predicts`;
  },
  create(parameters, context: DataContext) {
    const sequence = new DistinctSequence(parameters);
    const table = new SequencePredictor(sequence, tableOf(parameters), context);
    if (parameters.confidence !== 'pattern') return table;
    return {
      ...forwardEvents([table]),
      storageBits: table.storageBits,
      predict(op, out) {
        if (!table.predict(op, out)) return false;
        out.confidence = sequence.latestCount;
        return out.confidence >= parameters.patternThreshold;
      },
    };
  },
});
