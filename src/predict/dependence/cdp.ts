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
const NOT_LISTENING = -1;

/** What a load in flight was told, and what it has seen since. */
class LoadNote {
  prediction: State = State.Aggressive;
  entry = 0;
  address = 0;
  size = 0;
  storeNumber = 0;
  /** Different stores, counted as far as 2. */
  matches = 0;
  firstMatch = 0;
  /** Its place among the listeners. */
  place = NOT_LISTENING;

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
  private readonly notes: LoadNote[];
  /** The first `listenerCount` are the loads that a match would wake or train, in no order. */
  private readonly listeners: LoadNote[];
  private listenerCount = 0;

  constructor(
    private readonly parameters: ValuesOf<typeof PARAMETERS>,
    private readonly context: PredictorContext,
  ) {
    const { entries, perBank, zeroOneFlip, storePcBits } = parameters;
    this.index = new BankedIndex(entries, perBank, context.banks);
    this.storageBits = this.index.length * (2 + (zeroOneFlip ? storePcBits : 0));
    this.states = new Uint8Array(this.index.length);
    this.violatorTags = new Uint16Array(this.index.length);
    this.notes = Array.from({ length: context.loadSlots }, (_, slot) => new LoadNote(slot));
    this.listeners = [...this.notes];
  }

  loadReady(load: MemoryAccess, gate: Gate): void {
    const note = this.notes[load.slot];
    // A new address takes back the wait at the old one.
    if (note.place !== NOT_LISTENING) this.context.release(load.slot);
    this.forget(note);

    this.traffic.reads++;
    const entry = this.index.of(load);
    const state: State = this.states[entry];
    if (state === State.Aggressive) return;
    if (isOneStore(state) && this.parameters.zeroOneFlip && !this.followsViolator(load, entry)) return;
    note.prediction = state;
    note.entry = entry;
    note.address = load.address;
    note.size = load.size;
    note.storeNumber = load.storeNumber;
    note.matches = 0;

    const waker = this.parameters.alreadyArrived ? this.hearArrivedStores(note) : undefined;
    if (waker !== undefined) gate.waitForStore(waker.storeNumber);
    else {
      gate.waitForAllStores();
      note.place = this.listenerCount++;
      this.listeners[note.place] = note;
    }
  }

  storeIssued(store: MemoryAccess): void {
    // Backwards, because the last listener takes the place of one that leaves.
    for (let place = this.listenerCount - 1; place >= 0; place--) {
      const note = this.listeners[place];
      if (!isBefore(store.storeNumber, note.storeNumber) || !this.hear(note, store)) continue;
      this.stopListening(note);
      this.context.release(note.slot);
    }
  }

  violation(load: MemoryAccess, store: MemoryOp): void {
    const entry = this.index.of(load);
    this.write(entry, State.Conservative);
    this.violatorTags[entry] = this.tagOf(store);
  }

  commitLoad(load: MemoryOp, { wasViolated }: LoadOutcome): void {
    const note = this.notes[load.slot];
    if (note.prediction === State.Aggressive) return;
    if (!wasViolated) this.train(note);
    this.forget(note);
  }

  squashLoad(load: MemoryOp): void {
    this.forget(this.notes[load.slot]);
  }

  private train({ prediction, entry, matches }: LoadNote): void {
    const state: State = this.states[entry];
    if (prediction === State.Conservative) {
      if (state === State.Conservative && matches < 2) this.write(entry, State.StrongOneStore);
    } else if (isOneStore(state)) this.write(entry, matches > 0 ? State.StrongOneStore : state - 1);
  }

  private write(entry: number, state: State): void {
    this.traffic.writes++;
    this.states[entry] = state;
  }

  /** Shows a load an older store that has issued. Returns whether that wakes it. */
  private hear(note: LoadNote, store: MemoryAccess): boolean {
    if (!note.isMatchedBy(store)) return false;
    note.count(store);
    if (note.prediction === State.Conservative) return false;
    return !(this.parameters.oneTwoFlip && this.recursBefore(store, note.storeNumber));
  }

  /** Shows a load the stores that issued before it came. Returns the one that wakes it, if any does. */
  private hearArrivedStores(note: LoadNote): MemoryOp | undefined {
    const { stores } = this.context;
    for (let number = note.storeNumber; number !== stores.committed; ) {
      number = (number - 1) | 0;
      const store = stores.at(number);
      if (store.isFetched && store.hasIssued && this.hear(note, store)) return store;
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

  private forget(note: LoadNote): void {
    note.prediction = State.Aggressive;
    if (note.place !== NOT_LISTENING) this.stopListening(note);
  }

  private stopListening(note: LoadNote): void {
    const last = this.listeners[--this.listenerCount];
    this.listeners[note.place] = last;
    last.place = note.place;
    note.place = NOT_LISTENING;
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
