import { PC_BITS, pcIndex } from '../../../base/pc-index.js';
import { SeededRandom } from '../../../base/scramble.js';
import { Member, OrderedLists } from '../../parts/ordered-lists.js';

const BUCKETS = 4096;

/**
 * A memory dependence prediction table (MDPT): a fully associative store of pairs of a load's and
 * a store's PC, which either PC finds. Callers keep any other fields.
 */
export class PairTable {
  readonly storageBits: number;
  readonly loadPc: Int32Array;
  readonly storePc: Int32Array;
  private readonly byLoad: OrderedLists;
  private readonly byStore: OrderedLists;
  /** One list, from the least recently used. */
  private readonly byUse: OrderedLists;
  private readonly random = new SeededRandom();
  private used = 0;

  constructor(
    private readonly entries: number,
    private readonly replacement: 'lru' | 'random',
  ) {
    this.storageBits = entries * (1 + 2 * PC_BITS);
    this.loadPc = new Int32Array(entries);
    this.storePc = new Int32Array(entries);
    this.byLoad = new OrderedLists(BUCKETS, entries);
    this.byStore = new OrderedLists(BUCKETS, entries);
    this.byUse = new OrderedLists(1, entries);
  }

  firstOfLoad(pc: number): number {
    return matchFrom(this.byLoad.first(pcIndex(pc, BUCKETS)), this.byLoad, this.loadPc, pc);
  }

  nextOfLoad(pair: number): number {
    return matchFrom(this.byLoad.next(pair), this.byLoad, this.loadPc, this.loadPc[pair]);
  }

  firstOfStore(pc: number): number {
    return matchFrom(this.byStore.first(pcIndex(pc, BUCKETS)), this.byStore, this.storePc, pc);
  }

  nextOfStore(pair: number): number {
    return matchFrom(this.byStore.next(pair), this.byStore, this.storePc, this.storePc[pair]);
  }

  find(loadPc: number, storePc: number): number {
    let pair = this.firstOfLoad(loadPc);
    while (pair !== Member.None && this.storePc[pair] !== (storePc | 0)) pair = this.nextOfLoad(pair);
    return pair;
  }

  /** Makes a pair the most recently used. */
  touch(pair: number): void {
    this.byUse.put(0, pair);
  }

  /** Takes an entry for a pair that has none. */
  claim(loadPc: number, storePc: number): number {
    const pair = this.used < this.entries ? this.used++ : this.victim();
    this.loadPc[pair] = loadPc;
    this.storePc[pair] = storePc;
    this.byLoad.put(pcIndex(loadPc, BUCKETS), pair);
    this.byStore.put(pcIndex(storePc, BUCKETS), pair);
    this.touch(pair);
    return pair;
  }

  private victim(): number {
    return this.replacement === 'lru' ? this.byUse.first(0) : this.random.below(this.entries);
  }
}

function matchFrom(start: number, lists: OrderedLists, pcs: Int32Array, pc: number): number {
  let pair = start;
  while (pair !== Member.None && pcs[pair] !== (pc | 0)) pair = lists.next(pair);
  return pair;
}
