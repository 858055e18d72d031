/**
 * An oracle that answers for a chosen share of instructions, and makes a chosen share of its answers wrong.
 * Sato, "Analyzing Overhead of Reissued Instructions on Data Speculative Processors", 1998, sections 4 and 5,
 * and "Reducing Miss Penalty of Load Value Prediction using Load Address Prediction", 1999, section 5.1.
 *
 * The papers do not say how they draw. Here a draw is a hash of the dynamic instruction's number, so it is the
 * same after a refetch and on any machine, and a higher rate or accuracy only adds to the instructions of a lower.
 * A wrong value is the true one's complement: a near miss, used as an address, would prefetch the right line.
 * It is silent on a wrong path.
 */
import { scramble } from '../../base/scramble.js';
import { choice, count } from '../../base/setting.js';
import { dataOracle } from '../parts/definition.js';
import { banks } from '../parts/filters/banks.js';
import { timing } from '../parts/filters/timing.js';
import { perfectConfidence } from './perfect-confidence.js';

/** From 0 up to, but not including, 1. */
const draw = (instructionNumber: number, key: number): number =>
  (scramble(scramble(instructionNumber) ^ key) >>> 2) / 2 ** 30;

export const synthetic = dataOracle({
  name: 'synthetic',
  description: 'Right and wrong values at random, at a chosen rate and accuracy: an oracle, not hardware',
  paper: 'Sato, "Analyzing Overhead of Reissued Instructions", 1998, sections 4 and 5',
  parameters: {
    rate: count(100, 0, 100, 'The percentage of eligible instructions that get what rateOf names'),
    rateOf: choice(
      ['guesses', 'right-guesses'],
      'What the rate counts: the paper\'s "total prediction rate", or its "prediction rate"',
    ),
    accuracy: count(80, 0, 100, 'The percentage of predictions that are right'),
    seed: count(1, 0, 1e9, 'Another seed picks other instructions'),
  },
  without: [banks, perfectConfidence, timing],
  conflict({ rate, rateOf, accuracy }) {
    if (rateOf === 'guesses' || rate <= accuracy) return undefined;
    return `rate (${rate}) must be at most accuracy (${accuracy}) under rateOf = right-guesses, or it takes more predictions than there are instructions`;
  },
  create(oracle, { rate, rateOf, accuracy, seed }) {
    const predictedShare = rateOf === 'guesses' || rate === 0 ? rate / 100 : rate / accuracy;
    const rightShare = accuracy / 100;
    const [predictionKey, rightKey] = [scramble(2 * seed + 1), scramble(2 * seed + 2)];
    return {
      storageBits: 0,
      predict(op, out) {
        if (draw(op.instructionNumber, predictionKey) >= predictedShare || !oracle.value(op, out))
          return false;
        const flipped = draw(op.instructionNumber, rightKey) < rightShare ? 0 : -1;
        out.offer(out.lo ^ flipped, out.hi ^ flipped);
        return true;
      },
    };
  },
});
