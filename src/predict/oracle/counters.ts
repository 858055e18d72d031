/**
 * An oracle that moves the confidence counter as soon as the candidate is made, so that it is never stale.
 * Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 10.
 * The candidate itself is used or not by the counter as it stood. On a wrong path the counter moves at
 * write-back, as usual.
 *
 * It verifies early, so it is only for a `SequencePredictor` whose `verify` moves nothing but counters.
 */
import { flag } from '../../base/setting.js';
import type { Word } from '../../base/word.js';
import { filter } from '../parts/filters/filter.js';
import { forwardEvents } from '../parts/forward-events.js';

export const ORACLE_COUNTERS_PARAMETERS = {
  oracleCounters: flag(
    false,
    'Whether an oracle moves the counter when the candidate is made: a bound, not hardware',
  ),
};

export const oracleCounters = filter({
  kinds: ['address', 'value'],
  parameters: ORACLE_COUNTERS_PARAMETERS,
  conflict({ oracleCounters, confidence, update }) {
    const hasCounters = confidence === 'counter' || confidence === 'perfect';
    if (!oracleCounters || (hasCounters && (update === 'predict' || update === 'confident')))
      return undefined;
    return 'oracleCounters needs counters that a squash can undo. Use confidence = counter, with update = predict or confident';
  },
  seesFuture: ({ oracleCounters }) => oracleCounters,
  wrapWithOracle(inner, oracle, kind) {
    const truth: Word = { lo: 0, hi: 0 };
    return {
      ...forwardEvents([inner]),
      storageBits: inner.storageBits,
      predict(op, out) {
        const isConfident = inner.predict(op, out);
        if (kind === 'address' ? oracle.address(op, truth) : oracle.value(op, truth))
          inner.verify?.(op, truth.lo, truth.hi);
        return isConfident;
      },
    };
  },
});
