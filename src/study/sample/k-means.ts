/** Lloyd's k-means, over points that follow one another in an array. */
import type { SeededRandom } from '../../base/scramble.js';
import { DIMENSIONS } from './projection.js';

const MOST_ITERATIONS = 100;

export interface Clustering {
  /** For each point: its cluster, and the square of its distance from that cluster's centre. */
  readonly labels: Int32Array;
  readonly distances: Float64Array;
  /** For each cluster, its points. It may have none. */
  readonly sizes: Int32Array;
}

export const countOf = (points: Float64Array): number => points.length / DIMENSIONS;

/** So many different points, picked at random. */
export function pickPoints(points: Float64Array, count: number, random: SeededRandom): Float64Array {
  const picked = new Set<number>();
  while (picked.size < count) picked.add(random.below(countOf(points)));
  const copy = new Float64Array(count * DIMENSIONS);
  for (const [index, point] of [...picked].entries())
    copy.set(points.subarray(point * DIMENSIONS, (point + 1) * DIMENSIONS), index * DIMENSIONS);
  return copy;
}

/** Gives each point to the nearest centre. */
export function assign(points: Float64Array, centres: Float64Array): Clustering {
  const labels = new Int32Array(countOf(points));
  const distances = new Float64Array(labels.length);
  const sizes = new Int32Array(countOf(centres));
  for (let point = 0; point < labels.length; point++) {
    let least = Infinity;
    for (let centre = 0; centre < sizes.length; centre++) {
      let distance = 0;
      for (let dimension = 0; dimension < DIMENSIONS && distance < least; dimension++) {
        const gap = points[point * DIMENSIONS + dimension] - centres[centre * DIMENSIONS + dimension];
        distance += gap * gap;
      }
      if (distance >= least) continue;
      least = distance;
      labels[point] = centre;
    }
    distances[point] = least;
    sizes[labels[point]]++;
  }
  return { labels, distances, sizes };
}

/** The centres at which the points settle, from `k` of them picked at random. */
export function findCentres(points: Float64Array, k: number, random: SeededRandom): Float64Array {
  let centres = pickPoints(points, k, random);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const before = centres;
    centres = meansOf(points, assign(points, before), before);
    if (centres.every((coordinate, index) => coordinate === before[index])) break;
  }
  return centres;
}

/** An empty cluster keeps its centre. */
function meansOf(points: Float64Array, { labels, sizes }: Clustering, centres: Float64Array): Float64Array {
  const sums = new Float64Array(centres.length);
  for (let point = 0; point < labels.length; point++) {
    for (let dimension = 0; dimension < DIMENSIONS; dimension++)
      sums[labels[point] * DIMENSIONS + dimension] += points[point * DIMENSIONS + dimension];
  }
  return sums.map((sum, index) => {
    const size = sizes[Math.floor(index / DIMENSIONS)];
    return size === 0 ? centres[index] : sum / size;
  });
}
