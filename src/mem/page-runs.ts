/** Pages that follow one another. */
export interface PageRun {
  readonly first: number;
  readonly count: number;
}

export interface MarkedRun extends PageRun {
  readonly value: number;
}

/** The longest runs of a table by page in which the masked bits are the same, and not all zero. */
export function runsOf(table: Uint8Array, mask: number): MarkedRun[] {
  const runs: MarkedRun[] = [];
  for (let first = 0, end = 1; first < table.length; first = end++) {
    const value = table[first] & mask;
    while (end < table.length && (table[end] & mask) === value) end++;
    if (value !== 0) runs.push({ first, count: end - first, value });
  }
  return runs;
}
