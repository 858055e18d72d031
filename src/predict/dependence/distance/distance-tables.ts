import { scramble } from '../../../base/scramble.js';
import { log2 } from '../../../base/word.js';
import { type MemoryOp, TableTraffic } from '../../contracts.js';

export const enum Entry {
  None = -1,
}

export interface TableShape {
  readonly entries: number;
  readonly tagBits: number;
}

const NO_TAG = -1;

/**
 * Tagged tables of store distances, each keyed by a load's PC and its own view of the history.
 * Entries are numbered through all the tables, so a predictor keeps its other fields in plain arrays.
 * One well-mixed hash gives set and tag, so they alias as often as their widths imply and no more.
 */
export class DistanceTables {
  readonly traffic = new TableTraffic();
  readonly count: number;
  /** The entries of all the tables. */
  readonly size: number;
  /** Of tags and distances. */
  readonly storageBits: number;
  readonly longestDistance: number;
  /** In stores back from the load, where 1 is the nearest and 0 is none. */
  readonly distances: Uint16Array;
  readonly tags: Int32Array;
  private readonly starts: Int32Array;
  private readonly setMasks: Int32Array;
  private readonly tagShifts: Int32Array;

  /** A later table goes before an earlier one. */
  constructor(
    shapes: readonly TableShape[],
    readonly ways: number,
    distanceBits: number,
    private readonly historyOf: (load: MemoryOp, table: number) => number,
  ) {
    this.count = shapes.length;
    this.starts = new Int32Array(this.count + 1);
    for (const [table, { entries }] of shapes.entries())
      this.starts[table + 1] = this.starts[table] + entries;
    this.size = this.starts[this.count];
    this.setMasks = Int32Array.from(shapes, ({ entries }) => entries / ways - 1);
    this.tagShifts = Int32Array.from(shapes, ({ tagBits }) => 32 - tagBits);
    this.storageBits = shapes.reduce(
      (bits, { entries, tagBits }) => bits + entries * (tagBits + distanceBits),
      0,
    );
    this.longestDistance = (1 << distanceBits) - 1;
    this.distances = new Uint16Array(this.size);
    this.tags = new Int32Array(this.size).fill(NO_TAG);
  }

  keyOf(load: MemoryOp, table: number): number {
    return scramble(
      (Math.imul((load.pc >>> 1) ^ (table << 26), 0x2545_f491) + this.historyOf(load, table)) | 0,
    );
  }

  /** The first of the `ways` entries that may hold a key. */
  setOf(table: number, key: number): number {
    return this.starts[table] + (key & this.setMasks[table]) * this.ways;
  }

  find(table: number, key: number): number {
    const tag = key >>> this.tagShifts[table];
    const first = this.setOf(table, key);
    for (let entry = first; entry < first + this.ways; entry++) if (this.tags[entry] === tag) return entry;
    return Entry.None;
  }

  /** The match in the latest table that has one. Hardware reads them all at once. */
  lookUp(load: MemoryOp): number {
    this.traffic.reads += this.count;
    for (let table = this.count - 1; table >= 0; table--) {
      const entry = this.find(table, this.keyOf(load, table));
      if (entry !== Entry.None) return entry;
    }
    return Entry.None;
  }

  /** It is -1 for `Entry.None`. */
  tableOf(entry: number): number {
    let table = -1;
    while (entry >= this.starts[table + 1]) table++;
    return table;
  }

  write(entry: number, table: number, key: number, distance: number): void {
    this.traffic.writes++;
    this.tags[entry] = key >>> this.tagShifts[table];
    this.distances[entry] = distance;
  }

  isEmpty(entry: number): boolean {
    return this.tags[entry] === NO_TAG;
  }

  erase(entry: number): void {
    this.tags[entry] = NO_TAG;
  }

  clear(): void {
    this.tags.fill(NO_TAG);
  }
}

/** Chooses the victim of a set: an empty entry, or else the least recently used. */
export class Recency {
  readonly storageBits: number;
  private readonly usedAt: Float64Array;
  private uses = 0;

  constructor(private readonly tables: DistanceTables) {
    this.storageBits = tables.size * log2(tables.ways);
    this.usedAt = new Float64Array(tables.size);
  }

  touch(entry: number): void {
    this.usedAt[entry] = ++this.uses;
  }

  victim(table: number, key: number): number {
    const { tables, usedAt } = this;
    const first = tables.setOf(table, key);
    let victim = first;
    for (let entry = first; entry < first + tables.ways; entry++) {
      if (tables.isEmpty(entry)) return entry;
      if (usedAt[entry] < usedAt[victim]) victim = entry;
    }
    return victim;
  }
}
