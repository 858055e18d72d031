/**
 * Store sets: a violation puts the load and the store in one set, and each member then waits for
 * the set's last dispatched store to issue, so a set's stores also go in order.
 * Chrysos and Emer, "Memory Dependence Prediction using Store Sets", ISCA 1998, with the sizes of
 * Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000, section 4.1.3.
 * Built from that survey and from third-party slides on the original. They leave two points open:
 * here the smaller id wins a merge, and by default a squash restores the last stores exactly. A store
 * is not erased from that table when it issues, since a wait for it is then over at once.
 *
 * The counters and the unbounded sets are known only from the slides. Here a violation saturates
 * both counters, and the store's moves as a load that was made to wait for it commits. The other two
 * memberships limit the unbounded sets, as in Wang and Liu, "A Study on Memory Dependence
 * Predictor", section 2.3. In those three, a load waits for every instance of its stores in flight.
 */
import { overlap } from '../../../base/overlap.js';
import { pcIndex } from '../../../base/pc-index.js';
import { isBefore, isWithin } from '../../../base/position.js';
import { choice, count, mechanism, powerOfTwo, type ValuesOf } from '../../../base/setting.js';
import { log2 } from '../../../base/word.js';
import type { DependencePredictor, Gate, MemoryAccess, MemoryOp, PredictorContext } from '../../contracts.js';
import { TableTraffic } from '../../contracts.js';
import { Period } from '../../parts/period.js';
import { PrivateStoreSets } from './private-store-sets.js';

const PARAMETERS = {
  entries: powerOfTwo(4096, 1, 1 << 20, 'Store set id table (SSIT), indexed by PC without tags'),
  sets: powerOfTwo(256, 1, 1 << 20, 'Last fetched store table (LFST), an entry for each set'),
  clearInterval: count(1_000_000, 0, 1e9, 'Time between clearings of both tables; 0 for never'),
  clearUnit: choice(
    ['cycles', 'accesses', 'stores'],
    'What clearInterval counts: cycles, dispatched loads and stores, or those stores alone',
  ),
  onSquash: choice(
    ['restore', 'clear'],
    "A squashed store's LFST entry goes back to the store before it, or is left empty",
  ),
  invalidation: choice(
    ['periodic', 'counters'],
    'How SSIT entries end: all at each clearing, or each by a 2-bit counter that false dependences lower',
  ),
  membership: choice(
    ['merged', 'unbounded', 'unmerged', 'single-store'],
    'Sets merged in the two tables; or an unbounded set for each load, never cleared; the same with a store in one set only; or with one store in a set',
  ),
};
type Parameters = ValuesOf<typeof PARAMETERS>;
const NO_SET = -1;

class StoreSets implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic = new TableTraffic();
  protected readonly setOfPc: Int32Array;
  protected readonly hasLastStore: Uint8Array;
  protected readonly lastStore: Int32Array;
  /** By store slot, to undo its dispatch: its set, and what that set's entry held before. */
  private readonly joinedSet: Int32Array;
  private readonly hadLastStore: Uint8Array;
  private readonly previousStore: Int32Array;
  private readonly period: Period;
  private readonly countsAccesses: boolean;
  private readonly countsLoads: boolean;
  private readonly restores: boolean;
  private accesses = 0;

  constructor(
    { entries, sets, clearInterval, clearUnit, onSquash, invalidation }: Parameters,
    protected readonly context: PredictorContext,
  ) {
    const isPeriodic = invalidation === 'periodic';
    this.storageBits = entries * ((isPeriodic ? 1 : 2) + log2(sets)) + sets * (1 + log2(context.storeSlots));
    this.setOfPc = new Int32Array(entries).fill(NO_SET);
    this.hasLastStore = new Uint8Array(sets);
    this.lastStore = new Int32Array(sets);
    this.joinedSet = new Int32Array(context.storeSlots);
    this.hadLastStore = new Uint8Array(context.storeSlots);
    this.previousStore = new Int32Array(context.storeSlots);
    this.period = new Period(isPeriodic ? clearInterval : 0);
    this.countsAccesses = clearUnit !== 'cycles';
    this.countsLoads = clearUnit === 'accesses';
    this.restores = onSquash === 'restore';
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    if (this.countsLoads) this.accesses++;
    this.follow(load, gate);
  }

  predictStore(store: MemoryOp, gate: Gate): void {
    this.accesses++;
    const set = this.follow(store, gate);
    this.joinedSet[store.slot] = set;
    if (set === NO_SET) return;
    this.hadLastStore[store.slot] = this.hasLastStore[set];
    this.previousStore[store.slot] = this.lastStore[set];
    this.hasLastStore[set] = 1;
    this.lastStore[set] = store.storeNumber;
    this.traffic.writes++;
  }

  squashStore(store: MemoryOp): void {
    const set = this.joinedSet[store.slot];
    // In a split window, an older store may have been fetched later, and a younger one earlier.
    if (set === NO_SET || this.lastStore[set] !== store.storeNumber) return;
    this.hasLastStore[set] = this.restores ? this.hadLastStore[store.slot] : 0;
    this.lastStore[set] = this.previousStore[store.slot];
    this.traffic.writes++;
    if (this.hasLastStore[set] === 1 && !isBefore(this.lastStore[set], store.storeNumber)) {
      this.restoreYoungest(set, store.storeNumber);
    }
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
    this.traffic.reads += 2;
    this.traffic.writes += 2;
  }

  /** Makes an operation wait for its set's last store, and returns the set. */
  protected follow(op: MemoryOp, gate: Gate): number {
    this.clearIfDue();
    const set = this.setOfPc[pcIndex(op.pc, this.setOfPc.length)];
    this.traffic.reads += set === NO_SET ? 1 : 2;
    if (set !== NO_SET && this.hasLastStore[set] === 1) gate.waitForStore(this.lastStore[set]);
    return set;
  }

  /** Gives a set the youngest of its stores that are in flight before `end`, if it has any. */
  private restoreYoungest(set: number, end: number): void {
    const { stores } = this.context;
    this.hasLastStore[set] = 0;
    for (let number = stores.committed; number !== end; number = (number + 1) | 0) {
      const store = stores.at(number);
      if (!store.isFetched || this.joinedSet[store.slot] !== set) continue;
      this.hasLastStore[set] = 1;
      this.lastStore[set] = number;
    }
  }

  private clearIfDue(): void {
    if (!this.period.hasEnded(this.countsAccesses ? this.accesses : this.context.clock.now)) return;
    this.setOfPc.fill(NO_SET);
    this.hasLastStore.fill(0);
    this.joinedSet.fill(NO_SET);
  }
}

const enum Counter {
  Valid = 2,
  Most = 3,
}
const NO_SLOT = -1;

/** An SSIT entry is valid while the top bit of its counter is set. */
class CountedStoreSets extends StoreSets {
  private readonly counters: Uint8Array;
  /** An entry keeps its id while it is invalid, since loads in flight may yet raise its counter. */
  private readonly keptSet: Int32Array;
  /** By load slot: the slot of the unissued store that it was told to wait for. */
  private readonly awaited: Int32Array;
  /** By store slot: the last to commit. */
  private readonly committedStores: { pc: number; address: number; size: number }[];

  constructor(parameters: Parameters, context: PredictorContext) {
    super(parameters, context);
    this.counters = new Uint8Array(parameters.entries);
    this.keptSet = new Int32Array(parameters.entries);
    this.awaited = new Int32Array(context.loadSlots);
    this.committedStores = Array.from({ length: context.storeSlots }, () => ({ pc: 0, address: 0, size: 0 }));
  }

  override predictLoad(load: MemoryOp, gate: Gate): void {
    const { stores } = this.context;
    const set = this.follow(load, gate);
    this.awaited[load.slot] = NO_SLOT;
    if (set === NO_SET || this.hasLastStore[set] === 0) return;
    if (!isWithin(this.lastStore[set], stores.committed, load.storeNumber)) return;
    const store = stores.at(this.lastStore[set]);
    if (!store.hasIssued) this.awaited[load.slot] = store.slot;
  }

  override violation(load: MemoryOp, store: MemoryOp): void {
    super.violation(load, store);
    this.saturate(load);
    this.saturate(store);
  }

  commitStore({ slot, pc, address, size }: MemoryAccess): void {
    const record = this.committedStores[slot];
    record.pc = pc;
    record.address = address;
    record.size = size;
  }

  commitLoad(load: MemoryAccess): void {
    if (this.awaited[load.slot] === NO_SLOT) return;
    const store = this.committedStores[this.awaited[load.slot]];
    const entry = pcIndex(store.pc, this.counters.length);
    const step = overlap(load.address, load.size, store.address, store.size) === 0 ? -1 : 1;
    this.counters[entry] = Math.max(0, Math.min(Counter.Most, this.counters[entry] + step));
    this.setOfPc[entry] = this.counters[entry] >= Counter.Valid ? this.keptSet[entry] : NO_SET;
    this.traffic.writes++;
  }

  private saturate(op: MemoryOp): void {
    const entry = pcIndex(op.pc, this.counters.length);
    this.counters[entry] = Counter.Most;
    this.keptSet[entry] = this.setOfPc[entry];
  }
}

/** Refuses a parameter that has been changed, and that the variant would ignore. */
function conflict(parameters: Parameters): string | undefined {
  const { membership, invalidation, clearInterval } = parameters;
  if (membership === 'merged' && invalidation === 'periodic') return undefined;
  const ignored: (keyof Parameters)[] = clearInterval === 0 ? ['clearUnit'] : ['clearInterval', 'clearUnit'];
  if (membership !== 'merged') ignored.push('entries', 'sets', 'onSquash', 'invalidation');
  const name = ignored.find((each) => parameters[each] !== PARAMETERS[each].default);
  if (name === undefined) return undefined;
  const variant = membership === 'merged' ? `invalidation is ${invalidation}` : `membership is ${membership}`;
  return `${name} (${parameters[name]}) has no effect when ${variant}; leave it at ${PARAMETERS[name].default}`;
}

export const storeSets = mechanism({
  name: 'store-sets',
  description: 'A load waits for the last store of the set that its violations have built',
  paper: "Chrysos and Emer, ISCA 1998 (from a third party's slides); Calder and Reinman 2000, section 4.1.3",
  parameters: PARAMETERS,
  conflict,
  create(parameters, context: PredictorContext): DependencePredictor {
    if (parameters.membership !== 'merged') return new PrivateStoreSets(parameters.membership, context);
    return new (parameters.invalidation === 'periodic' ? StoreSets : CountedStoreSets)(parameters, context);
  },
});
