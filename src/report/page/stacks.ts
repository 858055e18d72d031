/** CPI stacks: cycles per instruction, by what commit was waiting for. */
import * as Plot from '@observablehq/plot';
import type { AnyRun } from '../../study/comparison.js';
import { hasTiming } from '../measures.js';
import { CAUSE_LABELS, CAUSES, type Cause, cpiStackOf } from '../terminal/cpi-stack.js';
import { programBlocks, threePlaces } from '../terminal/table.js';
import { STACK } from './colours.js';
import { AXIS, barRows, FIGURE_WIDTH, type Figure, figure, key, plot } from './figure.js';
import { absence, fitted, indicesOf, type Subject, scopeNotes } from './subject.js';

/** A stack for each of more runs would make the page too heavy to send. */
const MOST_RUNS = 1000;

/** The arithmetic mean, since only then do the parts add up to the whole. */
function meanCpi(runs: readonly AnyRun[], cause: Cause): number {
  const cpiOf = (run: AnyRun): number =>
    hasTiming(run) ? (cpiStackOf(run)?.[cause] ?? NaN) / run.instructions : NaN;
  return runs.reduce((sum, run) => sum + cpiOf(run), 0) / runs.length;
}

/** `rows` has the runs behind each bar. */
function stackFigure(
  id: string,
  title: string,
  notes: readonly string[],
  names: readonly string[],
  rows: readonly (readonly AnyRun[])[],
): Figure {
  const parts = rows.flatMap((runs, row) =>
    CAUSES.map((cause) => ({ row, cause, cpi: meanCpi(runs, cause) })),
  );
  const totals = rows.map((runs) => CAUSES.reduce((sum, cause) => sum + meanCpi(runs, cause), 0));
  const wordFor = (row: number): string =>
    Number.isFinite(totals[row]) ? threePlaces(totals[row]) : absence({ runs: rows[row], baselines: [] });
  const drawing = plot({
    ...barRows(names),
    x: {
      domain: [0, Math.max(0.1, ...totals.filter(Number.isFinite))],
      nice: true,
      ...AXIS,
      label: 'cycles per instruction',
    },
    color: { domain: CAUSES, range: STACK },
    marks: [
      Plot.barX(
        parts.filter(({ row, cpi }) => cpi > 0 && Number.isFinite(totals[row])),
        {
          y: 'row',
          x: 'cpi',
          fill: 'cause',
          stroke: 'white',
          strokeWidth: 0.5,
          title: ({ cause, cpi }) => `${CAUSE_LABELS[cause as Cause]}: ${threePlaces(cpi)}`,
        },
      ),
      Plot.text(indicesOf(rows), {
        y: (row) => row,
        text: wordFor,
        frameAnchor: 'right',
        textAnchor: 'start',
        dx: 16,
      }),
    ],
  });
  const entries = CAUSES.map((cause, index) => ({ label: CAUSE_LABELS[cause], colour: STACK[index] }));
  return figure(id, title, notes, [key(entries, FIGURE_WIDTH), drawing]);
}

const hasStacks = ({ comparison }: Subject): boolean =>
  comparison.runs.some((run) => hasTiming(run) && cpiStackOf(run));

/** Without one, a single figure shows every run. */
const hasGrid = ({ cells, programs }: Subject): boolean => cells.length > 1 && programs.length > 1;

export function stackFigures(subject: Subject): Figure[] {
  const { cells, names, programs, programNames } = subject;
  if (!hasStacks(subject)) return [];
  if (cells.length === 1)
    return [stackFigure('cpi', 'CPI stack', scopeNotes(subject, 'On'), programNames, programs)];
  const notes = scopeNotes(subject, 'Arithmetic mean of');
  return [
    stackFigure(
      'cpi',
      'CPI stack',
      notes,
      names,
      cells.map(({ runs }) => runs),
    ),
  ];
}

/** Why stacks that a reader would look for are not there. */
export function whyNoStacks(subject: Subject): string | undefined {
  const { runs } = subject.comparison;
  if (!runs.some(hasTiming)) return 'No run has a CPI stack, as all failed or faulted.';
  if (!hasStacks(subject))
    return 'These results are from a release that counted no CPI stacks. Simulate again for those.';
  if (hasGrid(subject) && runs.length > MOST_RUNS)
    return `With over ${MOST_RUNS} runs, each program's own stacks are left to --csv.`;
  return undefined;
}

export function programStackFigures(subject: Subject): Figure[] {
  const { comparison, names } = subject;
  if (!hasGrid(subject) || whyNoStacks(subject)) return [];
  return programBlocks(comparison).map(({ name, caution, programs: one, cells }, index) => {
    const notes = scopeNotes({ ...subject, programs: one, scope: fitted(name) + caution }, 'On');
    const rows = cells.map(({ runs }) => runs);
    return stackFigure(`cpi-${index + 1}`, `CPI stack of ${fitted(name)}`, notes, names, rows);
  });
}
