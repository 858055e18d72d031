/** What sampling chooses when it is not told, from the instructions that are to be estimated. */

/** Sampling fewer than this saves little or no time, so they are all simulated. */
export const FEWEST_SAMPLED = 50e6;

const SHORTEST_INTERVAL = 250e3;
/** A block's count must fit in 32 bits. */
export const LONGEST_INTERVAL = 4.096e9;
/** A path takes about a byte of memory for each instruction. */
export const LONGEST_BRANCH_WARMUP = 500e6;
/** It is even, so that they can be joined in pairs. */
const MOST_INTERVALS = 4000;

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);
const roughly = (count: number): number => Number(count.toPrecision(2));

/** For `simpoint`: 250k, 500k, 1M, 2M and so on. */
export function intervalFor(instructions: number): number {
  let interval = SHORTEST_INTERVAL;
  while (instructions >= MOST_INTERVALS * interval && interval < LONGEST_INTERVAL) interval *= 2;
  return interval;
}

/**
 * An interval with its warm-up costs as much as three or four million instructions of a full run, so a short run
 * cannot afford SimPoint's own default of 30.
 */
export const mostClustersFor = (instructions: number): number =>
  clamp(Math.floor(instructions / 50e6), 10, 30);

/** Intervals differ mostly by phase, so many short ones say more than a few long ones. */
export const periodicIntervalFor = (instructions: number): number =>
  Math.min(intervalFor(instructions) / 4, 1e6);

export const periodicCountFor = (instructions: number): number =>
  clamp(Math.floor(instructions / 100e6), 50, 1000);

/** The warm-ups of all `count` intervals together take a fixed part of the run, within bounds. */
export const warmupFor = (instructions: number, count: number): number =>
  roughly(clamp((0.005 * instructions) / count, 250e3, 10e6));

export const functionalWarmupFor = (instructions: number, count: number): number =>
  roughly(clamp((0.005 * instructions) / count, 250e3, 5e6));

/** A branch predictor learns for far longer than anything else that a snapshot lacks, and is the cheapest to warm. */
export const branchWarmupFor = (instructions: number, count: number): number =>
  roughly(clamp((0.3 * instructions) / count, 10e6, 50e6));
