import { PC_BITS } from '../../../base/pc-index.js';
import { scramble } from '../../../base/scramble.js';
import { log2 } from '../../../base/word.js';
import type { MemoryOp, PredictorContext, TableTraffic } from '../../contracts.js';
import { Member, OrderedLists } from '../../parts/ordered-lists.js';

/** One dynamic dependence: a pair, and a tag that tells its instances apart. The object is reused. */
export class Edge {
  loadPc = 0;
  storePc = 0;
  tag = 0;
}

const enum Pool {
  Free,
  /** From the least recently used. */
  Replaceable,
}
const BUCKETS = 1024;

/**
 * A memory dependence synchronisation table (MDST): a fully associative pool of condition
 * variables. An empty entry is a load that waits for a signal, and a full one is a signal that
 * waits for a load.
 */
export class SynchronisationTable {
  /** The number of the store that filled the entry last consumed. */
  signaller = 0;
  private readonly loadPc: Int32Array;
  private readonly storePc: Int32Array;
  private readonly tag: Int32Array;
  /** An empty entry's load slot, or a full one's store number. */
  private readonly owner: Int32Array;
  /** Empty entries are in their loads' order; the lists of full ones follow theirs. */
  private readonly byEdge: OrderedLists;
  /** By load slot, and then by store slot. */
  private readonly byOwner: OrderedLists;
  private readonly pools: OrderedLists;

  constructor(
    private readonly entries: number,
    private readonly replacesEmpty: boolean,
    private readonly context: PredictorContext,
    private readonly traffic: TableTraffic,
  ) {
    this.loadPc = new Int32Array(entries);
    this.storePc = new Int32Array(entries);
    this.tag = new Int32Array(entries);
    this.owner = new Int32Array(entries);
    this.byEdge = new OrderedLists(2 * BUCKETS, entries);
    this.byOwner = new OrderedLists(context.loadSlots + context.storeSlots, entries);
    this.pools = new OrderedLists(2, entries);
    for (let entry = 0; entry < entries; entry++) this.pools.put(Pool.Free, entry);
  }

  /** A valid and a full bit, both PCs, both ids and the tag. */
  storageBits(tagBits: number): number {
    const { loadSlots, storeSlots } = this.context;
    return this.entries * (2 + 2 * PC_BITS + log2(loadSlots) + log2(storeSlots) + tagBits);
  }

  /** Frees the edge's full entry, if it has one, and sets `signaller`. */
  consume(edge: Edge): boolean {
    this.traffic.reads++;
    const entry = this.find(edge, true);
    if (entry === Member.None) return false;
    this.free(entry);
    this.signaller = this.owner[entry];
    return true;
  }

  /** Leaves an empty entry. Returns false if there is no room. */
  wait(edge: Edge, loadSlot: number, instructionNumber: number): boolean {
    const entry = this.claim(edge);
    if (entry === Member.None) return false;
    this.owner[entry] = loadSlot;
    this.byEdge.put(listOf(edge, false), entry, instructionNumber);
    this.byOwner.put(loadSlot, entry);
    if (this.replacesEmpty) this.pools.put(Pool.Replaceable, entry);
    else this.pools.remove(entry);
    return true;
  }

  /** Frees the entry of the edge's oldest waiting load and returns its slot, or else leaves a full entry. */
  signal(edge: Edge, store: MemoryOp): number {
    this.traffic.reads++;
    const empty = this.find(edge, false);
    if (empty !== Member.None) {
      this.free(empty);
      return this.owner[empty];
    }
    let entry = this.find(edge, true);
    if (entry === Member.None) entry = this.claim(edge);
    else this.traffic.writes++;
    if (entry === Member.None) return Member.None;
    this.owner[entry] = store.storeNumber;
    this.byEdge.put(listOf(edge, true), entry);
    this.byOwner.put(this.context.loadSlots + store.slot, entry);
    this.pools.put(Pool.Replaceable, entry);
    return Member.None;
  }

  freeLoad(loadSlot: number): void {
    this.freeAll(loadSlot);
  }

  freeStore(store: MemoryOp): void {
    this.freeAll(this.context.loadSlots + store.slot);
  }

  /** Its full entries stay for a later load, but no longer belong to its slot. */
  commitStore(store: MemoryOp): void {
    const { byOwner } = this;
    const list = this.context.loadSlots + store.slot;
    while (byOwner.first(list) !== Member.None) byOwner.remove(byOwner.first(list));
  }

  private find(edge: Edge, isFull: boolean): number {
    let entry = this.byEdge.first(listOf(edge, isFull));
    while (entry !== Member.None && !this.holds(entry, edge)) entry = this.byEdge.next(entry);
    return entry;
  }

  private holds(entry: number, { loadPc, storePc, tag }: Edge): boolean {
    return this.tag[entry] === tag && this.loadPc[entry] === loadPc && this.storePc[entry] === storePc;
  }

  private claim(edge: Edge): number {
    let entry = this.pools.first(Pool.Free);
    if (entry === Member.None) entry = this.pools.first(Pool.Replaceable);
    if (entry === Member.None) return entry;
    this.traffic.writes++;
    this.loadPc[entry] = edge.loadPc;
    this.storePc[entry] = edge.storePc;
    this.tag[entry] = edge.tag;
    return entry;
  }

  private freeAll(list: number): void {
    while (this.byOwner.first(list) !== Member.None) this.free(this.byOwner.first(list));
  }

  private free(entry: number): void {
    this.traffic.writes++;
    this.byEdge.remove(entry);
    this.byOwner.remove(entry);
    this.pools.put(Pool.Free, entry);
  }
}

function listOf({ loadPc, storePc, tag }: Edge, isFull: boolean): number {
  return (scramble(tag ^ (loadPc << 7) ^ (storePc << 15)) & (BUCKETS - 1)) + (isFull ? BUCKETS : 0);
}
