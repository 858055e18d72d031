import { onHost, rarely } from './compilable.js';

const FIRST_SLOTS = 1024;
const zeros = onHost((length: number) => new Int32Array(length), { returns: () => [new Int32Array(0)] });

/** A hash table of int32s that can grow in compiled code, as a `Map` cannot. A key that is absent has the value 0. */
export class IntMap {
  /** Pairs of a key and its value. At most half are taken. */
  private pairs: Int32Array = new Int32Array(2 * FIRST_SLOTS);
  private count = 0;

  get(key: number): number {
    return this.pairs[this.placeOf(key) + 1];
  }

  /** The value must not be 0. */
  set(key: number, value: number): void {
    if (this.get(key) === 0 && 4 * ++this.count > this.pairs.length) this.grow();
    this.put(key, value);
  }

  clear(): void {
    this.pairs.fill(0);
    this.count = 0;
  }

  private placeOf(key: number): number {
    const { pairs } = this;
    const mask = pairs.length - 2;
    let at = (Math.imul(key, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (pairs[at] !== (key | 0) && pairs[at + 1] !== 0) at = (at + 2) & mask;
    return at;
  }

  private put(key: number, value: number): void {
    const at = this.placeOf(key);
    this.pairs[at] = key;
    this.pairs[at + 1] = value;
  }

  private grow(): void {
    rarely();
    const old = this.pairs;
    this.pairs = zeros(2 * old.length);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.put(old[at], old[at + 1]);
  }
}
