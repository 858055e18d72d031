/**
 * The counting dependence predictor: once it has its address, a load waits for no store, for the
 * first older store that matches it, or for all older stores. It names no store, so its table can be
 * at the load's cache bank. The table is never cleared: the matches that loads count train it back.
 * Roesner, Burger and Keckler, "Counting Dependence Predictors", ISCA 2008, sections 3 and 5.
 *
 * Our copy has lost the state diagram (figure 2), so these transitions are rebuilt from the prose:
 *   any state          a violation           conservative
 *   conservative       under two matches     strong one-store
 *   either one-store   a match               strong one-store
 *   either one-store   no match              a step down: strong, weak, aggressive
 * The paper leaves these open too. A violation trains at once, and a count at commit, unless the entry
 * has meanwhile changed to another kind of wait. A load that has violated does not also train by its
 * count, nor does one that the 0-1 check lets go. A wake-up that the 1-2 check defers is left to a later
 * match, or to the last older store. The width of the store's PC is ours.
 * Unlike TFlex, where a block's owner compares block PCs, both checks use stores' PCs and take no time.
 */
import { overlap } from '../../base/overlap.js';
import { pcIndex } from '../../base/pc-index.js';
import { isBefore } from '../../base/position.js';
import { capacity, count, flag, mechanism, type ValuesOf } from '../../base/setting.js';
import {
  type DependencePredictor,
  type Gate,
  type LoadOutcome,
  type MemoryAccess,
  type MemoryOp,
  type PredictorContext,
  TableTraffic,
} from '../contracts.js';
import { BankedIndex } from './parts/banked-index.js';

const PARAMETERS = {
  entries: capacity(1031, 1, 1 << 20, 'Two-bit states in each table, indexed by PC without tags'),
  perBank: flag(
    true,
    'Whether each bank of a distributed window has a table, or all share an ideal central one',
  ),
  alreadyArrived: flag(
    true,
    'Whether a matching store in flight counts though it issued before the load came',
  ),
  zeroOneFlip: flag(
    true,
    'Whether a one-store load goes at once if the store that last violated it is not in flight',
  ),
  oneTwoFlip: flag(
    true,
    'Whether a match fails to wake a load if a store with the same PC lies between them',
  ),
  storePcBits: count(8, 1, 16, "Bits of the violating store's PC that an entry keeps for zeroOneFlip"),
};

const enum State {
  Aggressive,
  WeakOneStore,
  StrongOneStore,
  Conservative,
}

const isOneStore = (state: State): boolean => state === State.WeakOneStore || state === State.StrongOneStore;
const NOT_WAITING = -1;

/** What a load in flight was told, and what it has seen since. */
class LoadInfo {
  prediction: State = State.Aggressive;
  entry = 0;
  address = 0;
  size = 0;
  storeNumber = 0;
  /** Different stores, counted as far as 2. */
  matches = 0;
  firstMatch = 0;
  /** Its place among the waiters. */
  place = NOT_WAITING;

  constructor(readonly slot: number) {}

  isMatchedBy(store: MemoryAccess): boolean {
    return overlap(this.address, this.size, store.address, store.size) !== 0;
  }

  /** A reissued store comes twice, and counts once. */
  count({ storeNumber }: MemoryOp): void {
    if (this.matches === 0) this.firstMatch = storeNumber;
    this.matches = Math.max(this.matches, storeNumber === this.firstMatch ? 1 : 2);
  }
}

class Counting implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic = new TableTraffic();
  private readonly index: BankedIndex;
  private readonly states: Uint8Array;
  private readonly violatorTags: Uint16Array;
  /** By load slot. */
  private readonly infos: LoadInfo[];
  /** The first `waiterCount` are the loads that a match would wake or train, in no order. */
  private readonly waiters: LoadInfo[];
  private waiterCount = 0;

  constructor(
    private readonly parameters: ValuesOf<typeof PARAMETERS>,
    private readonly context: PredictorContext,
  ) {
    const { entries, perBank, zeroOneFlip, storePcBits } = parameters;
    this.index = new BankedIndex(entries, perBank, context.banks);
    this.storageBits = this.index.length * (2 + (zeroOneFlip ? storePcBits : 0));
    this.states = new Uint8Array(this.index.length);
    this.violatorTags = new Uint16Array(this.index.length);
    this.infos = Array.from({ length: context.loadSlots }, (_, slot) => new LoadInfo(slot));
    this.waiters = [...this.infos];
  }

  loadReady(load: MemoryAccess, gate: Gate): void {
    const info = this.infos[load.slot];
    // A new address takes back the wait at the old one.
    if (info.place !== NOT_WAITING) this.context.release(load.slot);
    this.forget(info);

    this.traffic.reads++;
    const entry = this.index.of(load);
    const state: State = this.states[entry];
    if (state === State.Aggressive) return;
    if (isOneStore(state) && this.parameters.zeroOneFlip && !this.followsViolator(load, entry)) return;
    info.prediction = state;
    info.entry = entry;
    info.address = load.address;
    info.size = load.size;
    info.storeNumber = load.storeNumber;
    info.matches = 0;

    const waker = this.parameters.alreadyArrived ? this.matchArrivedStores(info) : undefined;
    if (waker !== undefined) gate.waitForStore(waker.storeNumber);
    else {
      gate.waitForAllStores();
      info.place = this.waiterCount++;
      this.waiters[info.place] = info;
    }
  }

  storeIssued(store: MemoryAccess): void {
    // Backwards, because the last waiter takes the place of one that leaves.
    for (let place = this.waiterCount - 1; place >= 0; place--) {
      const info = this.waiters[place];
      if (!isBefore(store.storeNumber, info.storeNumber) || !this.matchStore(info, store)) continue;
      this.removeWaiter(info);
      this.context.release(info.slot);
    }
  }

  violation(load: MemoryAccess, store: MemoryOp): void {
    const entry = this.index.of(load);
    this.write(entry, State.Conservative);
    this.violatorTags[entry] = this.tagOf(store);
  }

  commitLoad(load: MemoryOp, { wasViolated }: LoadOutcome): void {
    const info = this.infos[load.slot];
    if (info.prediction === State.Aggressive) return;
    if (!wasViolated) this.train(info);
    this.forget(info);
  }

  squashLoad(load: MemoryOp): void {
    this.forget(this.infos[load.slot]);
  }

  private train({ prediction, entry, matches }: LoadInfo): void {
    const state: State = this.states[entry];
    if (prediction === State.Conservative) {
      if (state === State.Conservative && matches < 2) this.write(entry, State.StrongOneStore);
    } else if (isOneStore(state)) this.write(entry, matches > 0 ? State.StrongOneStore : state - 1);
  }

  private write(entry: number, state: State): void {
    this.traffic.writes++;
    this.states[entry] = state;
  }

  /** Compares a load with an older store that has issued. Returns whether that wakes it. */
  private matchStore(info: LoadInfo, store: MemoryAccess): boolean {
    if (!info.isMatchedBy(store)) return false;
    info.count(store);
    if (info.prediction === State.Conservative) return false;
    return !(this.parameters.oneTwoFlip && this.recursBefore(store, info.storeNumber));
  }

  /** Compares a load with the stores that issued before it came. Returns any that wakes it. */
  private matchArrivedStores(info: LoadInfo): MemoryOp | undefined {
    const { stores } = this.context;
    for (let number = info.storeNumber; number !== stores.committed; ) {
      number = (number - 1) | 0;
      const store = stores.at(number);
      if (store.isFetched && store.hasIssued && this.matchStore(info, store)) return store;
    }
    return undefined;
  }

  /** The 0-1 check: whether an older store in flight may be the one that last violated this entry's load. */
  private followsViolator(load: MemoryOp, entry: number): boolean {
    const { stores } = this.context;
    const tag = this.violatorTags[entry];
    for (let number = load.storeNumber; number !== stores.committed; ) {
      number = (number - 1) | 0;
      const store = stores.at(number);
      if (store.isFetched && this.tagOf(store) === tag) return true;
    }
    return false;
  }

  /** The 1-2 check: whether a later instance of a store comes before store number `end`. */
  private recursBefore({ pc, storeNumber }: MemoryOp, end: number): boolean {
    for (let number = (storeNumber + 1) | 0; number !== end; number = (number + 1) | 0) {
      const store = this.context.stores.at(number);
      if (store.isFetched && store.pc === pc) return true;
    }
    return false;
  }

  private tagOf(store: MemoryOp): number {
    return pcIndex(store.pc, 1 << this.parameters.storePcBits);
  }

  private forget(info: LoadInfo): void {
    info.prediction = State.Aggressive;
    if (info.place !== NOT_WAITING) this.removeWaiter(info);
  }

  private removeWaiter(info: LoadInfo): void {
    const last = this.waiters[--this.waiterCount];
    this.waiters[info.place] = last;
    last.place = info.place;
    info.place = NOT_WAITING;
  }
}

export const cdp = mechanism({
  name: 'cdp',
  description: 'Counting dependence predictor: a load waits for no store, for one matching store, or for all',
  paper:
    'Roesner, Burger and Keckler, ISCA 2008; the state machine is rebuilt from its prose, without the diagram',
  parameters: PARAMETERS,
  create: (parameters, context: PredictorContext) => new Counting(parameters, context),
});
