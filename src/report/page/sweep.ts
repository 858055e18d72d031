/** Speedup as a line over each setting that is swept. */
import * as Plot from '@observablehq/plot';
import { type Cell, cellOf, isReference } from '../measures.js';
import { type Series, type Sweep, sweepsOf } from '../sweeps.js';
import { threePlaces } from '../terminal/table.js';
import { INK, LINES } from './colours.js';
import { AXIS, type Drawing, type Figure, figure, logScale, notDrawn, plot } from './figure.js';
import { columnHeight, leader, spreadOut, textAt } from './labels.js';
import { baselineNote, fitted, NEEDS_FAILED_RUN, type Subject, scopeNotes, speedupLabel } from './subject.js';
import { widestOf, widthOf } from './text-size.js';
import { domainOf, type Estimate, estimateOf, spreadDetail, whiskerNotes, whiskers } from './whiskers.js';

const LEFT = 66;
const RIGHT = 620;
const TOP = 14;
const LABEL_GAP = 36;
const DASHES = [undefined, '6 3', '2 2', '8 3 2 3'];

interface Line {
  readonly name: string;
  readonly isMean: boolean;
  readonly steps: readonly (Estimate & { readonly value: number })[];
}

const valueText = (value: number): string =>
  value > 0 && value % 2 ** 20 === 0
    ? `${value / 2 ** 20}Mi`
    : value >= 2 ** 14 && value % 1024 === 0
      ? `${value / 1024}Ki`
      : String(value);

/** Logarithmic if the values are nearer to doubling than to counting up. */
function valueScale(values: readonly number[]): Plot.ScaleOptions {
  const [least, most] = [values.find((value) => value > 0) ?? 1, values[values.length - 1]];
  const isLinear =
    values[0] < 0 || most < 4 * least || values[(values.length - 1) >> 1] >= (least + most) / 2.5;
  const scale: Plot.ScaleOptions = isLinear
    ? { type: 'linear', domain: [values[0], most] }
    : logScale(least, most, values[0] === 0);
  return { ...scale, range: [LEFT + 16, RIGHT] };
}

/** A tick at each value that has room for one. */
function ticksOf(values: readonly number[], place: (value: number) => number): number[] {
  let free = -Infinity;
  return values.filter((value) => {
    const half = widthOf(valueText(value)) / 2 + 3;
    if (place(value) - half < free) return false;
    free = place(value) + half;
    return true;
  });
}

/** Each line is named at its end, so that none is known by its colour alone. */
function lineChart(subject: Subject, { key, inStep, isZeroSpecial }: Sweep, lines: readonly Line[]): Drawing {
  const all = lines.flatMap(({ steps }) => steps);
  const values = [...new Set(all.map(({ value }) => value))].sort((a, b) => a - b);
  const bottom = TOP + Math.max(300, columnHeight(lines.length));
  const x = valueScale(values);
  const y = {
    domain: domainOf(all),
    nice: true,
    range: [bottom - 8, TOP],
  };
  const [across, up] = [Plot.scale({ x }), Plot.scale({ y })];
  const colourOf = (index: number): string => (lines[index].isMean ? INK : LINES[index % LINES.length]);
  // Whiskers at one value would lie on each other.
  const whiskered = lines.filter(({ steps }) => steps.some(({ low }) => low !== undefined));
  const shiftOf = (index: number): number =>
    (whiskered.indexOf(lines[index]) - (whiskered.length - 1) / 2) * Math.min(4, 24 / whiskered.length);
  const width = RIGHT + LABEL_GAP + widestOf(lines.map(({ name }) => name));
  const drawing = plot({
    width,
    height: bottom + 44,
    marginTop: TOP,
    marginBottom: 44,
    marginLeft: LEFT,
    marginRight: width - RIGHT,
    x: {
      ...x,
      ...AXIS,
      label: fitted(
        inStep.size > 0 ? `${key}, with ${[...inStep.keys()].join(', ')} in step` : key,
        RIGHT - LEFT,
      ),
      ticks: ticksOf(values, across.apply),
      tickFormat: valueText,
    },
    y: { ...y, ...AXIS, label: speedupLabel(subject) },
    marks: [
      Plot.ruleY([1], { strokeOpacity: 0.5 }),
      lines.map(({ name, isMean, steps }, index) => [
        Plot.line(
          steps.filter(({ value }) => value !== 0 || !isZeroSpecial),
          {
            x: 'value',
            y: 'speedup',
            stroke: colourOf(index),
            strokeWidth: isMean ? 3 : 1.6,
            strokeDasharray: isMean ? undefined : DASHES[Math.floor(index / LINES.length) % DASHES.length],
          },
        ),
        whiskers(steps, y.domain, 'y', {
          x: 'value',
          dx: shiftOf(index),
          stroke: colourOf(index),
          strokeOpacity: 0.6,
        }),
        Plot.dot(steps, {
          x: 'value',
          y: 'speedup',
          r: isMean ? 4 : 3,
          fill: colourOf(index),
          title: ({ value, speedup, spread }) =>
            `${name && `${name}, `}${fitted(key)}=${value}: ${threePlaces(speedup)}${spreadDetail(subject, spread)}`,
        }),
      ]),
    ],
  });

  const ends = lines
    .flatMap(({ name, steps }, index) => {
      const last = steps.findLast(({ speedup }) => !Number.isNaN(speedup));
      return last && name ? { name, index, x: across.apply(last.value), y: up.apply(last.speedup) } : [];
    })
    .sort((a, b) => a.y - b.y);
  const heights = spreadOut(
    ends.map((end) => end.y),
    bottom,
  );
  const labels = ends.map((end, rank) => [
    // Leaders start at the edge, since one from a line that ends early would look like more of it.
    leader({ x: RIGHT + 5, y: end.y }, { x: RIGHT + LABEL_GAP - 4, y: heights[rank] }, colourOf(end.index)),
    textAt({ x: RIGHT + LABEL_GAP, y: heights[rank] }, end.name),
  ]);
  return { ...drawing, content: [drawing.content, labels] };
}

function lineOf(name: string, { steps }: Series, cellAt: (point: number) => Cell, isMean = false): Line {
  return {
    name,
    isMean,
    steps: steps.map(({ value, point }) => ({ value, ...estimateOf(cellAt(point)) })),
  };
}

/** One series leaves room for each program's own line. */
function linesOf({ programs, programNames, cells, references }: Subject, { series }: Sweep): Line[] {
  const ofAll = (point: number): Cell => cells[point];
  if (series.length > 1 || programs.length === 1)
    return series.map((one) => lineOf(fitted(one.name), one, ofAll));
  const each = programs.map((runs, index) =>
    lineOf(programNames[index], series[0], (point) => cellOf([runs], point, references)),
  );
  return [...each, lineOf('geomean', series[0], ofAll, true)];
}

function gapsOf({ name, steps }: Line): string[] {
  const gaps = steps.filter(({ speedup }) => Number.isNaN(speedup));
  if (gaps.length === steps.length) return [`all of ${name || 'the line'}`];
  return gaps.map(({ value }) => `${name || 'the line'} at ${valueText(value)}`);
}

/** A line of references would lie along 1. */
function comparedSweeps({ comparison, cells }: Subject): Sweep[] {
  return sweepsOf(comparison).flatMap((sweep) => {
    const series = sweep.series.filter(({ steps }) => steps.some(({ point }) => !isReference(cells[point])));
    return series.length > 0 ? { ...sweep, series } : [];
  });
}

export function sweepFigures(subject: Subject): Figure[] {
  return comparedSweeps(subject).map((sweep) => {
    const { key, inStep, series, isZeroSpecial } = sweep;
    const steps = series.flatMap((one) => one.steps);
    const lines = linesOf(subject, sweep);
    const estimates = lines.flatMap((line) => line.steps);
    const notes = [
      ...scopeNotes(subject, series.length > 1 ? 'Geometric mean of' : 'On'),
      baselineNote(subject),
      ...(series.length === 1 && series[0].name ? [`With ${fitted(series[0].name)}.`] : []),
      ...[...inStep].map(
        ([other, values]) => `Along the axis, ${fitted(other)} is ${fitted(values.join(', '), 500)}.`,
      ),
      ...whiskerNotes(estimates, domainOf(estimates)),
      ...(isZeroSpecial && steps.some(({ value }) => value === 0)
        ? ['0 may have a meaning of its own, so no line joins it.']
        : []),
      ...notDrawn(lines.flatMap(gapsOf), NEEDS_FAILED_RUN),
    ];
    const id = `sweep-${key.replace(/\W/g, '-')}`;
    return figure(id, `Speedup as ${fitted(key)} varies`, notes, [lineChart(subject, sweep, lines)]);
  });
}
