import { onHost } from './compilable.js';

const doubled = onHost(
  (items: Int32Array): Int32Array => {
    const longer = new Int32Array(2 * items.length);
    longer.set(items);
    return longer;
  },
  { returns: () => [new Int32Array(0)] },
);

/** A list of int32s that can grow in compiled code, as a plain array cannot. It never gives memory back. */
export class IntList {
  count = 0;
  private items: Int32Array = new Int32Array(8);

  at(index: number): number {
    return this.items[index];
  }

  set(index: number, value: number): void {
    this.items[index] = value;
  }

  push(value: number): void {
    if (this.count === this.items.length) this.items = doubled(this.items);
    this.items[this.count++] = value;
  }

  pop(): number {
    return this.items[--this.count];
  }

  clear(): void {
    this.count = 0;
  }

  /** The first place of a value, or -1. */
  indexOf(value: number): number {
    for (let index = 0; index < this.count; index++) if (this.items[index] === (value | 0)) return index;
    return -1;
  }

  /** Keeps the order of the others. */
  removeAt(index: number): void {
    this.count--;
    for (let at = index; at < this.count; at++) this.items[at] = this.items[at + 1];
  }
}
