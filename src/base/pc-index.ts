/** The width of a full tag: a 64-bit PC, whose lowest bit is always 0. */
export const PC_BITS = 63;

/**
 * A direct-mapped table's entry for a PC; `entries` is a power of two. Bit 1 flips the top index
 * bit, so 4-byte code uses the whole table and neighbouring 2-byte instructions stay apart.
 */
export function pcIndex(pc: number, entries: number): number {
  return ((pc >>> 2) ^ (pc & 2 ? entries >> 1 : 0)) & (entries - 1);
}

/** For a table of any size: the same if it is a power of two, and otherwise the PC modulo the size. */
export function pcIndexOrModulo(pc: number, entries: number): number {
  return (entries & (entries - 1)) === 0 ? pcIndex(pc, entries) : (pc >>> 1) % entries;
}

/** A 31-bit key, different for each PC, whose low bits choose a set as `pcIndex` would. */
export function pcKey(pc: number, sets: number): number {
  return (pc >>> 2) ^ (pc & 2 ? (1 << 30) | (sets >> 1) : 0);
}
