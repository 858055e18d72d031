import { ringCapacity, type Word } from '../../base/word.js';
import type { DataOp, Prediction } from '../data-contract.js';

/** No key is negative. */
const NO_KEY = -1;

/** A store from its dispatch until the loads that may have read it have committed. */
class Write implements Word {
  lo = 0;
  hi = 0;
  storeNumber = 0;
  key = 0;
  hasData = false;
  /** The store that wrote the entry before it, if that is still in flight. */
  older = 0;
}

/**
 * The table through which a renaming predictor passes stores' data to loads. A key's low bits are its
 * entry, and any others are a tag. The stores in flight lie over what has been committed, so a squash
 * uncovers what was there before.
 */
export class StoredValues {
  private readonly keys: Int32Array;
  private readonly los: Int32Array;
  private readonly his: Int32Array;
  /** By entry: how many stores in flight write it, and the number of the youngest. */
  private readonly inFlight: Int32Array;
  private readonly youngest: Int32Array;
  /** A ring by store number. */
  private readonly writes: Write[];
  private readonly spareBits: number;
  private readonly scratch: Word = { lo: 0, hi: 0 };

  /**
   * With `links`, a store takes its entry at dispatch and stands for its data; without, it writes the data
   * when it issues. A value of fewer than 64 `valueBits`, which must be at least 32, is read back with its
   * sign extended.
   */
  constructor(
    entries: number,
    slots: number,
    private readonly links: boolean,
    valueBits = 64,
  ) {
    this.keys = new Int32Array(entries).fill(NO_KEY);
    this.los = new Int32Array(entries);
    this.his = new Int32Array(entries);
    this.inFlight = new Int32Array(entries);
    this.youngest = new Int32Array(entries);
    // A load at commit may name a store that is a window older, while a window of younger ones is in flight.
    this.writes = Array.from({ length: ringCapacity(2 * slots) }, () => new Write());
    this.spareBits = 64 - valueBits;
  }

  dispatch({ storeNumber }: DataOp, key: number): void {
    const write = this.writeOf(storeNumber);
    const entry = this.entryOf(key);
    write.storeNumber = storeNumber;
    write.key = key;
    write.hasData = false;
    write.older = this.youngest[entry];
    this.youngest[entry] = storeNumber;
    this.inFlight[entry]++;
  }

  issue({ storeNumber }: DataOp, lo: number, hi: number): void {
    const write = this.writeOf(storeNumber);
    write.lo = lo;
    write.hi = hi;
    write.hasData = true;
  }

  commit(store: DataOp, lo: number, hi: number): void {
    const key = this.keyOf(store);
    this.issue(store, lo, hi);
    this.inFlight[this.entryOf(key)]--;
    this.set(key, lo, hi);
  }

  squash({ storeNumber }: DataOp): void {
    const { key, older } = this.writeOf(storeNumber);
    this.youngest[this.entryOf(key)] = older;
    this.inFlight[this.entryOf(key)]--;
  }

  keyOf({ storeNumber }: DataOp): number {
    return this.writeOf(storeNumber).key;
  }

  /** Writes a value beneath any stores in flight. */
  set(key: number, lo: number, hi: number): void {
    const entry = this.entryOf(key);
    this.keys[entry] = key;
    this.los[entry] = lo;
    this.his[entry] = hi;
  }

  /** Offers what the load would make of the entry, unless that has another tag or has never been written. */
  read(key: number, load: DataOp, out: Prediction): void {
    const entry = this.entryOf(key);
    let write = this.writeOf(this.youngest[entry]);
    for (let left = this.inFlight[entry]; left > 0; left--, write = this.writeOf(write.older)) {
      if (!write.hasData && !this.links) continue;
      if (write.key !== key) return;
      if (write.hasData) this.offer(write.lo, write.hi, load, out);
      else out.link(write.storeNumber);
      return;
    }
    if (this.keys[entry] === key) this.offer(this.los[entry], this.his[entry], load, out);
  }

  /** Whether what `read` offered can be verified yet. By the load's commit, it can. */
  isKnown(prediction: Prediction): boolean {
    return !prediction.isLink || this.writeOf(prediction.storeNumber).hasData;
  }

  isRight(prediction: Prediction, load: DataOp, lo: number, hi: number): boolean {
    if (!prediction.isLink) return prediction.is(lo, hi);
    const { scratch } = this;
    const write = this.writeOf(prediction.storeNumber);
    scratch.lo = write.lo;
    scratch.hi = write.hi;
    load.extend(scratch);
    return scratch.lo === lo && scratch.hi === hi;
  }

  private offer(lo: number, hi: number, load: DataOp, out: Prediction): void {
    const { spareBits } = this;
    out.offer(lo, spareBits === 32 ? lo >> 31 : (hi << spareBits) >> spareBits);
    load.extend(out);
  }

  private entryOf(key: number): number {
    return key & (this.keys.length - 1);
  }

  private writeOf(storeNumber: number): Write {
    return this.writes[storeNumber & (this.writes.length - 1)];
  }
}
