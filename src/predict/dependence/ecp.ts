/**
 * The exclusive collision predictor: a load's entry keeps the shortest distance, in instructions, at
 * which a store has violated it. The load passes nearer stores, and waits for all the others to issue.
 * Yoaz, Erez, Ronen and Jourdan, "Speculation Techniques for Improving Load Related Instruction
 * Scheduling", ISCA 1999, known to us only as Roesner, Burger and Keckler describe and build it in
 * "Counting Dependence Predictors", ISCA 2008, sections 2, 5.3 and 6.2: untagged, and central in any window.
 * They clear it every 10,000 blocks, which we take at their longest, 128 instructions. They give its
 * size only as comparable to the counting predictor's, and no width: 11 bits span their window.
 * In a split window, a store that is not yet fetched is waited for unless an older one is known to be nearer.
 */
import { pcIndexOrModulo } from '../../base/pc-index.js';
import { capacity, choice, count, mechanism, type ValuesOf } from '../../base/setting.js';
import {
  type DependencePredictor,
  type Gate,
  type MemoryOp,
  type PredictorContext,
  TableTraffic,
} from '../contracts.js';
import { Period } from '../parts/period.js';

const PARAMETERS = {
  entries: capacity(1031, 1, 1 << 20, 'Collision history table (CHT), indexed by PC without tags'),
  distanceBits: count(11, 1, 16, 'Width of a distance; a longer one is kept as the longest that fits'),
  clearInterval: count(1_280_000, 0, 1e9, 'Time between clearings; 0 for never'),
  clearUnit: choice(
    ['instructions', 'cycles'],
    'What clearInterval counts: committed instructions, or cycles',
  ),
};
const NO_COLLISION = 0;

class ExclusiveCollision implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic = new TableTraffic();
  private readonly distances: Uint16Array;
  private readonly longest: number;
  private readonly period: Period;
  private readonly countsCycles: boolean;

  constructor(
    { entries, distanceBits, clearInterval, clearUnit }: ValuesOf<typeof PARAMETERS>,
    private readonly context: PredictorContext,
  ) {
    this.storageBits = entries * (1 + distanceBits);
    this.distances = new Uint16Array(entries);
    this.longest = (1 << distanceBits) - 1;
    this.period = new Period(clearInterval);
    this.countsCycles = clearUnit === 'cycles';
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    this.traffic.reads++;
    const distance = this.distances[this.entryOf(load)];
    if (distance !== NO_COLLISION) gate.waitForStoresThrough((this.firstPassed(load, distance) - 1) | 0);
  }

  violation(load: MemoryOp, store: MemoryOp): void {
    this.traffic.writes++;
    const entry = this.entryOf(load);
    const known = this.distances[entry];
    const bound = known === NO_COLLISION ? this.longest : known;
    this.distances[entry] = Math.min(bound, distanceBetween(store, load));
  }

  /** The number of the oldest store that is known to be nearer than `distance`, or else of the next store. */
  private firstPassed(load: MemoryOp, distance: number): number {
    const { stores } = this.context;
    let first = load.storeNumber;
    for (let number = first; number !== stores.committed; ) {
      number = (number - 1) | 0;
      const store = stores.at(number);
      if (!store.isFetched) continue;
      if (distanceBetween(store, load) >= distance) break;
      first = number;
    }
    return first;
  }

  private entryOf(load: MemoryOp): number {
    const { clock, committed } = this.context;
    if (this.period.hasEnded(this.countsCycles ? clock.now : committed.instructions))
      this.distances.fill(NO_COLLISION);
    return pcIndexOrModulo(load.pc, this.distances.length);
  }
}

function distanceBetween(store: MemoryOp, load: MemoryOp): number {
  return (load.instructionNumber - store.instructionNumber) | 0;
}

export const ecp = mechanism({
  name: 'ecp',
  description:
    'Exclusive collision predictor: a load waits for all stores at least as far back as the nearest that has violated it',
  paper: 'Yoaz et al., ISCA 1999, known only as described by Roesner, Burger and Keckler, ISCA 2008',
  parameters: PARAMETERS,
  create: (parameters, context: PredictorContext) => new ExclusiveCollision(parameters, context),
});
