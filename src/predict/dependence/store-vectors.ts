/**
 * Store vectors: each load has a bit for each distance back through the store queue. A violation
 * sets that store's bit, and the load then waits for every marked store. Stores are not ordered.
 * Subramaniam and Loh, "Store Vectors for Scalable Memory Dependence Prediction and Scheduling",
 * HPCA 2006. Only the abstract was at hand, so the mechanism is unverified, and the table's size and
 * the clearing interval are ours. A violation trains at once, on a wrong path too. A marked store
 * holds the load until it has both address and data.
 */
import { pcIndex } from '../../base/pc-index.js';
import { capacity, count, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import {
  type DependencePredictor,
  type Gate,
  type MemoryOp,
  type PredictorContext,
  TableTraffic,
} from '../contracts.js';
import { Period } from '../parts/period.js';

const PARAMETERS = {
  entries: powerOfTwo(512, 1, 1 << 16, 'Vectors, indexed by PC without tags'),
  vectorBits: capacity(
    0,
    0,
    4096,
    "Distances in a vector; 0 for the store queue's size, rounded up to a power of two",
  ),
  clearInterval: count(1_000_000, 0, 1e9, 'Cycles between clearings of the table; 0 for never'),
};

class StoreVectors implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic = new TableTraffic();
  private readonly entries: number;
  private readonly vectorBits: number;
  private readonly wordsPerVector: number;
  /** Bit `d - 1` of a vector stands for the store `d` back. */
  private readonly words: Int32Array;
  private readonly period: Period;

  constructor(
    { entries, vectorBits, clearInterval }: ValuesOf<typeof PARAMETERS>,
    private readonly context: PredictorContext,
  ) {
    this.entries = entries;
    this.vectorBits = vectorBits === 0 ? context.storeSlots : vectorBits;
    this.storageBits = entries * this.vectorBits;
    this.wordsPerVector = (this.vectorBits + 31) >> 5;
    this.words = new Int32Array(entries * this.wordsPerVector);
    this.period = new Period(clearInterval);
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    const vector = this.vectorOf(load);
    this.traffic.reads++;
    for (let word = 0; word < this.wordsPerVector; word++) {
      for (let bits = this.words[vector + word]; bits !== 0; ) {
        const bit = 31 - Math.clz32(bits);
        bits ^= 1 << bit;
        gate.waitForStore((load.storeNumber - (32 * word + bit + 1)) | 0);
      }
    }
  }

  violation(load: MemoryOp, store: MemoryOp): void {
    const bit = (load.storeNumber - store.storeNumber - 1) | 0;
    if (bit >= this.vectorBits) return;
    const word = this.vectorOf(load) + (bit >> 5);
    this.traffic.writes++;
    this.words[word] |= 1 << (bit & 31);
  }

  /** The first word of the load's vector, after any clearing that is due. */
  private vectorOf(load: MemoryOp): number {
    if (this.period.hasEnded(this.context.clock.now)) this.words.fill(0);
    return pcIndex(load.pc, this.entries) * this.wordsPerVector;
  }
}

export const storeVectors = mechanism({
  name: 'store-vectors',
  description: 'A load waits for the stores at every distance at which it has been violated',
  paper: 'Subramaniam and Loh, HPCA 2006 (unverified: only the abstract was at hand)',
  parameters: PARAMETERS,
  create: (parameters, context: PredictorContext) => new StoreVectors(parameters, context),
});
