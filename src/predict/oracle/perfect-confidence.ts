/**
 * An oracle that withholds a predictor's wrong predictions, and all of them on a wrong path.
 * With `confidence = perfect` the predictor is confident of every candidate, so each right one is used:
 * Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 5.1.5.
 * With `oracleReplay` it keeps its own confidence, and a wrong prediction is as if never made: Sheikh, Cain
 * and Damodaran, "Load Value Prediction via Path-based Address Prediction", MICRO 2017, section 5.2.4.
 * The predictor does not know of this filter. So in `dlvp` and `composite` a wrong candidate still takes a port and
 * a place in the value table, and counts against it in a monitor, which can cost right ones theirs.
 */
import { flag } from '../../base/setting.js';
import type { Word } from '../../base/word.js';
import type { DataOp, Prediction } from '../data-contract.js';
import { DATA_KINDS } from '../data-contract.js';
import { filter } from '../parts/filters/filter.js';
import { forwardEvents } from '../parts/forward-events.js';

export const perfectConfidence = filter({
  kinds: DATA_KINDS,
  parameters: {
    oracleReplay: flag(false, 'Whether an oracle withholds each wrong prediction: a bound, not hardware'),
  },
  seesFuture: ({ oracleReplay, confidence }) => oracleReplay || confidence === 'perfect',
  wrapWithOracle(inner, oracle, kind) {
    const address: Word = { lo: 0, hi: 0 };
    const isRight = (op: DataOp, prediction: Prediction): boolean =>
      kind === 'address'
        ? oracle.address(op, address) && prediction.is(address.lo, address.hi)
        : oracle.isValue(op, prediction);
    return {
      ...forwardEvents([inner]),
      storageBits: inner.storageBits,
      predict: (op, out) => inner.predict(op, out) && isRight(op, out),
    };
  },
});
