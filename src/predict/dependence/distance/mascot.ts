/**
 * MASCOT: a TAGE of store distances that also learns the contexts in which a load depends on nothing,
 * and gives a load its store's data once that has been safe several times in a row.
 * Mose et al., "MASCOT: Predicting Memory Dependencies and Opportunities for Speculative Memory
 * Bypassing", HPCA 2025. The paper was not at hand: rules and sizes are those of an unofficial port
 * (cybercoder-naj/gem5-smb).
 *
 * Unlike the port: a load that nothing matched allocates from the shortest table; one that read
 * another store than was named learns that store, not independence; and the oldest branch of a
 * history is like the others. Open, and ours: the hash; whether a dependence that did no harm is
 * learned (see `trainOn`); an entry has no offset, so only a store that covers the load from its first
 * byte counts towards a bypass; and a wrong entry of the longest table is rewritten once it is useless.
 */
import { count, flag, mechanism, powerOfTwo, type ValuesOf } from '../../../base/setting.js';
import type {
  DependencePredictor,
  LoadGate,
  LoadOutcome,
  MemoryAccess,
  MemoryOp,
  PathStep,
  PredictorContext,
  TableTraffic,
} from '../../contracts.js';
import { waysConflict } from '../parts/ways.js';
import { DistancePredictions, distanceBits, trainOn, Verdict } from './distance-predictions.js';
import { DistanceTables, Entry } from './distance-tables.js';
import { DivergentPath, historyLengths, targetBits } from './divergent-path.js';

const PARAMETERS = {
  historyLengths: historyLengths('0/2/4/8/16/32/64/128'),
  entries: powerOfTwo(512, 1, 1 << 20, 'Entries in each table'),
  ways: powerOfTwo(4, 1, 64, 'Associativity'),
  tagBits: count(16, 1, 30, 'Bits of a tag'),
  distanceBits: distanceBits(7),
  usefulBits: count(3, 2, 8, 'Bits of the counter that keeps an entry from being replaced'),
  targetBits,
  trainOn,
  bypass: flag(true, "Give a load's consumers the store's data when both counters are full"),
  bypassBits: count(2, 1, 8, 'Bits of the counter of safe bypasses in a row'),
};

/** The usefulness of a new entry for independence. One for a dependence starts a step short of full. */
const NEW_INDEPENDENCE = 2;

class Mascot implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic: TableTraffic;
  readonly bypasses: boolean;
  private readonly path: DivergentPath;
  private readonly tables: DistanceTables;
  private readonly predictions: DistancePredictions;
  private readonly usefulness: Uint8Array;
  private readonly safeBypasses: Uint8Array;
  private readonly fullUsefulness: number;
  private readonly fullSafety: number;
  private readonly learnsEveryDependence: boolean;

  constructor(parameters: ValuesOf<typeof PARAMETERS>, context: PredictorContext) {
    const { ways, distanceBits, usefulBits, bypass, bypassBits } = parameters;
    this.bypasses = bypass;
    this.path = new DivergentPath(parameters, context);
    const shapes = this.path.lengths.map(() => parameters);
    const tables = new DistanceTables(shapes, ways, distanceBits, this.path.outcomes);
    this.tables = tables;
    this.traffic = tables.traffic;
    this.predictions = new DistancePredictions(tables, context);
    this.usefulness = new Uint8Array(tables.size);
    this.safeBypasses = new Uint8Array(tables.size);
    this.fullUsefulness = (1 << usefulBits) - 1;
    this.fullSafety = (1 << bypassBits) - 1;
    this.learnsEveryDependence = parameters.trainOn === 'dependences';
    this.storageBits = tables.storageBits + tables.size * (usefulBits + (bypass ? bypassBits : 0));
  }

  followBranch(step: PathStep): void {
    this.path.follow(step);
  }

  predictLoad(load: MemoryOp, gate: LoadGate): void {
    const entry = this.predictions.predict(load);
    if (entry === Entry.None) return;
    const store = this.predictions.storeOf(load);
    const isSafe =
      this.usefulness[entry] === this.fullUsefulness && this.safeBypasses[entry] === this.fullSafety;
    if (this.bypasses && isSafe) gate.bypass(store, 0);
    else gate.waitForStore(store);
  }

  commitLoad(load: MemoryAccess, outcome: LoadOutcome): void {
    const verdict = this.predictions.classify(load, outcome);
    if (verdict === Verdict.Unknown) return;
    if (verdict === Verdict.Missed && !outcome.wasViolated && !this.learnsEveryDependence) return;
    const { provider } = this.predictions;
    const { producer } = outcome;
    const couldBypass =
      producer !== undefined && producer.address === load.address && producer.size >= load.size;
    if (provider !== Entry.None) this.update(provider, verdict === Verdict.Right, couldBypass);
    if (verdict !== Verdict.Right) this.allocate(load, couldBypass);
  }

  private update(entry: number, isRight: boolean, couldBypass: boolean): void {
    const { usefulness, safeBypasses } = this;
    this.traffic.writes++;
    usefulness[entry] = isRight
      ? Math.min(usefulness[entry] + 1, this.fullUsefulness)
      : Math.max(usefulness[entry] - 1, 0);
    safeBypasses[entry] = isRight && couldBypass ? Math.min(safeBypasses[entry] + 1, this.fullSafety) : 0;
  }

  private allocate(load: MemoryOp, couldBypass: boolean): void {
    const { tables } = this;
    const { provider, providerTable, trueDistance } = this.predictions;
    if (trueDistance > tables.longestDistance) return;
    const isUseless = provider !== Entry.None && this.usefulness[provider] === 0;
    const firstTable = providerTable === tables.count - 1 && isUseless ? providerTable : providerTable + 1;
    for (let table = firstTable; table < tables.count; table++) {
      const key = tables.keyOf(load, table);
      const match = tables.find(table, key);
      // An older instance of the load has learned this since the prediction.
      if (match !== Entry.None && tables.distances[match] === trueDistance) return;
      const set = tables.setOf(table, key);
      const entry = match === Entry.None ? this.uselessIn(set) : match;
      if (entry !== Entry.None) {
        tables.write(entry, table, key, trueDistance);
        this.usefulness[entry] = trueDistance === 0 ? NEW_INDEPENDENCE : this.fullUsefulness - 1;
        this.safeBypasses[entry] = couldBypass ? 1 : 0;
        return;
      }
      if (table === firstTable) this.age(set);
    }
  }

  /** An empty entry is preferred, since a useless one still predicts. */
  private uselessIn(set: number): number {
    let useless: number = Entry.None;
    for (let entry = set + this.tables.ways - 1; entry >= set; entry--) {
      if (this.tables.isEmpty(entry)) return entry;
      if (this.usefulness[entry] === 0) useless = entry;
    }
    return useless;
  }

  private age(set: number): void {
    this.traffic.writes++;
    for (let entry = set; entry < set + this.tables.ways; entry++) this.usefulness[entry]--;
  }
}

export const mascot = mechanism({
  name: 'mascot',
  description: "A TAGE of store distances that also learns independence, and when to bypass a store's data",
  paper: 'Mose et al., HPCA 2025 (after an unofficial port, not the paper)',
  parameters: PARAMETERS,
  conflict: waysConflict,
  create: (parameters, context: PredictorContext) => new Mascot(parameters, context),
});
