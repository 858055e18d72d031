/** A comparison as a table for a terminal: a block for each program, and one for them all. */

import { printable } from '../../base/printable.js';
import { lengthOf } from '../../core/stats/statistics.js';
import { faultMessage } from '../../run/result.js';
import { type AnyRun, type Comparison, pointLabel, runsByProgram } from '../../study/comparison.js';
import { columns, wrap } from '../format.js';
import { cellsByPoint, hasCounts, isReference } from '../measures.js';
import { CHANGES_NOTE, CHANGES_TITLE, changeLines, profileChanges } from '../profile-changes.js';
import { observerTable } from './predictions.js';
import {
  failures,
  figureColumns,
  labelColumns,
  meanBlock,
  programBlocks,
  spreadColumns,
  tableNotes,
} from './table.js';

/** Beside the means there is no room for this, so it is a table of its own. */
function spreadLines(comparison: Comparison<AnyRun>, [labelHeadings, ...labels]: string[][]): string[] {
  const spread = spreadColumns(comparison);
  if (spread.length === 0) return [];
  const rows = cellsByPoint(comparison).flatMap((cell, point) =>
    isReference(cell) ? [] : [[...labels[point], ...spread.map(({ figure }) => figure(cell))]],
  );
  const headings = [...labelHeadings, ...spread.map(({ heading }) => heading[1])];
  return ['', 'speedup across the programs', ...columns([headings, ...rows])];
}

/** `labels` has the heading, and then the words for each point. */
function layOut(comparison: Comparison<AnyRun>, [labelHeadings, ...labels]: string[][]): string[] {
  const mean = meanBlock(comparison);
  const blocks = [...programBlocks(comparison), ...(mean ? [mean] : [])];
  const figures = figureColumns(comparison);
  const rows = blocks.flatMap(({ cells }) =>
    labels.map((label, point) => [...label, ...figures.map(({ figure }) => figure(cells[point]))]),
  );
  const headings = [0, 1].map((line) => [
    ...labelHeadings.map((heading) => (line === 1 ? heading : '')),
    ...figures.map(({ heading }) => heading[line]),
  ]);
  const colAligns = [...labelHeadings.map(() => 'left' as const), ...figures.map(() => 'right' as const)];
  const [upper, lower, ...lines] = columns([...headings, ...rows], { colAligns });

  // The headings come again over the mean, since a long table has scrolled them away by then.
  return blocks.flatMap((block, index) => [
    ...(index > 0 ? [''] : []),
    block.name + block.caution,
    ...(index === 0 || block === mean ? [upper, lower].filter(Boolean) : []),
    ...lines.slice(index * labels.length, (index + 1) * labels.length),
  ]);
}

export function comparisonTable(comparison: Comparison<AnyRun>, width: number, profileRows?: number): string {
  const { points } = comparison;
  const [named, numbered] = [
    labelColumns(comparison),
    [['point'], ...points.map((_, index) => [`#${index + 1}`])],
  ];
  let isNumbered = false;
  // If the settings do not fit beside the figures, the points are numbered and listed apart.
  const lines = [layOut, spreadLines].flatMap((draw) => {
    const drawn = draw(comparison, named);
    isNumbered ||= drawn.some((line) => line.length > width);
    return isNumbered ? draw(comparison, numbered) : drawn;
  });
  if (isNumbered)
    lines.push(
      '',
      ...points.flatMap((point, index) => wrap(`#${index + 1}: ${printable(pointLabel(point))}`, width)),
    );
  const causes = failures(comparison);
  const changes = profileChanges(comparison, profileRows).flatMap((change) => ['', ...changeLines(change)]);
  return `${[
    ...lines,
    ...observerTable(comparison),
    ...(causes.length > 0 ? ['', ...causes] : []),
    '',
    ...wrap(tableNotes(comparison), Math.min(width, 80)),
    ...(changes.length > 0
      ? ['', ...wrap(`${CHANGES_TITLE}. ${CHANGES_NOTE}`, Math.min(width, 80)), ...changes]
      : []),
  ].join('\n')}\n`;
}

export function guestCaveats(comparison: Comparison<AnyRun>): string[] {
  return runsByProgram(comparison).flatMap((all) => {
    const name = printable(all[0].program);
    const runs = all.filter(hasCounts);
    const fault = runs.find((run) => run.fault)?.fault;
    if (fault) return `${name}: ${printable(faultMessage(fault))}`;
    const nonZeroExit = runs.find(({ exitCode }) => exitCode !== 0);
    if (nonZeroExit)
      return `${name} exited with status ${nonZeroExit.exitCode}; "specula exec" shows its output`;
    const lengths = runs.map(lengthOf);
    if (lengths.every((length) => length === lengths[0])) return [];
    return `${name} ran different instructions at different points, as a program that reads the cycle counter may`;
  });
}

/** What a reader must know before trusting the table. */
export function comparisonCaveats(comparison: Comparison<AnyRun>): string[] {
  return [...failures(comparison), ...guestCaveats(comparison)];
}
