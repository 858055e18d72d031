/**
 * Speculation and synchronisation: a violation gives the load and the store one synonym, and a load
 * then waits for the nearest older store that carries its synonym. Stores are not ordered.
 * Moshovos and Sohi, "Memory Dependence Speculation Tradeoffs in Centralized, Continuous-Window
 * Superscalar Processors", HPCA 2000, section 3.6.
 * The paper leaves open how synonyms are made and how the table is replaced. Here they are handed
 * out in turn, the smaller wins when both have one, and the table has full tags and is LRU.
 * The paper frees a load to issue a cycle after its store. Here the load has computed its address
 * meanwhile, and goes when the store can forward, as under any predictor.
 * Storage leaves out the order of replacement, and the synonyms that the scheduler's entries carry.
 */
import { PC_BITS, pcKey } from '../../base/pc-index.js';
import { isBefore } from '../../base/position.js';
import { count, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import { Lookup, LruTable } from '../../mem/lru-table.js';
import type { DependencePredictor, Gate, MemoryOp, PredictorContext } from '../contracts.js';
import { TableTraffic } from '../contracts.js';
import { Member, OrderedLists } from '../parts/ordered-lists.js';
import { Period } from '../parts/period.js';
import { waysConflict } from './parts/ways.js';

const PARAMETERS = {
  entries: powerOfTwo(4096, 1, 1 << 20, 'Prediction table (MDPT), an entry for each load and each store'),
  ways: powerOfTwo(2, 1, 64, 'Associativity of the table'),
  synonyms: powerOfTwo(4096, 1, 1 << 20, 'Synonyms that are handed out before the first is used again'),
  clearInterval: count(1_000_000, 0, 1e9, 'Cycles between clearings of the table; 0 for never'),
};
const NO_SYNONYM = -1;

class Sync implements DependencePredictor {
  readonly storageBits: number;
  readonly traffic = new TableTraffic();
  private readonly sets: number;
  private readonly table: LruTable;
  private isEmpty = true;
  private readonly synonymOfEntry: Int32Array;
  /** The slots of the stores in flight, by synonym and store number. */
  private readonly producers: OrderedLists;
  private readonly period: Period;
  private nextSynonym = 0;

  constructor(
    private readonly parameters: ValuesOf<typeof PARAMETERS>,
    private readonly context: PredictorContext,
  ) {
    const { entries, ways, synonyms, clearInterval } = parameters;
    this.sets = entries / ways;
    this.storageBits = entries * (1 + PC_BITS - log2(this.sets) + log2(synonyms));
    this.table = new LruTable(this.sets, ways);
    this.synonymOfEntry = new Int32Array(entries);
    this.producers = new OrderedLists(synonyms, context.storeSlots);
    this.period = new Period(clearInterval);
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    const synonym = this.synonymOf(load);
    if (synonym === NO_SYNONYM) return;
    const { producers } = this;
    let slot = producers.last(synonym);
    // A split window may have fetched younger stores already.
    while (slot !== Member.None && !isBefore(producers.positionOf(slot), load.storeNumber)) {
      slot = producers.previous(slot);
    }
    if (slot !== Member.None) gate.waitForStore(producers.positionOf(slot));
  }

  predictStore(store: MemoryOp): void {
    const synonym = this.synonymOf(store);
    if (synonym !== NO_SYNONYM) this.producers.put(synonym, store.slot, store.storeNumber);
  }

  commitStore(store: MemoryOp): void {
    this.producers.remove(store.slot);
  }

  squashStore(store: MemoryOp): void {
    this.producers.remove(store.slot);
  }

  violation(load: MemoryOp, store: MemoryOp): void {
    const ofLoad = this.synonymOf(load);
    const ofStore = this.synonymOf(store);
    let synonym =
      ofLoad === NO_SYNONYM || ofStore === NO_SYNONYM ? Math.max(ofLoad, ofStore) : Math.min(ofLoad, ofStore);
    if (synonym === NO_SYNONYM) {
      synonym = this.nextSynonym;
      this.nextSynonym = (synonym + 1) % this.parameters.synonyms;
    }
    this.assign(load, synonym);
    this.assign(store, synonym);
  }

  private synonymOf(op: MemoryOp): number {
    this.traffic.reads++;
    if (this.period.hasEnded(this.context.clock.now)) this.clear();
    if (this.isEmpty) return NO_SYNONYM;
    const entry = this.table.find(pcKey(op.pc, this.sets));
    return entry === Lookup.Miss ? NO_SYNONYM : this.synonymOfEntry[entry];
  }

  private clear(): void {
    if (!this.isEmpty) this.table.clear();
    this.isEmpty = true;
  }

  private assign(op: MemoryOp, synonym: number): void {
    this.traffic.writes++;
    this.isEmpty = false;
    this.synonymOfEntry[this.table.findOrClaim(pcKey(op.pc, this.sets))] = synonym;
  }
}

export const sync = mechanism({
  name: 'sync',
  description: 'A load waits for the nearest older store that shares its synonym; stores are not ordered',
  paper: 'Moshovos and Sohi, HPCA 2000, section 3.6',
  parameters: PARAMETERS,
  conflict: waysConflict,
  create: (parameters, context: PredictorContext) => new Sync(parameters, context),
});
