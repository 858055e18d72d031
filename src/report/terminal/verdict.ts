/** The guard's verdict in words and rows, for the terminal, Markdown and the page. */
import { printable } from '../../base/printable.js';
import { grouped } from '../../base/words.js';
import { columns, listed, NO_FIGURE } from '../format.js';
import type { Check, Verdict } from '../guard.js';

export const CHECK_HEADINGS = ['run', 'baseline cycles', 'cycles', 'change', 'instructions', 'verdict'];

/** Rounding never makes a change look like none. */
function change(before: number, after: number): string {
  if (after === before) return '0%';
  if (before === 0) return NO_FIGURE;
  const size = (100 * Math.abs(after - before)) / before;
  return `${after > before ? '+' : '-'}${size.toFixed(Math.max(2, -Math.floor(Math.log10(size))))}%`;
}

export function checkRow(check: Check): string[] {
  const { label, outcome } = check;
  if (outcome === 'not compared') return [label, NO_FIGURE, NO_FIGURE, NO_FIGURE, NO_FIGURE, outcome];
  const { before, after } = check;
  const changes = [change(before.cycles, after.cycles), change(before.instructions, after.instructions)];
  return [label, grouped(before.cycles), grouped(after.cycles), ...changes, outcome];
}

/** It holds nothing that the user named, so it needs no escaping. */
export function headline({ guard: { tolerance }, hasPassed, checks }: Verdict): string {
  const share = (count: number): string =>
    `${count} of ${checks.length} ${checks.length === 1 ? 'run' : 'runs'}`;
  const [slower, uncompared] = (['slower', 'not compared'] as const).map(
    (wanted) => checks.filter(({ outcome }) => outcome === wanted).length,
  );
  if (hasPassed)
    return `Passed: cycles are at most ${tolerance.text} over the baseline in ${share(checks.length)}.`;
  if (uncompared === checks.length) return 'Failed: no run could be compared with the baseline.';
  return `Failed: ${[
    ...(slower > 0 ? [`cycles grew by more than ${tolerance.text} in ${share(slower)}`] : []),
    ...(uncompared > 0 ? [`${share(uncompared)} could not be compared`] : []),
  ].join(', and ')}.`;
}

/** A sentence for each run that is slower, and for each reason why some were not compared. */
export function complaints({ checks }: Verdict): string[] {
  const slower = checks
    .filter(({ outcome }) => outcome === 'slower')
    .map(checkRow)
    .map(
      ([label, before, after, cycles, instructions]) =>
        `${label} is slower: cycles ${cycles}, from ${before} to ${after}; instructions ${instructions}.`,
    );
  const labelsByReason = new Map<string, string[]>();
  for (const check of checks) {
    if (check.outcome === 'not compared')
      labelsByReason.set(check.reason, [...(labelsByReason.get(check.reason) ?? []), check.label]);
  }
  const uncompared = [...labelsByReason].map(
    ([reason, labels]) =>
      `${listed(labels)} ${labels.length === 1 ? 'was' : 'were'} not compared: ${reason}.`,
  );
  return [...slower, ...uncompared];
}

/** A failure's headline goes to the log, as an error. */
export function verdictTable(verdict: Verdict): string {
  const { guard, checks, hasPassed } = verdict;
  const rows = columns([CHECK_HEADINGS, ...checks.map(checkRow)], {
    colAligns: ['left', 'right', 'right', 'right', 'right', 'left'],
  });
  return `\nagainst ${printable(guard.path)}\n${[...rows, ...(hasPassed ? [headline(verdict)] : [])].join('\n')}\n`;
}
