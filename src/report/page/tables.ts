/** The page's tables of figures. */
import { grouped } from '../../base/words.js';
import { type AnyRun, type Comparison, hasFailed } from '../../study/comparison.js';
import { NO_FIGURE } from '../format.js';
import { OBSERVER_HEADINGS, observerBlocks } from '../terminal/predictions.js';
import {
  type Block,
  type Column,
  figureColumns,
  labelColumns,
  meanBlock,
  programBlocks,
  spreadColumns,
  tableNotes,
} from '../terminal/table.js';
import { settingsByPoint } from '../variation.js';
import { type Content, tag } from './markup.js';

/** Words, which are set to the left. Any other entry is a figure. */
interface Label {
  readonly text: string;
  /** What it sorts by, if not by its text: 512 comes before 1K. */
  readonly order?: number;
}

type Entry = string | Label;

export const label = (text: string): Label => ({ text });

function dataCell(entry: Entry): Content {
  if (typeof entry === 'string') return tag('td', {}, entry);
  return tag('td', { class: 'words', 'data-order': entry.order?.toString() }, entry.text);
}

export function table(id: string, headings: readonly string[], rows: readonly (readonly Entry[])[]): Content {
  const header = headings.map((heading, column) =>
    tag('th', { scope: 'col', class: typeof rows[0][column] === 'string' ? undefined : 'words' }, heading),
  );
  const body = rows.map((row) => [tag('tr', {}, row.map(dataCell)), '\n']);
  return tag(
    'div',
    { class: 'scrolls' },
    tag('table', { id }, tag('thead', {}, tag('tr', {}, header)), tag('tbody', {}, body)),
  );
}

export function resultTables(comparison: Comparison<AnyRun>): Content {
  const [keys, ...values] = labelColumns(comparison);
  const machines = settingsByPoint(comparison);
  const figures = figureColumns(comparison);
  const ofMeans = [...figures, ...spreadColumns(comparison)];
  const headingsOf = (columns: readonly Column[]): string[] => [
    '#',
    ...keys,
    ...columns.map(({ heading }) => heading.join(' ').trim()),
  ];
  const rowOf = ({ cells }: Block, point: number, columns: readonly Column[]): Entry[] => [
    String(point + 1),
    ...values[point].map((text, column) => {
      const resolved = machines[point].get(keys[column]);
      return { text, order: typeof resolved === 'number' ? resolved : undefined };
    }),
    ...columns.map(({ figure, hasWords }) => (hasWords ? label(figure(cells[point])) : figure(cells[point]))),
  ];
  const runRows = programBlocks(comparison).flatMap((block) =>
    block.programs[0].map((run, point) => [
      label(block.name + block.caution),
      ...rowOf(block, point, figures),
      ...(hasFailed(run) ? [NO_FIGURE, NO_FIGURE] : [run.instructions, run.cycles].map(grouped)),
    ]),
  );
  const mean = meanBlock(comparison);
  const observers = observerBlocks(comparison).flatMap((block) =>
    block.rows.map(([name, ...rest]) => [label(name), label(block.label), ...rest]),
  );
  return [
    tag('p', { class: 'note' }, tableNotes(comparison, 'configuration 1')),
    mean && [
      tag('h3', {}, `The ${mean.name}${mean.caution}`),
      table(
        'means',
        headingsOf(ofMeans),
        values.map((_, point) => rowOf(mean, point, ofMeans)),
      ),
    ],
    tag('h3', {}, 'Each run'),
    table('runs', ['program', ...headingsOf(figures), 'instructions', 'cycles'], runRows),
    observers.length > 0 && [
      tag('h3', {}, 'Observers'),
      table('observers', ['observer', 'at', ...OBSERVER_HEADINGS], observers),
    ],
  ];
}
