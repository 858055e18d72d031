/** Each chance is worked out on paper from the contest entry's rules. */
import { expect, it } from 'vitest';
import { Operation } from '../../../../src/predict/data-contract.js';
import { BUDGETS } from '../../../../src/predict/value/eves/budgets.js';
import { UpdateProbabilities } from '../../../../src/predict/value/eves/probabilities.js';
import { EvesRandom } from '../../../../src/predict/value/eves/random.js';
import { halves } from '../../../support/predictor-bench.js';

const load = (latency) => ({ operation: Operation.Load, latency, sourceCount: 1 });
const OPS = {
  'L1 hit': load(4),
  'L2 hit': load(14),
  'load of 60 cycles': load(60),
  miss: load(244),
  add: { operation: Operation.Integer, latency: 1, sourceCount: 2 },
  addi: { operation: Operation.Integer, latency: 1, sourceCount: 1 },
  multiply: { operation: Operation.SlowInteger, latency: 3, sourceCount: 2 },
  fadd: { operation: Operation.Float, latency: 2, sourceCount: 2 },
};
const BIG = 2 ** 32;
const anyOf = (draws, chance) => 1 - (1 - chance) ** draws;

it.each([
  ['32KB', 'allocatesStride', undefined, 'miss', BIG, 1],
  ['32KB', 'allocatesStride', undefined, 'load of 60 cycles', BIG, 1 / 2],
  ['32KB', 'allocatesStride', undefined, 'L2 hit', BIG, 1 / 4],
  ['32KB', 'allocatesStride', undefined, 'L1 hit', BIG, 1 / 8],
  ['32KB', 'allocatesStride', undefined, 'multiply', BIG, 1 / 16],
  ['32KB', 'allocatesStride', undefined, 'add', BIG, 1 / 64],

  ['32KB', 'promotesStride', 7, 'L1 hit', BIG, 1 / 8],
  ['32KB', 'promotesStride', 8, 'L1 hit', BIG, anyOf(2, 1 / 8)],
  ['32KB', 'promotesStride', 64, 'L1 hit', BIG, anyOf(4, 1 / 8)],
  ['32KB', 'promotesStride', -64, 'L1 hit', BIG, 1 / 8],
  ['32KB', 'promotesStride', 1, 'miss', BIG, 1 / 4],
  ['32KB', 'promotesStride', -1, 'miss', BIG, 1 / 2],
  ['32KB', 'promotesStride', 1, 'multiply', BIG, 1 / 32],
  ['32KB', 'promotesStride', 1, 'fadd', BIG, 1 / 128],

  ['32KB', 'promotesVtage', true, 'miss', 32768, 1],
  ['32KB', 'promotesVtage', true, 'miss', 32767, 1 / 2],
  ['32KB', 'promotesVtage', true, 'miss', -32768, 1 / 2],
  ['32KB', 'promotesVtage', true, 'miss', 0, 1 / 4],
  ['32KB', 'promotesVtage', true, 'L2 hit', BIG, 1 / 4],
  ['32KB', 'promotesVtage', true, 'L1 hit', BIG, 1 / 16],
  ['32KB', 'promotesVtage', true, 'add', BIG, 1 / 64],
  ['32KB', 'promotesVtage', false, 'L1 hit', BIG, anyOf(2, 1 / 16)],
  ['8KB', 'promotesVtage', true, 'L1 hit', BIG, 1 / 32],
  ['8KB', 'promotesVtage', false, 'L1 hit', BIG, 1 / 16],

  ['32KB', 'allocatesVtage', false, 'miss', 0, 1 / 2],
  ['32KB', 'allocatesVtage', false, 'L1 hit', BIG, 1 / 16],
  ['32KB', 'allocatesVtage', false, 'L1 hit', 0, 1 / 64],
  ['32KB', 'allocatesVtage', false, 'add', BIG, 1 / 16 / 64],
  ['32KB', 'allocatesVtage', true, 'L1 hit', 0, 1],
  ['32KB', 'allocatesVtage', true, 'add', BIG, 1 / 16],
  ['32KB', 'allocatesVtage', true, 'addi', BIG, 1 / 64],
  ['8KB', 'allocatesVtage', false, 'miss', 0, 1 / 16],
  ['8KB', 'allocatesVtage', false, 'L1 hit', BIG, 1 / 64],
  ['8KB', 'allocatesVtage', true, 'miss', BIG, anyOf(2, 1 / 4)],

  ['32KB', 'protectsVtage', undefined, 'L2 hit', BIG, 1],
  ['32KB', 'protectsVtage', undefined, 'L1 hit', 1, 1 / 8],
  ['32KB', 'protectsVtage', undefined, 'add', BIG, 1 / 16],
  ['32KB', 'protectsVtage', undefined, 'addi', BIG, 1 / 64],

  ['32KB', 'insertsValue', undefined, 'miss', BIG, 1 / 4],
  ['32KB', 'agesValue', undefined, 'L1 hit', BIG, 1 / 4],
  ['8KB', 'agesValue', undefined, 'L1 hit', BIG, 1 / 32],
  ['32KB', 'agesValue', undefined, 'multiply', BIG, 0],
])('at %s, %s(%s) for a %s of %d has a chance of %f', (budget, step, argument, op, value, chance) => {
  const probabilities = new UpdateProbabilities(BUDGETS[budget], [12, 60, 150], new EvesRandom());
  probabilities.classify(OPS[op], ...halves(value));
  const trials = 50_000;
  let taken = 0;
  for (let trial = 0; trial < trials; trial++) if (probabilities[step](argument)) taken++;
  const deviation = Math.sqrt(trials * chance * (1 - chance));
  expect(Math.abs(taken - trials * chance)).toBeLessThanOrEqual(4 * deviation);
});
