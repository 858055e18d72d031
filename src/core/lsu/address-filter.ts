import { isBefore, isWithin } from '../../base/position.js';

/**
 * For each hashed 8-byte word, the youngest queue position that has touched it. It bounds a queue
 * search, and mostly avoids it. Nothing is ever removed: a stale entry costs only a search.
 */
export class AddressFilter {
  private readonly youngest: Int32Array;
  private readonly mask: number;

  constructor(private readonly queueSlots: number) {
    this.youngest = new Int32Array(Math.max(1024, 16 * queueSlots));
    this.mask = this.youngest.length - 1;
  }

  record(address: number, size: number, position: number): void {
    this.recordWord(this.hash(address), position);
    if ((address & 7) + size > 8) this.recordWord(this.hash((address + 8) | 0), position);
  }

  /** Narrows the positions from `start` to `end` by returning an end past which none overlaps. */
  narrow(address: number, size: number, start: number, end: number): number {
    let found = this.endFor(this.hash(address), start);
    if ((address & 7) + size > 8) {
      const second = this.endFor(this.hash((address + 8) | 0), start);
      if (isBefore(found, second)) found = second;
    }
    return isBefore(found, end) ? found : end;
  }

  private hash(address: number): number {
    return ((address >>> 3) ^ (address >>> 15)) & this.mask;
  }

  private recordWord(index: number, position: number): void {
    if (!isWithin(this.youngest[index], position, position + this.queueSlots))
      this.youngest[index] = position;
  }

  private endFor(index: number, start: number): number {
    const position = this.youngest[index];
    // After a squash, a recorded position can lie up to a whole queue beyond one that replaced it.
    return isWithin(position, start, start + 2 * this.queueSlots) ? (position + 1) | 0 : start;
  }
}
