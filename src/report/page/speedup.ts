/** Speedup over the first point: the mean of each configuration, and each program's own. */
import * as Plot from '@observablehq/plot';
import { type Cell, cellOf, hasMargin, speedupMargin, speedupOf } from '../measures.js';
import { threePlaces } from '../terminal/table.js';
import { FAINT, GAIN, LOSS, SERIES } from './colours.js';
import {
  AXIS,
  barRows,
  type Drawing,
  FIGURE_WIDTH,
  type Figure,
  figure,
  key,
  plot,
  ROW_HEIGHT,
} from './figure.js';
import { absence, baselineNote, indicesOf, type Subject, scopeNotes } from './subject.js';
import { widestOf } from './text-size.js';

const CELL_WIDTH = 40;
/** More would be thinner than can be told apart. */
const MOST_BARS = 110;
const MEAN = 'geomean';

interface Speedup {
  readonly point: number;
  /** The mean comes after the programs. */
  readonly program: number;
  readonly speedup: number;
  readonly margin: number;
  readonly cell: Cell;
}

function speedupsOf({ programs, cells }: Subject): Speedup[] {
  return [...programs.map((runs) => [runs]), programs].flatMap((some, program) =>
    cells.map((_, point) => {
      const cell = cellOf(some, point);
      const margin = cell.runs.some(hasMargin) ? speedupMargin(cell) : NaN;
      return { point, program, cell, speedup: speedupOf(cell), margin };
    }),
  );
}

const isKnown = ({ speedup }: Speedup): boolean => !Number.isNaN(speedup);
const wordFor = (each: Speedup): string => (isKnown(each) ? threePlaces(each.speedup) : absence(each.cell));
const low = ({ speedup, margin }: Speedup): number => speedup - margin;
const high = ({ speedup, margin }: Speedup): number => speedup + margin;

/** It spans at least a few percent, so that noise does not look like a gain. */
export function speedupDomain(values: readonly number[]): [number, number] {
  const known = values.filter(Number.isFinite);
  const least = known.reduce((a, b) => Math.min(a, b), 1);
  return [least, known.reduce((a, b) => Math.max(a, b), Math.max(1, least + 0.02))];
}

const domainOf = (all: readonly Speedup[]): [number, number] =>
  speedupDomain(all.flatMap((each) => [each.speedup, low(each), high(each)]));

const marginNotes = (all: readonly Speedup[]): string[] =>
  all.some(({ margin }) => margin > 0) ? ['Whiskers are 95% confidence intervals.'] : [];

function meanFigure(subject: Subject, all: readonly Speedup[]): Figure {
  const { programs, names } = subject;
  const means = all.filter(({ program }) => program === programs.length);
  const drawing = plot({
    ...barRows(names),
    x: {
      domain: domainOf(means),
      nice: true,
      inset: 6,
      ...AXIS,
      label: 'speedup',
    },
    color: { type: 'identity' },
    marks: [
      Plot.barX(means.filter(isKnown), {
        y: 'point',
        x1: 1,
        x2: 'speedup',
        fill: ({ speedup }) => (speedup < 1 ? LOSS : GAIN),
      }),
      Plot.ruleX([1]),
      Plot.ruleY(means, { y: 'point', x1: low, x2: high, marker: 'tick', strokeWidth: 1.5 }),
      Plot.text(means, { y: 'point', text: wordFor, frameAnchor: 'right', textAnchor: 'start', dx: 16 }),
    ],
  });
  const notes = [
    ...scopeNotes(subject, 'Geometric mean of'),
    baselineNote(subject),

    ...marginNotes(means),
  ];
  return figure('speedup', 'Speedup', notes, [drawing]);
}

/** Names that do not fit under their columns are slanted. */
function programAxis(
  names: readonly string[],
  room: number,
): { height: number; overhang: number; options: Plot.ScaleOptions } {
  const isSlanted = widestOf(names) > room - 4;
  const overhang = isSlanted ? Math.ceil(0.72 * widestOf(names)) : 0;
  return {
    height: overhang + 24,
    overhang,
    options: {
      domain: indicesOf(names),
      label: null,
      tickSize: 0,
      tickFormat: (index) => names[index],
      tickRotate: isSlanted ? -45 : 0,
    },
  };
}

function groupedBars({ names }: Subject, columns: readonly string[], bars: readonly Speedup[]): Drawing[] {
  const width = Math.min(FIGURE_WIDTH, Math.max(560, 36 * bars.length));
  const axis = programAxis(columns, (width - 60) / columns.length);
  const at = { fx: 'program', x: 'point' };
  const drawing = plot({
    width,
    height: 250 + axis.height,
    marginTop: 12,
    marginBottom: axis.height,
    marginLeft: Math.max(66, axis.overhang),
    marginRight: 2,
    fx: { ...axis.options, axis: 'bottom', padding: 0.18 },
    x: { type: 'band', domain: indicesOf(names).slice(1), axis: null, padding: 0.08, round: false },
    y: {
      domain: domainOf(bars),
      nice: true,
      ticks: 6,
      ...AXIS,
      label: 'speedup',
    },
    color: { type: 'identity' },
    marks: [
      Plot.barY(bars.filter(isKnown), {
        ...at,
        y1: 1,
        y2: 'speedup',
        fill: ({ point }) => SERIES[point - 1],
        title: (bar) => `${columns[bar.program]}, ${names[bar.point]}: ${wordFor(bar)}`,
      }),
      Plot.ruleY([1]),
      Plot.ruleX(bars, { ...at, y1: low, y2: high }),
      Plot.text(
        bars.filter((bar) => !isKnown(bar)),
        { ...at, frameAnchor: 'middle', text: wordFor, rotate: -90, fontSize: 9, fill: FAINT },
      ),
    ],
  });
  const entries = names.slice(1).map((label, index) => ({ label, colour: SERIES[index] }));
  return [key(entries, width), drawing];
}

function heatMap({ names }: Subject, columns: readonly string[], cells: readonly Speedup[]): Drawing {
  const axis = programAxis(columns, CELL_WIDTH);
  const marginLeft = Math.max(widestOf(names) + 12, axis.overhang);
  // Half the speed is as deep a colour as twice the speed.
  const strengthOf = ({ speedup }: Speedup): number => Math.log(speedup);
  const most = cells.filter(isKnown).reduce((a, cell) => Math.max(a, Math.abs(strengthOf(cell))), 0.05);
  const at = { x: 'program', y: 'point' };
  const isMean = ({ program }: Speedup): boolean => program === columns.length - 1;
  const figures = (some: readonly Speedup[], fontWeight: string): Plot.Markish =>
    Plot.text(some, { ...at, text: wordFor, fontSize: 10, fontWeight });
  return plot({
    width: Math.max(marginLeft + columns.length * CELL_WIDTH, 420),
    height: (names.length - 1) * ROW_HEIGHT + axis.height + 4,
    marginTop: 4,
    marginBottom: axis.height,
    marginLeft,
    marginRight: 0,
    x: { ...axis.options, type: 'band', padding: 0 },
    y: {
      type: 'band',
      domain: indicesOf(names).slice(1),
      padding: 0,
      label: null,
      tickSize: 0,
      tickFormat: (point) => names[point],
    },
    // A root keeps one outlier from washing out the rest. The darkest ends are left out, for the black figures.
    color: { type: 'sqrt', scheme: 'RdBu', domain: [-most, most], range: [0.2, 0.8] },
    marks: [
      Plot.cell(cells.filter(isKnown), { ...at, fill: strengthOf, inset: 0.5 }),
      figures(
        cells.filter((cell) => !isMean(cell)),
        'normal',
      ),
      figures(cells.filter(isMean), 'bold'),
    ],
  });
}

function programFigure(subject: Subject, all: readonly Speedup[]): Figure {
  const columns = [...subject.programNames, MEAN];
  const shown = all.filter(({ point }) => point > 0);
  const hasBars = subject.names.length - 1 <= SERIES.length && shown.length <= MOST_BARS;
  return figure(
    'speedup-by-program',
    'Speedup of each program',
    [
      ...scopeNotes(subject, 'On'),
      baselineNote(subject),
      ...(hasBars ? marginNotes(shown) : ['Blue is faster, and red is slower.']),
    ],
    hasBars ? groupedBars(subject, columns, shown) : [heatMap(subject, columns, shown)],
  );
}

export function speedupFigures(subject: Subject): Figure[] {
  if (subject.names.length === 1) return [];
  const all = speedupsOf(subject);
  return [meanFigure(subject, all), ...(subject.programs.length > 1 ? [programFigure(subject, all)] : [])];
}
