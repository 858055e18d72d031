/** Speedup over each point's reference: the mean of each configuration, and each program's own. */
import * as Plot from '@observablehq/plot';
import { type Cell, cellOf, isReference, type Spread } from '../measures.js';
import { intervalText, threePlaces } from '../terminal/table.js';
import { FAINT, GAIN, INK, LOSS, SERIES } from './colours.js';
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
import { absence, baselineNote, indicesOf, type Subject, scopeNotes, speedupLabel } from './subject.js';
import { widestOf } from './text-size.js';
import { domainOf, type Estimate, estimateOf, whiskerNotes, whiskers } from './whiskers.js';

const CELL_WIDTH = 40;
/** More would be thinner than can be told apart. */
const MOST_BARS = 110;
const MEAN = 'geomean';
/** For the speedup at the right of its bar. */
const FIGURE_ROOM = 70;
const HEADING_ROOM = 16;
const LEAST_BARS_WIDTH = 340;

interface Speedup extends Estimate {
  readonly point: number;
  /** The mean comes after the programs. */
  readonly program: number;
  readonly cell: Cell;
}

function speedupsOf({ programs, cells, references }: Subject): Speedup[] {
  return [...programs.map((runs) => [runs]), programs].flatMap((some, program) =>
    cells.map((_, point) => {
      const cell = cellOf(some, point, references);
      return { point, program, cell, ...estimateOf(cell) };
    }),
  );
}

const isKnown = ({ speedup }: Speedup): boolean => !Number.isNaN(speedup);
const wordFor = (each: Speedup): string => (isKnown(each) ? threePlaces(each.speedup) : absence(each.cell));

/** Columns of words to the right of the bars, under their headings. */
function spreadTexts(
  { programNames }: Subject,
  means: readonly Speedup[],
): { marks: Plot.Markish; width: number } {
  const rows = means.flatMap(({ point, spread }) => (spread ? { point, spread } : []));
  const extreme =
    (which: 'worst' | 'best') =>
    (spread: Spread): string =>
      `${threePlaces(spread[which].speedup)} ${spread.worst.speedup === spread.best.speedup ? '(all)' : programNames[spread[which].program]}`;
  const columns = { '95% interval': intervalText, worst: extreme('worst'), best: extreme('best') };
  let dx = FIGURE_ROOM;
  const marks = Object.entries(rows.length > 0 ? columns : {}).map(([heading, textOf]) => {
    const place = { textAnchor: 'start', dx, fill: FAINT } as const;
    dx += widestOf([heading, ...rows.map(({ spread }) => textOf(spread))]) + 14;
    return [
      Plot.text([heading], { ...place, frameAnchor: 'top-right', dy: -HEADING_ROOM + 4 }),
      Plot.text(rows, { ...place, frameAnchor: 'right', y: 'point', text: ({ spread }) => textOf(spread) }),
    ];
  });
  return { marks, width: dx };
}

function meanFigure(subject: Subject, all: readonly Speedup[]): Figure {
  const { programs, names } = subject;
  const means = all.filter(({ program }) => program === programs.length);
  const extremes = means.flatMap(({ point, spread }) =>
    spread ? [spread.worst, spread.best].map((one) => ({ point, ...one })) : [],
  );
  const domain = domainOf([...means, ...extremes]);
  const texts = spreadTexts(subject, means);
  const frame = barRows(names);
  const headroom = extremes.length > 0 ? HEADING_ROOM : 0;
  const drawing = plot({
    ...frame,
    width: Math.max(frame.width, widestOf(names) + LEAST_BARS_WIDTH + texts.width),
    height: frame.height + headroom,
    marginTop: 4 + headroom,
    marginRight: texts.width,
    x: { domain, nice: true, inset: 6, ...AXIS, label: speedupLabel(subject) },
    color: { type: 'identity' },
    marks: [
      Plot.barX(means.filter(isKnown), {
        y: 'point',
        x1: 1,
        x2: 'speedup',
        fill: ({ speedup }) => (speedup < 1 ? LOSS : GAIN),
      }),
      Plot.ruleX([1]),
      whiskers(means, domain, 'x', { y: 'point', strokeWidth: 1.5 }),
      extremes.length > 0
        ? Plot.dot(extremes, { y: 'point', x: 'speedup', r: 2.5, fill: 'white', stroke: INK, strokeWidth: 1 })
        : null,
      Plot.text(means, { y: 'point', text: wordFor, frameAnchor: 'right', textAnchor: 'start', dx: 16 }),
      texts.marks,
    ],
  });
  const notes = [
    ...scopeNotes(subject, 'Geometric mean of'),
    baselineNote(subject),
    ...whiskerNotes(means, domain),
    ...(extremes.length > 0 ? ['Dots are the worst and the best program.'] : []),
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

/** The points that are not references, in their order. */
const pointsOf = (shown: readonly Speedup[]): number[] => [...new Set(shown.map(({ point }) => point))];

function groupedBars(subject: Subject, columns: readonly string[], bars: readonly Speedup[]): Drawing[] {
  const { names } = subject;
  const points = pointsOf(bars);
  const domain = domainOf(bars);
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
    x: { type: 'band', domain: points, axis: null, padding: 0.08, round: false },
    y: {
      domain,
      nice: true,
      ticks: 6,
      ...AXIS,
      label: speedupLabel(subject),
    },
    color: { type: 'identity' },
    marks: [
      Plot.barY(bars.filter(isKnown), {
        ...at,
        y1: 1,
        y2: 'speedup',
        fill: ({ point }) => SERIES[points.indexOf(point)],
        title: (bar) => `${columns[bar.program]}, ${names[bar.point]}: ${wordFor(bar)}`,
      }),
      Plot.ruleY([1]),
      whiskers(bars, domain, 'y', at),
      Plot.text(
        bars.filter((bar) => !isKnown(bar)),
        { ...at, frameAnchor: 'middle', text: wordFor, rotate: -90, fontSize: 9, fill: FAINT },
      ),
    ],
  });
  const entries = points.map((point, index) => ({ label: names[point], colour: SERIES[index] }));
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
    height: pointsOf(cells).length * ROW_HEIGHT + axis.height + 4,
    marginTop: 4,
    marginBottom: axis.height,
    marginLeft,
    marginRight: 0,
    x: { ...axis.options, type: 'band', padding: 0 },
    y: {
      type: 'band',
      domain: pointsOf(cells),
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

function programFigure(subject: Subject, shown: readonly Speedup[]): Figure {
  const columns = [...subject.programNames, MEAN];
  const hasBars = pointsOf(shown).length <= SERIES.length && shown.length <= MOST_BARS;
  return figure(
    'speedup-by-program',
    'Speedup of each program',
    [
      ...scopeNotes(subject, 'On'),
      baselineNote(subject),
      ...(hasBars ? whiskerNotes(shown, domainOf(shown)) : ['Blue is faster, and red is slower.']),
    ],
    hasBars ? groupedBars(subject, columns, shown) : [heatMap(subject, columns, shown)],
  );
}

export function speedupFigures(subject: Subject): Figure[] {
  if (subject.names.length === 1) return [];
  const all = speedupsOf(subject);
  const compared = all.filter(({ cell }) => !isReference(cell));
  const hasGrid = subject.programs.length > 1 && compared.length > 0;
  return [meanFigure(subject, all), ...(hasGrid ? [programFigure(subject, compared)] : [])];
}
