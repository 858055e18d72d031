/**
 * MDP-TAGE: a TAGE whose entries hold a store distance. The longest match names the store, and each
 * violation tries a longer history, until one is found that tells the load's cases apart.
 * Perais and Seznec, "Cost Effective Speculation with the Omnipredictor", PACT 2018. The paper, which
 * shares its tables with the branch predictor, was not at hand. This is the stand-alone form that
 * PHAST is compared with, and its rules and sizes are those of a third party's port (pranith/gem5).
 *
 * An entry predicts only while its useful bit is set, so that bit is also its valid bit. Ours: the
 * hash, and that a violation is charged to the entry that matches when the load commits.
 */
import { itemsOf, numberList, powerOfTwoList } from '../../../base/list-setting.js';
import { SeededRandom } from '../../../base/scramble.js';
import { count, mechanism, type ValuesOf } from '../../../base/setting.js';
import type {
  DependencePredictor,
  Gate,
  LoadOutcome,
  MemoryOp,
  PathStep,
  PredictorContext,
  TableTraffic,
} from '../../contracts.js';
import { Period } from '../../parts/period.js';
import { DistancePredictions, distanceBits, Verdict } from './distance-predictions.js';
import { DistanceTables, Entry } from './distance-tables.js';
import { DivergentPath, historyLengths, targetBits } from './divergent-path.js';

const PARAMETERS = {
  historyLengths: historyLengths('6/10/17/29/50/84/143/242/410/696/1179/2000'),
  entries: powerOfTwoList(
    '2048/2048/2048/2048/1024',
    1,
    1 << 20,
    'Entries of each table in turn; the last number serves for the rest',
  ),
  tagBits: numberList(
    '7/7/8/8/9/10/11/12/12/13/14/15',
    1,
    30,
    'Tag bits of each table in turn; the last number serves for the rest',
  ),
  distanceBits: distanceBits(7),
  targetBits,
  forgetOneIn: count(
    256,
    0,
    1e9,
    'One wrong prediction in this many, at random, frees its entry; 0 for none',
  ),
  clearInterval: count(524_288, 0, 1e9, 'Dispatched loads between clearings of all useful bits; 0 for never'),
};

const itemFor = (list: string, table: number): number => {
  const items = itemsOf(list);
  return items[Math.min(table, items.length - 1)];
};

class MdpTage implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic: TableTraffic;
  private readonly path: DivergentPath;
  private readonly tables: DistanceTables;
  private readonly predictions: DistancePredictions;
  private readonly period: Period;
  private readonly random = new SeededRandom();
  private readonly forgetOneIn: number;
  private loads = 0;

  constructor(parameters: ValuesOf<typeof PARAMETERS>, context: PredictorContext) {
    this.path = new DivergentPath(parameters, context);
    const shapes = this.path.lengths.map((_, table) => ({
      entries: itemFor(parameters.entries, table),
      tagBits: itemFor(parameters.tagBits, table),
    }));
    this.tables = new DistanceTables(shapes, 1, parameters.distanceBits, this.path.outcomes);
    this.traffic = this.tables.traffic;
    this.storageBits = this.tables.storageBits + this.tables.size;
    this.predictions = new DistancePredictions(this.tables, context);
    this.period = new Period(parameters.clearInterval);
    this.forgetOneIn = parameters.forgetOneIn;
  }

  followBranch(step: PathStep): void {
    this.path.follow(step);
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    if (this.period.hasEnded(++this.loads)) this.tables.clear();
    if (this.predictions.predict(load) !== Entry.None) gate.waitForStore(this.predictions.storeOf(load));
  }

  commitLoad(load: MemoryOp, outcome: LoadOutcome): void {
    const verdict = this.predictions.classify(load, outcome);
    if (verdict === Verdict.Right || verdict === Verdict.Unknown) return;
    const { provider, providerTable, trueDistance } = this.predictions;
    if (provider !== Entry.None && this.forgetOneIn > 0 && this.random.below(this.forgetOneIn) === 0)
      this.free(provider);
    if (outcome.wasViolated && trueDistance <= this.tables.longestDistance)
      this.allocate(load, providerTable + 1, trueDistance);
  }

  /** If every candidate is useful, they all make way for the next violation. */
  private allocate(load: MemoryOp, firstTable: number, distance: number): void {
    const { tables } = this;
    for (let table = firstTable; table < tables.count; table++) {
      const key = tables.keyOf(load, table);
      const entry = tables.setOf(table, key);
      if (!tables.isEmpty(entry)) continue;
      tables.write(entry, table, key, distance);
      return;
    }
    for (let table = firstTable; table < tables.count; table++)
      this.free(tables.setOf(table, tables.keyOf(load, table)));
  }

  private free(entry: number): void {
    this.traffic.writes++;
    this.tables.erase(entry);
  }
}

export const mdpTage = mechanism({
  name: 'mdp-tage',
  description: 'A TAGE of store distances: each violation tries a longer branch history',
  paper: "Perais and Seznec, PACT 2018 (stand-alone form, after a third party's port)",
  parameters: PARAMETERS,
  create: (parameters, context: PredictorContext) => new MdpTage(parameters, context),
});
