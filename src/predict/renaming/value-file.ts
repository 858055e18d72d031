/**
 * Memory renaming through a value file. A store writes its data, or a link to itself, in its entry there. A
 * load that finds a store at its address takes that store's entry, and one that finds none keeps its last
 * value in another.
 * Tyson and Austin, "Improving the Accuracy and Performance of Memory Communication Through Renaming", MICRO
 * 1997, in the form of Calder and Reinman, "A Comparative Survey of Load Speculation Architectures", 2000,
 * section 7.1.
 *
 * The survey names `merging` only in a caption, so its rule is unverified: as in store sets, a load that
 * already has a store's entry, and the store that it now finds, both take the lower of their two. The store
 * cache then names the store, not its entry. Also ours: the counter is in the load's entry of the store/load
 * cache, and a last value is written at commit. A squash takes back data, links and counters, but not what
 * the two caches have learnt.
 */
import { pcIndex } from '../../base/pc-index.js';
import { choice, flag, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import {
  type DataContext,
  type DataOp,
  type DataPredictor,
  Prediction,
  type PredictorStats,
} from '../data-contract.js';
import type { Confidence } from '../parts/confidence/contract.js';
import { SaturatingCounters } from '../parts/confidence/counters.js';
import { CONFIDENCE_PARAMETERS, confidenceConflict, createConfidence } from '../parts/confidence/schemes.js';
import { UndoableCounters } from '../parts/confidence/undoable.js';
import { dataPredictor } from '../parts/definition.js';
import { Entry, InstanceTable } from '../parts/instance-table.js';
import { OrderedLists } from '../parts/ordered-lists.js';
import { StoreAddressTable, Writer } from './store-address-table.js';
import { StoredValues } from './stored-values.js';

const PARAMETERS = {
  entries: powerOfTwo(4096, 1, 1 << 20, 'Entries in the store/load cache, direct-mapped by PC'),
  addressEntries: powerOfTwo(4096, 1, 1 << 20, 'Entries in the store cache, direct-mapped by data address'),
  valueEntries: powerOfTwo(1024, 1, 1 << 20, 'Entries in the value file'),
  merging: flag(false, 'Whether the stores that feed one load come to share an entry of the value file'),
  learnAt: choice(
    ['execute', 'commit'],
    'Loads and stores meet in the store cache as their addresses become known, or in order; counters move likewise',
  ),
  ...CONFIDENCE_PARAMETERS,
};

const VALID_BITS = 1;
/** A value, and a bit that says if it is a link instead. */
const VALUE_BITS = 64 + 1;
const BY_LAST_USE = 0;

class ValueFile implements DataPredictor {
  readonly storageBits: number;
  readonly stats: PredictorStats;
  private readonly storeLoadCache: InstanceTable;
  /** By its entry: an entry of the value file, and whether that came from a store. */
  private readonly fileEntries: Int32Array;
  private readonly isOfStore: Uint8Array;
  private readonly storeCache: StoreAddressTable;
  private readonly file: StoredValues;
  private readonly fileOrder: OrderedLists;
  private readonly confidence: Confidence;
  private readonly undoable: UndoableCounters | undefined = undefined;
  private readonly learnsAtCommit: boolean;
  /** By slot. */
  private readonly candidates: Prediction[];
  private readonly hasFoundStore: Uint8Array;
  private readonly links: { count: number };
  private readonly merges: { count: number };

  constructor(
    private readonly parameters: ValuesOf<typeof PARAMETERS>,
    { instructionSlots, stats }: DataContext,
  ) {
    const { entries, addressEntries, valueEntries, merging } = parameters;
    this.stats = stats;
    this.storeLoadCache = new InstanceTable(entries, instructionSlots);
    this.fileEntries = new Int32Array(entries);
    this.isOfStore = new Uint8Array(entries);
    this.storeCache = new StoreAddressTable(addressEntries, log2(merging ? entries : valueEntries));
    this.file = new StoredValues(valueEntries, instructionSlots, true);
    this.fileOrder = new OrderedLists(1, valueEntries);
    for (let fileEntry = 0; fileEntry < valueEntries; fileEntry++) this.fileOrder.put(BY_LAST_USE, fileEntry);
    this.confidence = createConfidence(parameters, entries, stats);
    this.learnsAtCommit = parameters.learnAt === 'commit';
    if (!this.learnsAtCommit && this.confidence instanceof SaturatingCounters)
      this.undoable = new UndoableCounters(this.confidence, this.storeLoadCache, instructionSlots);
    this.candidates = Array.from({ length: instructionSlots }, () => new Prediction());
    this.hasFoundStore = new Uint8Array(instructionSlots);
    this.links = stats.counter('links');
    this.merges = stats.counter('merges');

    const indexBits = log2(valueEntries);
    this.storageBits =
      entries * (VALID_BITS + this.storeLoadCache.tagBits + indexBits + (merging ? 1 : 0)) +
      this.confidence.storageBits +
      this.storeCache.storageBits +
      // Each entry also has its rank by last use.
      valueEntries * (VALUE_BITS + indexBits);
  }

  predict(load: DataOp, out: Prediction): boolean {
    const { storeLoadCache, confidence } = this;
    const entry = storeLoadCache.find(load);
    this.stats.reads++;
    if (entry === Entry.None) storeLoadCache.exclude(load);
    else {
      this.stats.reads++;
      this.file.read(this.use(entry), load, out);
      if (out.isLink) this.links.count++;
      out.confidence =
        this.undoable === undefined ? confidence.level(entry) : this.undoable.read(entry, load.slot);
      storeLoadCache.join(entry, load);
    }
    this.candidates[load.slot].copy(out);
    return out.hasCandidate && out.confidence >= confidence.threshold;
  }

  addressKnown(load: DataOp): void {
    if (!this.learnsAtCommit) this.findStore(load);
  }

  verify(load: DataOp, lo: number, hi: number): void {
    const candidate = this.candidates[load.slot];
    const entry = this.storeLoadCache.entryOf(load);
    if (entry !== Entry.None && candidate.hasCandidate && this.file.isKnown(candidate))
      this.undoable?.verify(entry, load.slot, this.file.isRight(candidate, load, lo, hi));
  }

  commit(load: DataOp, lo: number, hi: number): void {
    const candidate = this.candidates[load.slot];
    const entry = this.storeLoadCache.entryOf(load);
    // A link to a store that issued after the load has yet to be verified.
    if (candidate.isLink) this.verify(load, lo, hi);
    if (entry !== Entry.None) {
      this.storeLoadCache.leaveOldest(entry);
      if (candidate.hasCandidate) this.confidence.train(entry, this.file.isRight(candidate, load, lo, hi));
    }
    if (this.learnsAtCommit) this.findStore(load);
    if (this.hasFoundStore[load.slot] === 1) return;
    this.stats.writes++;
    this.file.set(this.lastValueEntryOf(load), lo, hi);
  }

  squash(load: DataOp): void {
    const entry = this.storeLoadCache.entryOf(load);
    if (entry === Entry.None) return;
    this.storeLoadCache.leaveYoungest(entry);
    this.undoable?.squash(entry, load.slot);
  }

  dispatchStore(store: DataOp): void {
    let entry = this.storeLoadCache.find(store);
    this.stats.reads++;
    if (entry === Entry.None) {
      entry = this.claim(store);
      this.point(entry, this.fileOrder.first(BY_LAST_USE), true);
    }
    this.stats.writes++;
    this.file.dispatch(store, this.use(entry));
  }

  storeAddressKnown(store: DataOp): void {
    if (!this.learnsAtCommit) this.recordAddress(store);
  }

  storeIssued(store: DataOp, lo: number, hi: number): void {
    this.file.issue(store, lo, hi);
  }

  commitStore(store: DataOp, lo: number, hi: number): void {
    if (this.learnsAtCommit) this.recordAddress(store);
    this.file.commit(store, lo, hi);
  }

  squashStore(store: DataOp): void {
    this.file.squash(store);
  }

  private recordAddress(store: DataOp): void {
    const { merging, entries } = this.parameters;
    this.stats.writes++;
    this.storeCache.record(store.address, merging ? pcIndex(store.pc, entries) : this.file.keyOf(store));
  }

  private findStore(load: DataOp): void {
    const { merging } = this.parameters;
    const writer = this.storeCache.writerOf(load.address);
    let entry = this.storeLoadCache.find(load);
    if (entry === Entry.None) entry = this.claim(load);
    // Under merging, the store may have lost its entry to a load that has no store.
    const hasFoundStore = writer !== Writer.Unknown && (!merging || this.isOfStore[writer] === 1);
    this.stats.reads++;
    this.hasFoundStore[load.slot] = hasFoundStore ? 1 : 0;
    if (!hasFoundStore) this.point(entry, this.lastValueEntryOf(load), false);
    else this.point(entry, merging ? this.merge(entry, writer) : writer, true);
  }

  /** Takes two entries of the store/load cache, and returns the store's value file entry after the merge. */
  private merge(ofLoad: number, ofStore: number): number {
    const { fileEntries } = this;
    this.stats.reads++;
    if (this.isOfStore[ofLoad] === 1 && fileEntries[ofLoad] < fileEntries[ofStore]) {
      this.merges.count++;
      this.point(ofStore, fileEntries[ofLoad], true);
    }
    return fileEntries[ofStore];
  }

  private claim(op: DataOp): number {
    const entry = this.storeLoadCache.claim(op);
    this.confidence.reset(entry);
    this.isOfStore[entry] = 0;
    return entry;
  }

  private point(entry: number, fileEntry: number, isOfStore: boolean): void {
    this.stats.writes++;
    this.fileEntries[entry] = fileEntry;
    this.isOfStore[entry] = isOfStore ? 1 : 0;
  }

  /** Returns the value file's entry, which is now the most recently used. */
  private use(entry: number): number {
    this.fileOrder.put(BY_LAST_USE, this.fileEntries[entry]);
    return this.fileEntries[entry];
  }

  private lastValueEntryOf(load: DataOp): number {
    return pcIndex(load.pc, this.parameters.valueEntries);
  }
}

export const valueFile = dataPredictor({
  name: 'value-file',
  description:
    "The data of the store that last fed the load, even before it is ready; or else the load's last value",
  paper: 'Tyson and Austin, MICRO 1997; Calder and Reinman 2000, section 7.1; merging is unverified',
  parameters: PARAMETERS,
  conflict: confidenceConflict,
  create: (parameters, context: DataContext) => new ValueFile(parameters, context),
});
