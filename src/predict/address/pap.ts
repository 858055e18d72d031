/**
 * Path-based address prediction: the address that this load had after the same loads. It is looked up at
 * fetch, and trained when a load has its address, so out of order and on wrong paths too.
 * Sheikh, Cain and Damodaran, "Load Value Prediction via Path-based Address Prediction", MICRO 2017,
 * section 3.1 and table 4. The paper says only that index and tag XOR the PC's low bits with the folded
 * history: which bits is our choice. An entry's way is refreshed by each load that hits it. See also
 * `LoadPath`, for fetch groups.
 */
import { pcIndex } from '../../base/pc-index.js';
import { choice, count, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import type { DataContext, DataOp } from '../data-contract.js';
import { bitsFor } from '../parts/confidence/contract.js';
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
  Way,
} from '../parts/fetch-addresses.js';
import { GROUP_PARAMETERS, LoadPath, type LoadPlace } from '../parts/load-path.js';
import { fold, RepeatTable } from '../parts/repeat-table.js';

export const SIZE_BITS = 2;

export const PAP_PARAMETERS = {
  entries: powerOfTwo(1024, 1, 1 << 20, 'Entries in the address prediction table, which is direct-mapped'),
  tagBits: TAG_BITS,
  historyBits: count(16, 0, 30, 'Loads in the path history, a bit for each'),
  allocation: choice(
    ['unconfident', 'always'],
    "Whether a load that misses lowers the entry's confidence, and replaces it only at 0 (policy 2), or replaces it at once (policy 1)",
  ),
  addressBits: ADDRESS_BITS,
  ...GROUP_PARAMETERS,
  ...confidenceAfter([1, 2, 4]),
};
export type PapParameters = ValuesOf<typeof PAP_PARAMETERS>;

export class PathAddressTable implements AddressTables {
  readonly storageBits: number;
  /** An entry's word is its address, and its size. */
  private readonly table: RepeatTable;
  private readonly ways: Int16Array;
  private readonly indexBits: number;
  private readonly tagBits: number;
  private readonly historyMask: number;
  /** By slot: where it was looked up. */
  private readonly entryOf: Int32Array;
  private readonly tagOf: Int32Array;

  /** With `cacheWays`, each entry has a field for the way. */
  constructor(parameters: PapParameters, { instructionSlots, stats }: DataContext, cacheWays = 1) {
    const { entries, tagBits } = parameters;
    const wordBits = parameters.addressBits + SIZE_BITS + bitsFor(cacheWays - 1);
    const protectsConfident = parameters.allocation === 'unconfident';
    this.table = new RepeatTable({ entries, tagBits, wordBits, protectsConfident }, parameters, stats);
    this.storageBits = this.table.storageBits;
    this.ways = new Int16Array(entries).fill(Way.Any);
    this.indexBits = log2(entries);
    this.tagBits = tagBits;
    this.historyMask = (1 << parameters.historyBits) - 1;
    this.entryOf = new Int32Array(instructionSlots);
    this.tagOf = new Int32Array(instructionSlots);
  }

  lookUp({ slot }: DataOp, place: LoadPlace, out: AddressPrediction): boolean {
    const { groupPc, ordinal } = place;
    const history = place.history & this.historyMask;
    const entry = pcIndex(groupPc + 4 * ordinal, this.ways.length) ^ fold(history, this.indexBits);
    // In other units than the index, so that a group's second load is not taken for the next group's first.
    const tag = ((groupPc >>> 1) + ordinal) ^ fold(history, this.tagBits);
    this.entryOf[slot] = entry;
    this.tagOf[slot] = tag;
    const isConfident = this.table.read(entry, tag, out);
    out.size = out.hi;
    out.hi = 0;
    out.way = this.ways[entry];
    return isConfident;
  }

  execute({ slot, size }: DataOp, address: number): void {
    this.table.train(this.entryOf[slot], this.tagOf[slot], address | 0, size);
  }

  noteWay({ slot }: DataOp, way: number): void {
    const entry = this.entryOf[slot];
    if (this.table.holds(entry, this.tagOf[slot])) this.ways[entry] = way;
  }
}

export const pap = dataPredictor({
  name: 'pap',
  description: 'The address that it had after the same loads',
  paper: 'Sheikh, Cain and Damodaran, MICRO 2017, section 3.1',
  parameters: PAP_PARAMETERS,
  isForLoadsOnly: true,
  without: DISPATCH_FILTERS,
  conflict: confidenceConflict,
  create: (parameters, context: DataContext) =>
    new FetchAddresses(new PathAddressTable(parameters, context), new LoadPath(parameters, context), context),
});
