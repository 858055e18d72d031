/**
 * NoSQ's predictor: two tables give the distance to a load's store, one by PC and one, which goes
 * first, by PC and path. An error writes both. With `bypass`, a confident load takes that store's data.
 * Sha, Martin and Roth, "NoSQ: Store-Load Communication without a Store Queue", MICRO 2006. Only the
 * abstract was at hand, so mechanism and sizes are unverified.
 *
 * This is the predictor alone: the core keeps its store queue. So a dependence that was not predicted
 * need not be a violation (see `trainOn`), and a load that does not bypass waits for its store to
 * issue, not to commit. The store's size is counted as storage, but the core has no need of it.
 * Open, and ours: the hash, LRU replacement, the confidence's threshold and steps, and that a needless
 * wait is an error (see `trainOnFalseDependences`). A store that does not cover the load gives no confidence.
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
import { PathHistory, Step } from '../../parts/path-history.js';
import { waysConflict } from '../parts/ways.js';
import { DistancePredictions, distanceBits, trainOn, Verdict } from './distance-predictions.js';
import { DistanceTables, Entry, Recency } from './distance-tables.js';

const PARAMETERS = {
  entries: powerOfTwo(1024, 1, 1 << 20, 'Entries in each of the two tables'),
  ways: powerOfTwo(4, 1, 64, 'Associativity'),
  tagBits: count(22, 1, 30, 'Bits of a tag'),
  distanceBits: distanceBits(6),
  historyBits: count(8, 0, 30, 'Path history: a bit for a conditional branch, and two for a call'),
  trainOn,
  trainOnFalseDependences: flag(true, 'A wait for a store that the load did not read is an error too'),
  bypass: flag(false, "Give a confident load's consumers the store's data"),
  confidenceBits: count(7, 1, 16, 'Bits of the confidence that a bypass needs'),
  confidenceThreshold: count(64, 0, 65535, 'The least confidence that bypasses, and that of a new entry'),
  confidencePenalty: count(64, 0, 65535, 'Confidence lost by an error; a right prediction gains 1'),
};
type Values = ValuesOf<typeof PARAMETERS>;

const SHIFT_BITS = 3;
const SIZE_BITS = 2;
const BY_PATH = 1;
const NOT_COVERED = -1;

/** A step's bits, above two that say how many they are. */
function encodeStep({ isConditional, isTaken, isCall, pc }: PathStep): number {
  if (isConditional) return (isTaken ? 4 : 0) | 1;
  // PC bits 2 and 3, with bit 1 folded in for 2-byte code.
  return isCall ? ((((pc >>> 2) ^ (pc & 2)) & 3) << 2) | 2 : Step.Ignored;
}

/** Where the load's bytes start in the store's. */
function shiftOf(load: MemoryAccess, store: MemoryAccess | undefined): number {
  if (store === undefined) return NOT_COVERED;
  const shift = (load.address - store.address) | 0;
  return shift >= 0 && shift + load.size <= store.size ? shift : NOT_COVERED;
}

class StoreDistance implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic: TableTraffic;
  readonly bypasses: boolean;
  private readonly history: PathHistory;
  private readonly tables: DistanceTables;
  private readonly recency: Recency;
  private readonly predictions: DistancePredictions;
  private readonly shifts: Uint8Array;
  private readonly confidences: Uint16Array;

  constructor(
    private readonly parameters: Values,
    context: PredictorContext,
  ) {
    const { ways, distanceBits, historyBits, bypass, confidenceBits } = parameters;
    this.bypasses = bypass;
    this.history = new PathHistory(historyBits, context, encodeStep);
    const tables = new DistanceTables([parameters, parameters], ways, distanceBits, (load, table) =>
      table === BY_PATH ? this.pathOf(load) : 0,
    );
    this.tables = tables;
    this.traffic = tables.traffic;
    this.recency = new Recency(tables);
    this.predictions = new DistancePredictions(tables, context);
    this.shifts = new Uint8Array(tables.size);
    this.confidences = new Uint16Array(tables.size);
    const bypassBits = bypass ? SHIFT_BITS + SIZE_BITS + confidenceBits : 0;
    this.storageBits = tables.storageBits + this.recency.storageBits + tables.size * bypassBits;
  }

  followBranch(step: PathStep): void {
    this.history.follow(step);
  }

  predictLoad(load: MemoryOp, gate: LoadGate): void {
    const entry = this.predictions.predict(load);
    if (entry === Entry.None) return;
    this.recency.touch(entry);
    const store = this.predictions.storeOf(load);
    if (this.bypasses && this.confidences[entry] >= this.parameters.confidenceThreshold)
      gate.bypass(store, this.shifts[entry]);
    else gate.waitForStore(store);
  }

  commitLoad(load: MemoryAccess, outcome: LoadOutcome): void {
    const verdict = this.predictions.classify(load, outcome);
    const { provider } = this.predictions;
    const shift = shiftOf(load, outcome.producer);
    if (verdict !== Verdict.Right) {
      if (this.isError(verdict, outcome)) this.correct(load, shift);
    } else if (this.bypasses && provider !== Entry.None && outcome.producer !== undefined) {
      if (shift === this.shifts[provider]) this.reward(provider);
      else this.correct(load, shift);
    }
  }

  private isError(verdict: Verdict, { wasViolated, wasBypassedWrongly }: LoadOutcome): boolean {
    const { trainOn, trainOnFalseDependences } = this.parameters;
    if (verdict === Verdict.Unknown) return false;
    if (wasViolated || wasBypassedWrongly) return true;
    if (verdict !== Verdict.Missed && trainOnFalseDependences) return true;
    return verdict !== Verdict.FalseDependence && trainOn === 'dependences';
  }

  private reward(entry: number): void {
    this.traffic.writes++;
    if (this.confidences[entry] < (1 << this.parameters.confidenceBits) - 1) this.confidences[entry]++;
  }

  private correct(load: MemoryOp, shift: number): void {
    const { tables, confidences } = this;
    const { confidenceThreshold, confidencePenalty } = this.parameters;
    const { trueDistance } = this.predictions;
    if (trueDistance > tables.longestDistance) return;
    for (let table = 0; table < tables.count; table++) {
      const key = tables.keyOf(load, table);
      const match = tables.find(table, key);
      const entry = match === Entry.None ? this.recency.victim(table, key) : match;
      if (shift === NOT_COVERED && trueDistance !== 0) confidences[entry] = 0;
      else if (match === Entry.None) confidences[entry] = confidenceThreshold;
      else confidences[entry] = Math.max(0, confidences[entry] - confidencePenalty);
      this.shifts[entry] = Math.max(0, shift);
      tables.write(entry, table, key, trueDistance);
      this.recency.touch(entry);
    }
  }

  private pathOf(load: MemoryOp): number {
    const { historyBits } = this.parameters;
    const depth = this.history.depthOf(load);
    let path = 0;
    for (let back = 1, filled = 0; filled < historyBits && back <= historyBits; back++) {
      const step = this.history.stepAt(depth, back);
      path |= (step >> 2) << filled;
      filled += step & 3;
    }
    return path & ((1 << historyBits) - 1);
  }
}

export const storeDistance = mechanism({
  name: 'store-distance',
  description: "NoSQ's predictor: a load waits for, or bypasses, the store at its last distance on this path",
  paper: 'Sha, Martin and Roth, MICRO 2006 (unverified: only the abstract was at hand)',
  parameters: PARAMETERS,
  conflict: (parameters) =>
    parameters.bypass && parameters.confidenceThreshold >= 1 << parameters.confidenceBits
      ? `confidenceThreshold (${parameters.confidenceThreshold}) must fit in confidenceBits (${parameters.confidenceBits})`
      : waysConflict(parameters),
  create: (parameters, context: PredictorContext) => new StoreDistance(parameters, context),
});
