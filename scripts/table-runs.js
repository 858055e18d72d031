/** What the pages of measured tables share. */
import { geometricMean } from '../bench/measure.js';
import { list } from '../dist/index.js';

export const sum = (runs, count) => runs.reduce((total, run) => total + count(run), 0);
export const table = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

export const namesOf = (kind) =>
  list()
    .predictors.filter((predictor) => predictor.kind === kind && predictor.name !== 'none')
    .map(({ name }) => name);

export const methodText = ({ prewarm, warmup, limit }) =>
  `Each of the ten [Debian programs](../suites.md) skips as many instructions as the suite says, and the last ${prewarm} of those\n` +
  `[warm the machine](../usage.md#slices-and-warming). It then runs ${warmup} on the core before the ${limit} that are measured.`;

export function signed(speedup) {
  const text = Math.abs(100 * (speedup - 1)).toFixed(1);
  return text === '0.0' ? text : `${speedup < 1 ? '-' : '+'}${text}`;
}

export const speedupsOf = (runs, baselines) => runs.map((run, index) => baselines[index].cycles / run.cycles);

/** The mean gain, and the gains of the worst and the best program. */
export function gainsOf(runs, baselines) {
  const speedups = speedupsOf(runs, baselines);
  return [geometricMean(speedups), Math.min(...speedups), Math.max(...speedups)].map(signed);
}

/** Runs the Debian programs on all the machines in one study. Returns a function from a machine to its runs. */
export async function runsOn(compare, slice, machines) {
  const byName = new Map(machines.map((set) => [JSON.stringify(set), set]));
  const configurations = [...byName].map(([name, set]) => ({ name, ...set }));
  const { points, runs } = await compare({ programs: ['suite:debian'], ...slice, configurations });
  const failed = runs.find(({ exitCode }) => exitCode !== 0);
  if (failed) throw new Error(`${failed.program} exited with status ${failed.exitCode}`);
  return (set) => runs.filter((_, at) => points[at % points.length].configuration === JSON.stringify(set));
}
