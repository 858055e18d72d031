/**
 * The limit of prediction: the emulator's own answer, and silence on a wrong path.
 * `only` gives the limits of Orosa, Azevedo and Mutlu, "AVPP: Address-first Value-next Predictor with Value
 * Prefetching", TACO 2018, section 2. A load is a hit if the L1D has its line when it is dispatched.
 */
import { choice } from '../../base/setting.js';
import { Operation } from '../data-contract.js';
import { type DataDefinition, dataOracle } from '../parts/definition.js';
import { timing } from '../parts/filters/timing.js';
import { perfectConfidence } from './perfect-confidence.js';

export function oracleOf(kind: 'address' | 'value'): DataDefinition {
  return dataOracle({
    name: 'oracle',
    description: `The right ${kind} every time: an upper bound, not hardware`,
    parameters: {
      only: choice(
        ['any', 'l1-hits', 'l1-misses'],
        'The loads that it answers for, by the L1D at their dispatch',
      ),
    },
    without: [perfectConfidence, timing],
    create: (oracle, { only }) => ({
      storageBits: 0,
      predict(op, out) {
        if (only !== 'any' && op.operation === Operation.Load && oracle.hitsL1(op) !== (only === 'l1-hits'))
          return false;
        out.hasCandidate = oracle[kind](op, out);
        return out.hasCandidate;
      },
    }),
  });
}
