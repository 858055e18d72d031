/** Basic-block vectors, and their random projection onto a few dimensions. */
import { scramble } from '../../base/scramble.js';

export const DIMENSIONS = 15;

/** The instructions that an interval ran in each block. Blocks are numbered from 1, and ascend. */
export interface BlockVector {
  readonly blocks: Uint32Array;
  readonly counts: Uint32Array;
}

/**
 * A vector times the projection's matrix, and then its instructions. All are whole numbers, so the
 * projection of two intervals together is exactly the sum of theirs.
 */
export type Projected = Float64Array;

const ENTRY_BITS = 16;

/** The matrix is never stored: an entry is a hash of the seed, the block and the dimension. */
export function project({ blocks, counts }: BlockVector, seed: number): Projected {
  const sums = new Float64Array(DIMENSIONS + 1);
  const salt = scramble(~seed);
  for (let index = 0; index < blocks.length; index++) {
    const row = scramble(blocks[index] ^ salt);
    const count = counts[index];
    for (let dimension = 0; dimension < DIMENSIONS; dimension++)
      sums[dimension] += count * (scramble((row + dimension) | 0) >> (32 - ENTRY_BITS));
    sums[DIMENSIONS] += count;
  }
  return sums;
}

export const instructionsOf = (projected: Projected): number => projected[DIMENSIONS];

/** As if each vector had summed to 1, and the matrix's entries lay between -1 and 1. One point follows another. */
export function normalised(intervals: readonly Projected[]): Float64Array {
  const points = new Float64Array(intervals.length * DIMENSIONS);
  for (const [index, projected] of intervals.entries()) {
    const scale = instructionsOf(projected) * 2 ** (ENTRY_BITS - 1);
    for (let dimension = 0; dimension < DIMENSIONS; dimension++)
      points[index * DIMENSIONS + dimension] = projected[dimension] / scale;
  }
  return points;
}

export function vectorOf(counts: ReadonlyMap<number, number>): BlockVector {
  const blocks = Uint32Array.from(counts.keys()).sort();
  return { blocks, counts: blocks.map((block) => counts.get(block) ?? 0) };
}

export function sumOfVectors(...vectors: BlockVector[]): BlockVector {
  const sums = new Map<number, number>();
  for (const { blocks, counts } of vectors)
    for (const [index, block] of blocks.entries()) sums.set(block, (sums.get(block) ?? 0) + counts[index]);
  return vectorOf(sums);
}
