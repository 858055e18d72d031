export const enum Lookup {
  Miss = -1,
}

/** Keys are at most 31 bits wide, so this is none of them. */
const EMPTY = -1;

/** A set-associative store of keys with least-recently-used replacement. Callers keep the data. */
export class LruTable {
  readonly entries: number;
  private readonly keys: Int32Array;
  private readonly lastUse: Float64Array;
  /** Each set's most recently used entry: most look-ups end there. */
  private readonly newest: Int32Array;
  private uses = 0;
  /** The key that the last `claim` displaced, or -1. */
  evicted = EMPTY;

  constructor(
    private readonly sets: number,
    private readonly ways: number,
  ) {
    this.entries = sets * ways;
    this.keys = new Int32Array(this.entries).fill(EMPTY);
    this.lastUse = new Float64Array(this.entries);
    this.newest = new Int32Array(sets).map((_, set) => set * ways);
  }

  /** The entry that holds a key, which becomes the most recently used. */
  find(key: number): number {
    const set = this.setOf(key);
    const newest = this.newest[set];
    if (this.keys[newest] === key) return newest;
    const entry = this.search(set, key);
    if (entry !== Lookup.Miss) this.touch(set, entry);
    return entry;
  }

  /** Looks without changing the order of replacement. */
  peek(key: number): number {
    return this.search(this.setOf(key), key);
  }

  /** Gives an absent key the least recently used entry of its set. */
  claim(key: number): number {
    const set = this.setOf(key);
    const first = set * this.ways;
    let victim = first;
    for (let entry = first + 1; entry < first + this.ways; entry++) {
      if (this.lastUse[entry] < this.lastUse[victim]) victim = entry;
    }
    this.evicted = this.keys[victim];
    this.keys[victim] = key;
    this.touch(set, victim);
    return victim;
  }

  findOrClaim(key: number): number {
    const entry = this.find(key);
    return entry === Lookup.Miss ? this.claim(key) : entry;
  }

  clear(): void {
    this.keys.fill(EMPTY);
    this.lastUse.fill(0);
  }

  private setOf(key: number): number {
    const { sets } = this;
    return (sets & (sets - 1)) === 0 ? key & (sets - 1) : key % sets;
  }

  private search(set: number, key: number): number {
    const { keys, ways } = this;
    for (let entry = set * ways, end = entry + ways; entry < end; entry++)
      if (keys[entry] === key) return entry;
    return Lookup.Miss;
  }

  private touch(set: number, entry: number): void {
    this.newest[set] = entry;
    this.lastUse[entry] = ++this.uses;
  }
}
