/** Numbers from 0 up to 1, by xorshift. The generators use only exact arithmetic, so every host makes the same files. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export const below = (random, bound) => Math.floor(random() * bound);

/** Draws ranks from 0 up to `count` by Zipf's law: the chance of rank r goes as 1 / (r + offset). */
export function zipf(random, count, offset) {
  let total = 0;
  const ends = Float64Array.from({ length: count }, (_, rank) => (total += 1 / (rank + offset)));
  return () => {
    const target = random() * total;
    let [low, high] = [0, count - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] <= target) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}

/** Shuffles `items` in place, by Fisher and Yates's method. */
export function shuffled(random, items) {
  for (let last = items.length - 1; last > 0; last--) {
    const other = below(random, last + 1);
    [items[last], items[other]] = [items[other], items[last]];
  }
  return items;
}
