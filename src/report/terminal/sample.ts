/** What a summary and a table say of a sampled result. */
import { grouped } from '../../base/words.js';
import type { Estimate, Sample, SampledResult } from '../../study/sample/result.js';
import { columns, NO_FIGURE, percent } from '../format.js';

/** More would scroll the summary away. The JSON has them all. */
const MOST_LISTED = 60;

/** A program that was too short to sample has one interval, of everything. */
export const isEstimate = ({ sample, instructions }: SampledResult): boolean =>
  sample.intervals.length > 1 || sample.interval < instructions;

const withMargin = ({ value, margin }: Estimate): string =>
  margin === null ? value.toFixed(3) : `${value.toFixed(3)} ±${marginText(margin)}`;

/** Rounding never makes a margin look like none. */
export function marginText(margin: number): string {
  return Number.isNaN(margin) ? NO_FIGURE : (margin > 0 ? Math.max(margin, 0.001) : 0).toFixed(3);
}

export function sampleRows({ sample, instructions }: SampledResult): string[][] {
  const { method, intervals, population, interval, cpi, simulated } = sample;
  const [branches, functional, core] = [sample.branchWarmup, sample.functionalWarmup, sample.warmup].map(
    grouped,
  );
  return [
    [
      'estimated by',
      `${method}, ${grouped(intervals.length)} of ${grouped(population)} intervals of ${grouped(interval)} instructions`,
    ],
    ['warm-up', `${branches} for branches, ${functional} functional, ${core} on the core`],
    ['on the core', `${grouped(simulated)} instructions, ${percent(simulated, instructions)} of the run`],
    ['CPI', `${withMargin(cpi)}${cpi.margin === null ? '' : ', with 95% confidence'}`],
  ];
}

export function intervalTable({ intervals }: Sample): string[] {
  if (intervals.length > MOST_LISTED) return [];
  const rows = intervals.map(({ index, start, instructions, cycles, weight, cycleShare }) => [
    grouped(index),
    grouped(start),
    percent(weight, 1),
    (cycles / instructions).toFixed(3),
    percent(cycleShare, 1),
  ]);
  const headings = ['interval', 'starts at', 'weight', 'CPI', 'share of cycles'];
  return columns([headings, ...rows], { colAligns: headings.map(() => 'right') });
}
