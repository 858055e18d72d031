/**
 * Two-hop renaming: from a load's PC to the store that last fed it (LIST), and from that store to its data
 * (SIVT). A load finds its store by its address (DIST). One that no store has fed is never predicted.
 * Sato, "Reducing Miss Penalty of Load Value Prediction using Load Address Prediction", 1999, section 3.1.
 * `sharedTable` is from section 3.5 of its Japanese version.
 *
 * Both only sketch it, and the paper that they cite for the rest was not to hand. The fields are those that
 * make up the Japanese version's sizes: a store's tag is its PC, and LIST has a 2-bit counter. The timing is
 * ours: DIST, LIST and the counter learn at commit, a store writes SIVT when it issues, and a squash takes
 * that back. The papers' SIVT holds only values, so a load that is dispatched before its store has issued
 * gets an earlier instance's. `links` is not theirs: it lets the entry stand for data yet to come, as in
 * `value-file`.
 */
import { PC_BITS, pcKey } from '../../base/pc-index.js';
import { count, flag, powerOfTwo, type Selection, type ValuesOf, withDefaults } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import { type DataOp, type DataPredictor, Prediction, type PredictorStats } from '../data-contract.js';
import type { CommonTableContext } from '../parts/common-table.js';
import type { Confidence } from '../parts/confidence/contract.js';
import { CONFIDENCE_PARAMETERS, confidenceConflict, createConfidence } from '../parts/confidence/schemes.js';
import { dataPredictor } from '../parts/definition.js';
import { Entry, InstanceTable } from '../parts/instance-table.js';
import { StoreAddressTable, Writer } from './store-address-table.js';
import { StoredValues } from './stored-values.js';

const PARAMETERS = {
  entries: powerOfTwo(4096, 1, 1 << 20, 'Entries in LIST, direct-mapped by the PC of a load'),
  addressEntries: powerOfTwo(4096, 1, 1 << 20, 'Entries in DIST, direct-mapped by data address'),
  valueEntries: powerOfTwo(4096, 1, 1 << 20, 'Entries in SIVT, direct-mapped by the PC of a store'),
  tagBits: count(PC_BITS, 1, PC_BITS, 'Bits above the index that each table keeps, as far as there are any'),
  valueBits: count(64, 32, 64, 'The low bits of a value that SIVT keeps, as a signed number'),
  links: flag(false, 'Whether a load is linked to a store that has yet to issue, or gets an earlier value'),
  sharedTable: flag(false, 'Whether LIST is part of the table of address = rpt, and has its tags'),
  ...withDefaults(CONFIDENCE_PARAMETERS, { confidenceMax: 3, confidenceThreshold: 2, confidencePenalty: 1 }),
};

const VALID_BITS = 1;

class TwoHop implements DataPredictor {
  readonly storageBits: number;
  readonly stats: PredictorStats;
  private readonly dist: StoreAddressTable;
  private readonly sivt: StoredValues;
  private readonly listTags: InstanceTable;
  /** By entry: the tag of a store. */
  private readonly list: Int32Array;
  private readonly confidence: Confidence;
  private readonly sharesTags: boolean;
  private readonly valueEntries: number;
  private readonly storeTagMask: number;
  /** By slot. */
  private readonly candidates: Prediction[];

  constructor(parameters: ValuesOf<typeof PARAMETERS>, context: CommonTableContext) {
    const { entries, addressEntries, valueEntries, tagBits, valueBits, links, sharedTable } = parameters;
    const { instructionSlots, commonTable } = context;
    const storeTagBits = Math.min(PC_BITS, log2(valueEntries) + tagBits);
    this.stats = context.stats;
    this.dist = new StoreAddressTable(addressEntries, storeTagBits, tagBits);
    this.sivt = new StoredValues(valueEntries, instructionSlots, links, valueBits);
    this.list = new Int32Array(entries).fill(Writer.Unknown);
    this.confidence = createConfidence(parameters, entries, context.stats);
    this.sharesTags = sharedTable;
    this.valueEntries = valueEntries;
    this.storeTagMask = 2 ** Math.min(storeTagBits, 31) - 1;
    this.candidates = Array.from({ length: instructionSlots }, () => new Prediction());

    if (!sharedTable) this.listTags = new InstanceTable(entries, 0, tagBits);
    else if (commonTable?.tags) {
      this.listTags = commonTable.tags;
      commonTable.onNewOwner = (entry) => this.forget(entry);
    } else throw new Error('two-hop has no reference prediction table to share');

    const listBits = VALID_BITS + (sharedTable ? 0 : this.listTags.tagBits) + storeTagBits;
    const sivtBits = VALID_BITS + storeTagBits - log2(valueEntries) + valueBits;
    this.storageBits =
      this.dist.storageBits + entries * listBits + this.confidence.storageBits + valueEntries * sivtBits;
  }

  predict(load: DataOp, out: Prediction): boolean {
    const entry = this.listTags.find(load);
    this.stats.reads++;
    if (entry !== Entry.None && this.list[entry] !== Writer.Unknown) {
      this.stats.reads++;
      this.sivt.read(this.list[entry], load, out);
      out.confidence = this.confidence.level(entry);
    }
    this.candidates[load.slot].copy(out);
    return out.hasCandidate && out.confidence >= this.confidence.threshold;
  }

  commit(load: DataOp, lo: number, hi: number): void {
    const candidate = this.candidates[load.slot];
    const storeTag = this.dist.writerOf(load.address);
    let entry = this.listTags.find(load);
    this.stats.reads++;
    if (entry === Entry.None) {
      // Only the RPT gives out a shared table's entries: it takes one for every load.
      if (storeTag === Writer.Unknown || this.sharesTags) return;
      entry = this.listTags.claim(load);
      this.forget(entry);
    }
    const trainsConfidence = candidate.hasCandidate && this.list[entry] !== Writer.Unknown;
    if (trainsConfidence) this.confidence.train(entry, this.sivt.isRight(candidate, load, lo, hi));
    if (storeTag !== Writer.Unknown) this.list[entry] = storeTag;
    if (trainsConfidence || storeTag !== Writer.Unknown) this.stats.writes++;
  }

  dispatchStore(store: DataOp): void {
    this.sivt.dispatch(store, pcKey(store.pc, this.valueEntries) & this.storeTagMask);
  }

  storeIssued(store: DataOp, lo: number, hi: number): void {
    this.stats.writes++;
    this.sivt.issue(store, lo, hi);
  }

  commitStore(store: DataOp, lo: number, hi: number): void {
    this.stats.writes++;
    this.dist.record(store.address, this.sivt.keyOf(store));
    this.sivt.commit(store, lo, hi);
  }

  squashStore(store: DataOp): void {
    this.sivt.squash(store);
  }

  private forget(entry: number): void {
    this.list[entry] = Writer.Unknown;
    this.confidence.reset(entry);
  }
}

/** What keeps a renaming predictor from sharing the address predictor's table, if it is meant to. */
export function sharedTableConflict(renaming: Selection, address: Selection): string | undefined {
  if (renaming.sharedTable !== true) return undefined;
  if (address.name !== 'rpt')
    return `renaming.sharedTable needs address = rpt, not ${address.name}. Choose rpt, or turn sharedTable off`;
  if (address.scope === 'stores')
    return 'renaming.sharedTable needs loads in the table. Set address.scope to loads or both';
  if (address.entries !== renaming.entries)
    return `renaming.sharedTable makes one table of two, so address.entries (${address.entries}) must equal renaming.entries (${renaming.entries})`;
  return undefined;
}

export const twoHop = dataPredictor({
  name: 'two-hop',
  description: 'The latest data of the store that last fed the load',
  paper: 'Sato, ACAC 1999, section 3.1; its timing and counter are unverified',
  parameters: PARAMETERS,
  conflict: confidenceConflict,
  create: (parameters, context: CommonTableContext) => new TwoHop(parameters, context),
});
