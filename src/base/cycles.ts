/**
 * Storage for cycle numbers, all 0. An Int32Array would overflow in a long run, and a Float64Array
 * would spread doubles through the core; a plain array holds small integers until it has to widen.
 */
export function cycleArray(length: number): number[] {
  return new Array<number>(length).fill(0);
}

/** The index of the earliest cycle: of several like resources, the one that is free first. */
export function earliest(cycles: readonly number[]): number {
  let best = 0;
  for (let index = 1; index < cycles.length; index++) if (cycles[index] < cycles[best]) best = index;
  return best;
}
