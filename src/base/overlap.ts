/** A bit for each byte of the first range that the second one covers. Sizes are at most 8. */
export function overlap(address: number, size: number, otherAddress: number, otherSize: number): number {
  const offset = (otherAddress - address) | 0;
  if (offset >= size || offset + otherSize <= 0) return 0;
  const other = (1 << otherSize) - 1;
  return (offset >= 0 ? other << offset : other >> -offset) & ((1 << size) - 1);
}
