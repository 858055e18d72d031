/**
 * Correlated address prediction: a load buffer holds a hash of each load's last few base addresses, which
 * indexes a link table, shared by all loads, that holds the base that came next. A base is an address less
 * the signed low byte of its offset, so loads of different fields of one node share its links.
 * Bekerman et al., "Correlated Load-Address Predictors", ISCA 1999, as described and sized by Sheikh, Cain
 * and Damodaran, "Load Value Prediction via Path-based Address Prediction", MICRO 2017, sections 2.2 and
 * 5.2.3 and table 4. They give no update rules: the hash and the use of the offset are recalled from the
 * original, and unverified, and its guards against pollution are left out.
 * Histories are updated speculatively at fetch with each link, and are trained and repaired as
 * `SequencePredictor` says. The load's own PC indexes the buffer: fetch groups only limit which loads are
 * looked up. A link holds a whole base, but `storageBits` counts 8 bits less, as table 4 does.
 */
import { count, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { narrowed } from '../../base/word.js';
import type { DataContext, DataOp, Prediction } from '../data-contract.js';
import { confidenceConflict } from '../parts/confidence/schemes.js';
import { dataPredictor } from '../parts/definition.js';
import {
  ADDRESS_BITS,
  type AddressPrediction,
  type AddressTables,
  confidenceAfter,
  DISPATCH_FILTERS,
  FetchAddresses,
  TAG_BITS,
} from '../parts/fetch-addresses.js';
import { GROUP_PARAMETERS, LoadPath, type LoadPlace } from '../parts/load-path.js';
import { fold } from '../parts/repeat-table.js';
import { type Sequence, SequencePredictor } from '../parts/sequence-predictor.js';

const OFFSET_BITS = 8;
/** No history or tag is negative. */
const UNKNOWN = -1;

export const CAP_PARAMETERS = {
  entries: powerOfTwo(1024, 1, 1 << 20, 'Entries in the load buffer, which is direct-mapped'),
  linkEntries: powerOfTwo(1024, 1, 1 << 20, 'Entries in the link table, which is direct-mapped'),
  tagBits: TAG_BITS,
  historyBits: count(16, 1, 30, "Bits in the hash of a load's past bases"),
  historyShift: count(4, 1, 30, 'Bits by which each base shifts the older ones out of that hash'),
  addressBits: ADDRESS_BITS,
  ...GROUP_PARAMETERS,
  ...confidenceAfter([1, 8, 15]),
};
type Parameters = ValuesOf<typeof CAP_PARAMETERS>;

class LinkSequence implements Sequence {
  readonly storageBits: number;
  readonly tables = 2;
  private readonly historyBits: number;
  private readonly historyShift: number;
  /** A link's tag is the top of the history, as its index is the bottom. */
  private readonly tagShift: number;
  /** By entry: the committed history, and the speculative one, which is unknown after a link has missed. */
  private readonly committed: Int32Array;
  private readonly speculative: Int32Array;
  private readonly needsRepair: Uint8Array;
  private readonly linkTags: Int32Array;
  private readonly links: Int32Array;

  constructor({ entries, linkEntries, tagBits, historyBits, historyShift, addressBits }: Parameters) {
    this.storageBits =
      entries * (OFFSET_BITS + historyBits) + linkEntries * (tagBits + addressBits - OFFSET_BITS);
    this.historyBits = historyBits;
    this.historyShift = historyShift;
    this.tagShift = Math.max(0, historyBits - tagBits);
    this.committed = new Int32Array(entries);
    this.speculative = new Int32Array(entries);
    this.needsRepair = new Uint8Array(entries);
    this.linkTags = new Int32Array(linkEntries).fill(UNKNOWN);
    this.links = new Int32Array(linkEntries);
  }

  allocate(entry: number, base: number): void {
    this.committed[entry] = this.after(0, base);
  }

  train(entry: number, base: number): void {
    const history = this.committed[entry];
    const link = history & (this.links.length - 1);
    this.linkTags[link] = history >>> this.tagShift;
    this.links[link] = base;
    this.committed[entry] = this.after(history, base);
  }

  predict(entry: number, ahead: number, out: Prediction): void {
    if (this.needsRepair[entry] === 1) {
      this.needsRepair[entry] = 0;
      this.speculative[entry] = this.committed[entry];
      for (let left = ahead; left > 0 && this.advance(entry) !== UNKNOWN; ) left--;
    }
    const link = this.advance(entry);
    if (link !== UNKNOWN) out.offer(this.links[link], 0);
  }

  repair(entry: number): void {
    this.needsRepair[entry] = 1;
  }

  /** Takes the speculative history one link further, and returns that link. */
  private advance(entry: number): number {
    const history = this.speculative[entry];
    const link = history & (this.links.length - 1);
    const hits = history !== UNKNOWN && this.linkTags[link] === history >>> this.tagShift;
    this.speculative[entry] = hits ? this.after(history, this.links[link]) : UNKNOWN;
    return hits ? link : UNKNOWN;
  }

  private after(history: number, base: number): number {
    const { historyBits } = this;
    return ((history << this.historyShift) ^ fold(base >>> 2, historyBits)) & ((1 << historyBits) - 1);
  }
}

const offsetOf = (op: DataOp): number => narrowed(op.offset, OFFSET_BITS);

export class CorrelatedAddressTables implements AddressTables {
  readonly storageBits: number;
  private readonly bases: SequencePredictor;

  constructor(parameters: Parameters, context: DataContext) {
    const sequence = new LinkSequence(parameters);
    this.bases = new SequencePredictor(sequence, { ...parameters, update: 'predict' }, context);
    this.storageBits = this.bases.storageBits;
  }

  lookUp(op: DataOp, _place: LoadPlace, out: AddressPrediction): boolean {
    const isConfident = this.bases.predict(op, out);
    out.lo = (out.lo + offsetOf(op)) | 0;
    out.size = op.size;
    return isConfident;
  }

  execute(op: DataOp, address: number): void {
    this.bases.verify(op, (address - offsetOf(op)) | 0, 0);
  }

  commit(op: DataOp, address: number): void {
    this.bases.commit(op, (address - offsetOf(op)) | 0, 0);
  }

  squash(op: DataOp): void {
    this.bases.squash(op);
  }
}

export const cap = dataPredictor({
  name: 'cap',
  description: 'The address that followed the last four, in any load that has walked the same nodes',
  paper: 'Bekerman et al., ISCA 1999, as described by Sheikh et al., MICRO 2017; update rules unverified',
  parameters: CAP_PARAMETERS,
  isForLoadsOnly: true,
  without: DISPATCH_FILTERS,
  conflict: confidenceConflict,
  create: (parameters, context: DataContext) =>
    new FetchAddresses(
      new CorrelatedAddressTables(parameters, context),
      new LoadPath(parameters, context),
      context,
    ),
});
