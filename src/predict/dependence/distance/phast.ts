/**
 * PHAST: the path from a store to its load decides their distance, so a violation writes one entry,
 * in the table whose history just spans that path. The longest match names the store.
 * Kim and Ros, "Effective Context-Sensitive Memory Dependence Prediction", HPCA 2024. The paper was not
 * at hand: rules and sizes are those of public ports (dhschall/gem5-fdp, OpenXiangShan/GEM5) and of a
 * third party's notes. The first port takes the shortest match, and adds the branch before the store
 * to a table's length; here that branch is part of it.
 *
 * It trains at commit, but the core squashes at once. Ours: the hash, that an entry without confidence
 * is replaced first, and that the shortest table takes a path that is shorter than every history.
 */
import { count, mechanism, powerOfTwo, type ValuesOf } from '../../../base/setting.js';
import type {
  DependencePredictor,
  Gate,
  LoadOutcome,
  MemoryOp,
  PathStep,
  PredictorContext,
  TableTraffic,
} from '../../contracts.js';
import { waysConflict } from '../parts/ways.js';
import { DistancePredictions, distanceBits, Verdict } from './distance-predictions.js';
import { DistanceTables, Entry, Recency } from './distance-tables.js';
import { DivergentPath, historyLengths, targetBits } from './divergent-path.js';

const PARAMETERS = {
  historyLengths: historyLengths('0/2/4/6/8/12/16/32'),
  entries: powerOfTwo(512, 1, 1 << 20, 'Entries in each table'),
  ways: powerOfTwo(4, 1, 64, 'Associativity'),
  tagBits: count(16, 1, 30, 'Bits of a tag'),
  distanceBits: distanceBits(7),
  confidenceBits: count(4, 1, 16, 'Bits of the counter that wrong predictions in a row run down'),
  targetBits,
};

class Phast implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic: TableTraffic;
  private readonly path: DivergentPath;
  private readonly tables: DistanceTables;
  private readonly recency: Recency;
  private readonly predictions: DistancePredictions;
  private readonly confidences: Uint16Array;
  private readonly fullConfidence: number;

  constructor(parameters: ValuesOf<typeof PARAMETERS>, context: PredictorContext) {
    const { ways, distanceBits, confidenceBits } = parameters;
    this.path = new DivergentPath(parameters, context);
    const shapes = this.path.lengths.map(() => parameters);
    const tables = new DistanceTables(shapes, ways, distanceBits, this.path.outcomesFromDestination);
    this.tables = tables;
    this.traffic = tables.traffic;
    this.recency = new Recency(tables);
    this.predictions = new DistancePredictions(tables, context);
    this.confidences = new Uint16Array(tables.size);
    this.fullConfidence = (1 << confidenceBits) - 1;
    this.storageBits = tables.storageBits + this.recency.storageBits + tables.size * confidenceBits;
  }

  followBranch(step: PathStep): void {
    this.path.follow(step);
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    const entry = this.predictions.predict(load);
    if (entry === Entry.None) return;
    this.recency.touch(entry);
    gate.waitForStore(this.predictions.storeOf(load));
  }

  commitLoad(load: MemoryOp, outcome: LoadOutcome): void {
    const verdict = this.predictions.classify(load, outcome);
    const { provider } = this.predictions;
    if (provider !== Entry.None && verdict !== Verdict.Unknown) {
      this.traffic.writes++;
      if (verdict === Verdict.Right) this.confidences[provider] = this.fullConfidence;
      else if (--this.confidences[provider] === 0) this.tables.erase(provider);
    }
    if (outcome.wasViolated && outcome.producer !== undefined && verdict !== Verdict.Right)
      this.allocate(load, outcome.producer);
  }

  private allocate(load: MemoryOp, store: MemoryOp): void {
    const { tables, path } = this;
    const { trueDistance } = this.predictions;
    if (trueDistance > tables.longestDistance) return;
    const span = path.branchesBetween(store, load) + 1;
    let table = tables.count - 1;
    while (table > 0 && path.lengths[table] > span) table--;
    const key = tables.keyOf(load, table);
    const match = tables.find(table, key);
    const entry = match === Entry.None ? this.recency.victim(table, key) : match;
    tables.write(entry, table, key, trueDistance);
    this.confidences[entry] = this.fullConfidence;
    this.recency.touch(entry);
  }
}

export const phast = mechanism({
  name: 'phast',
  description: 'A store distance, keyed by just the branches on the path from the store to the load',
  paper: 'Kim and Ros, HPCA 2024 (after public ports, not the paper)',
  parameters: PARAMETERS,
  conflict: waysConflict,
  create: (parameters, context: PredictorContext) => new Phast(parameters, context),
});
