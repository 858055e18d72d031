/**
 * Store sets: a violation puts the load and the store in one set, and each member then waits for
 * the set's last dispatched store to issue, so a set's stores also go in order.
 * Chrysos and Emer, "Memory Dependence Prediction using Store Sets", ISCA 1998, with the sizes of
 * Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 4.1.3.
 * Built from that survey and from slides on the original. They leave two points open: here the
 * smaller id wins a merge, and a squash restores the table of last stores exactly. A store is not
 * erased from that table when it issues, since a wait for it is then over at once.
 */
import { pcIndex } from '../../base/pc-index.js';
import { choice, count, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import type { DependencePredictor, Gate, MemoryOp, PredictorContext } from '../contracts.js';
import { Period } from '../parts/period.js';

const PARAMETERS = {
  entries: powerOfTwo(4096, 1, 1 << 20, 'Store set id table (SSIT), indexed by PC without tags'),
  sets: powerOfTwo(256, 1, 1 << 20, 'Last fetched store table (LFST), an entry for each set'),
  clearInterval: count(1_000_000, 0, 1e9, 'Time between clearings of both tables; 0 for never'),
  clearUnit: choice(
    ['cycles', 'accesses'],
    'What clearInterval counts: cycles, or dispatched loads and stores',
  ),
};
const NO_SET = -1;

class StoreSets implements DependencePredictor {
  readonly storageBits: number;
  private readonly setOfPc: Int32Array;
  private readonly hasLastStore: Uint8Array;
  private readonly lastStore: Int32Array;
  /** By store slot, to undo its dispatch: its set, and what that set's entry held before. */
  private readonly joinedSet: Int32Array;
  private readonly hadLastStore: Uint8Array;
  private readonly previousStore: Int32Array;
  private readonly period: Period;
  private readonly countsAccesses: boolean;
  private accesses = 0;

  constructor(
    { entries, sets, clearInterval, clearUnit }: ValuesOf<typeof PARAMETERS>,
    private readonly context: PredictorContext,
  ) {
    this.storageBits = entries * (1 + log2(sets)) + sets * (1 + log2(context.storeSlots));
    this.setOfPc = new Int32Array(entries).fill(NO_SET);
    this.hasLastStore = new Uint8Array(sets);
    this.lastStore = new Int32Array(sets);
    this.joinedSet = new Int32Array(context.storeSlots);
    this.hadLastStore = new Uint8Array(context.storeSlots);
    this.previousStore = new Int32Array(context.storeSlots);
    this.period = new Period(clearInterval);
    this.countsAccesses = clearUnit === 'accesses';
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    this.follow(load, gate);
  }

  predictStore(store: MemoryOp, gate: Gate): void {
    const set = this.follow(store, gate);
    this.joinedSet[store.slot] = set;
    if (set === NO_SET) return;
    this.hadLastStore[store.slot] = this.hasLastStore[set];
    this.previousStore[store.slot] = this.lastStore[set];
    this.hasLastStore[set] = 1;
    this.lastStore[set] = store.storeNumber;
  }

  squashStore(store: MemoryOp): void {
    const set = this.joinedSet[store.slot];
    if (set === NO_SET) return;
    this.hasLastStore[set] = this.hadLastStore[store.slot];
    this.lastStore[set] = this.previousStore[store.slot];
  }

  violation(load: MemoryOp, store: MemoryOp): void {
    this.clearIfDue();
    const { setOfPc } = this;
    const loadEntry = pcIndex(load.pc, setOfPc.length);
    const storeEntry = pcIndex(store.pc, setOfPc.length);
    const loadSet = setOfPc[loadEntry];
    const storeSet = setOfPc[storeEntry];
    let set =
      loadSet === NO_SET || storeSet === NO_SET ? Math.max(loadSet, storeSet) : Math.min(loadSet, storeSet);
    if (set === NO_SET) set = pcIndex(load.pc ^ store.pc, this.lastStore.length);
    setOfPc[loadEntry] = setOfPc[storeEntry] = set;
  }

  /** Makes an operation wait for its set's last store, and returns the set. */
  private follow(op: MemoryOp, gate: Gate): number {
    this.accesses++;
    this.clearIfDue();
    const set = this.setOfPc[pcIndex(op.pc, this.setOfPc.length)];
    if (set !== NO_SET && this.hasLastStore[set] === 1) gate.waitForStore(this.lastStore[set]);
    return set;
  }

  private clearIfDue(): void {
    if (!this.period.hasEnded(this.countsAccesses ? this.accesses : this.context.clock.now)) return;
    this.setOfPc.fill(NO_SET);
    this.hasLastStore.fill(0);
    this.joinedSet.fill(NO_SET);
  }
}

export const storeSets = mechanism({
  name: 'store-sets',
  description: 'A load waits for the last store of the set that its violations have built',
  paper: 'Chrysos and Emer, ISCA 1998; Calder and Reinman 2000, section 4.1.3',
  parameters: PARAMETERS,
  create: (parameters, context: PredictorContext) => new StoreSets(parameters, context),
});
