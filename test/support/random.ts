/** A seeded generator, so that a failure can be repeated. */
export function randomFrom(seed) {
  let state = BigInt(seed);
  const word = () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    const mixed = BigInt.asUintN(64, (state ^ (state >> 31n)) * 0xd6e8feb86659fd93n);
    return mixed ^ (mixed >> 32n);
  };
  const between = (low, high) => low + Number(word() % BigInt(high - low + 1));
  return {
    word,
    between,
    pick: (items) => items[between(0, items.length - 1)],
    chance: (odds) => between(0, 999) < 1000 * odds,
  };
}
