/**
 * Picks the intervals that stand for a program's phases: Hamerly, Perelman, Lau and Calder, "SimPoint 3.0:
 * Faster and More Flexible Program Analysis", 2005, with the defaults of their release 3.2. The random
 * numbers are not theirs. Of intervals that are equally near a centre it takes the middle one, where
 * they take the first, which is the one that finds the machine cold.
 */
import { SeededRandom, scramble } from '../../base/scramble.js';
import { assign, type Clustering, countOf, findCentres, pickPoints } from './k-means.js';
import { DIMENSIONS, normalised, type Projected } from './projection.js';

/** An interval to simulate, counted from 0, and the part of the program that it stands for. */
export interface Choice {
  readonly index: number;
  readonly weight: number;
}

const STARTS = 5;
/** The fewest clusters are taken whose score is this far from the worst seen toward the best. */
const THRESHOLD = 0.9;
/** Centres are found from no more intervals than this. */
const MOST_FITTED = 10_000;
/** Below this, a variance is rounding error: the intervals of each cluster are alike. */
const LEAST_VARIANCE = 1e-20;

/** The Bayesian information criterion, for spherical Gaussians that share a variance. More is better. */
export function scoreOf({ distances, sizes }: Clustering): number {
  const count = distances.length;
  const variance = distances.reduce((sum, distance) => sum + distance, 0) / (count * DIMENSIONS);
  const spread = (-count * DIMENSIONS * (Math.log(2 * Math.PI * Math.max(variance, LEAST_VARIANCE)) + 1)) / 2;
  const membership = sizes.reduce((sum, size) => (size === 0 ? sum : sum + size * Math.log(size / count)), 0);
  const parameters = sizes.length * (DIMENSIONS + 1);
  return spread + membership - (parameters / 2) * Math.log(count);
}

interface Trial {
  readonly clustering: Clustering;
  readonly score: number;
}

/** Searches for the number of clusters by halving. */
function cluster(points: Float64Array, mostClusters: number, seed: number): Clustering {
  const random = new SeededRandom(scramble(seed));
  const fitted = countOf(points) > MOST_FITTED ? pickPoints(points, MOST_FITTED, random) : points;
  const trials = new Map<number, Trial>();
  const attempt = (k: number): Trial => {
    const best = Array.from({ length: STARTS }, () => assign(points, findCentres(fitted, k, random)))
      .map((clustering) => ({ clustering, score: scoreOf(clustering) }))
      .reduce((best, trial) => (trial.score > best.score ? trial : best));
    trials.set(k, best);
    return best;
  };
  const isGood = ({ score }: Trial): boolean => {
    const scores = [...trials.values()].map((trial) => trial.score);
    return score - Math.min(...scores) >= THRESHOLD * (Math.max(...scores) - Math.min(...scores));
  };

  let [low, high] = [1, Math.min(mostClusters, countOf(fitted))];
  for (const k of new Set([low, high])) attempt(k);
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    attempt(middle);
    if ([...trials].some(([k, trial]) => k <= middle && isGood(trial))) high = middle;
    else low = middle;
  }
  const [[, fewest]] = [...trials].filter(([, trial]) => isGood(trial)).sort(([a], [b]) => a - b);
  return fewest.clustering;
}

/** In the order in which they run. */
export function pickSimpoints(intervals: readonly Projected[], mostClusters: number, seed: number): Choice[] {
  const { labels, distances, sizes } = cluster(normalised(intervals), mostClusters, seed);
  const nearest = Array.from(sizes, (): number[] => []);
  for (const [index, label] of labels.entries()) {
    const least = distances[nearest[label][0]] ?? Infinity;
    if (distances[index] < least) nearest[label] = [index];
    else if (distances[index] === least) nearest[label].push(index);
  }
  return nearest
    .flatMap((tied, label) =>
      tied.length === 0 ? [] : { index: tied[tied.length >> 1], weight: sizes[label] / labels.length },
    )
    .sort((a, b) => a.index - b.index);
}
