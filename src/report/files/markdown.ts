/** A comparison in GitHub's Markdown, for a pull request: the verdict and the means first, and the rest folded. */
import { printable } from '../../base/printable.js';
import type { AnyRun, Comparison } from '../../study/comparison.js';
import { shellWords } from '../format.js';
import type { Verdict } from '../guard.js';
import { CHANGES_NOTE, CHANGES_TITLE, profileChanges } from '../profile-changes.js';
import { comparisonCaveats } from '../terminal/comparison.js';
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
import { CHECK_HEADINGS, checkRow, complaints, headline } from '../terminal/verdict.js';
import { code, paragraph, prose } from './markdown-text.js';

function fenced(text: string): string {
  const longest = Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longest + 1);
  return `${fence}\n${printable(text)}\n${fence}`;
}

const first =
  (count: number) =>
  (column: number): boolean =>
    column < count;

/** Some columns hold the user's words, and the rest figures. */
function table(
  headings: readonly string[],
  rows: readonly string[][],
  hasWords: (column: number) => boolean,
): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [
    line(headings.map(prose)),
    line(headings.map((_, index) => (hasWords(index) ? ':--' : '--:'))),
    ...rows.map((row) => line(row.map((cell, index) => (hasWords(index) ? code(cell) : prose(cell))))),
  ].join('\n');
}

const folded = (summary: string, body: string): string =>
  `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;

const list = (items: readonly string[]): string => items.map((item) => `- ${code(item)}`).join('\n');

function verdictParts(verdict: Verdict): string[] {
  const { guard, checks, notes } = verdict;
  return [
    `**${headline(verdict)}** The baseline is ${code(guard.path)}.`,
    list([...complaints(verdict), ...notes]),
    folded('Each run against the baseline', table(CHECK_HEADINGS, checks.map(checkRow), first(1))),
  ];
}

function resultParts(comparison: Comparison<AnyRun>): string[] {
  const [keys, ...labels] = labelColumns(comparison);
  const figures = figureColumns(comparison);
  const headingsOf = (columns: readonly Column[]): string[] => [
    ...keys,
    ...columns.map(({ heading }) => heading.join(' ')),
  ];
  const rowsOf = ({ cells }: Block, columns: readonly Column[]): string[][] =>
    labels.map((label, point) => [...label, ...columns.map(({ figure }) => figure(cells[point]))]);

  const programs = programBlocks(comparison);
  const mean = meanBlock(comparison);
  const lead = mean ?? programs[0];
  const leading = [...figures, ...spreadColumns(comparison)];
  const hasWords = (column: number): boolean =>
    column < keys.length || !!leading[column - keys.length].hasWords;
  const parts = [
    (mean ? `**${mean.name}**` : code(lead.name)) + lead.caution,
    table(headingsOf(leading), rowsOf(lead, leading), hasWords),
  ];
  if (!mean) return parts;
  const rows = programs.flatMap((block) =>
    rowsOf(block, figures).map((row) => [block.name + block.caution, ...row]),
  );
  return [
    ...parts,
    folded('Each program', table(['program', ...headingsOf(figures)], rows, first(keys.length + 1))),
  ];
}

export function comparisonMarkdown(
  comparison: Comparison<AnyRun>,
  verdict?: Verdict,
  profileRows?: number,
): string {
  const { title, description, host } = comparison;
  const caveats = comparisonCaveats(comparison);
  const observers = observerBlocks(comparison).flatMap(({ label, rows }) =>
    rows.map((row) => [label, ...row]),
  );
  const changes = profileChanges(comparison, profileRows).flatMap(({ title: runs, summary, tables }) => [
    `${code(runs)}: ${summary}`,
    ...tables.map(({ headings, rows }) => table(headings, rows, (column) => column === headings.length - 1)),
  ]);
  const parts = [
    `### ${prose(title ?? 'Specula')}`,
    paragraph(description ?? ''),
    ...(verdict ? verdictParts(verdict) : []),
    caveats.length > 0 && `**Warnings**\n\n${list(caveats)}`,
    ...resultParts(comparison),
    observers.length > 0 &&
      folded('Observers', table(['at', 'observer', ...OBSERVER_HEADINGS], observers, first(2))),
    changes.length > 0 && folded(CHANGES_TITLE, [CHANGES_NOTE, ...changes].join('\n\n')),
    `<sub>${prose(tableNotes(comparison))}</sub>`,
    host?.command && fenced(shellWords(['specula', ...host.command])),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
