/** What a comparison is going to do, and how far it has come. */
import { printable } from '../../base/printable.js';
import { pointLabel } from '../../study/comparison.js';
import type { ListedRun } from '../../study/runs/planned-comparison.js';
import type { CompareProgress } from '../../study/runs/progress.js';
import { millions } from '../format.js';

const BAR_WIDTH = 16;
const STATES = { stored: 'stored', new: 'to run', same: 'repeat' };

function duration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return minutes < 100 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function progressLine({ finished, runs, instructions, secondsLeft }: CompareProgress): string {
  const bar = '#'.repeat(Math.floor((BAR_WIDTH * finished) / runs)).padEnd(BAR_WIDTH, '.');
  return [
    `[${bar}] ${finished} of ${runs} runs done`,
    ...(secondsLeft === null ? [] : [`${duration(secondsLeft)} left`]),
    ...(instructions === 0 ? [] : [millions(instructions)]),
  ].join(', ');
}

export function runList(runs: readonly ListedRun[]): string {
  const width = runs.reduce((most, { program }) => Math.max(most, printable(program).length), 0);
  const lines = runs.map(({ program, point, state }) =>
    `${STATES[state]}  ${printable(program).padEnd(width)}  ${printable(pointLabel(point))}`.trimEnd(),
  );
  const count = (wanted: ListedRun['state']): number => runs.filter(({ state }) => state === wanted).length;
  const repeats = count('same') === 0 ? '' : `, ${count('same')} on the same machine as another`;
  const total = `${runs.length} ${runs.length === 1 ? 'run' : 'runs'}`;
  return `${lines.join('\n')}\n\n${total}: ${count('new')} to simulate, ${count('stored')} in the store${repeats}\n`;
}
