/** Makes a chart of Observable Plot's into an SVG file that stands alone, with its title, cautions and key. */
import * as Plot from '@observablehq/plot';
import domino from 'domino';
import { listed } from '../format.js';
import { FAINT, INK } from './colours.js';
import { type Content, Markup, tag, toHundredths } from './markup.js';
import { FONT_FAMILY, FONT_SIZE, LINE_HEIGHT, widestOf, widthOf, wrapped } from './text-size.js';

export const FIGURE_WIDTH = 900;
const PADDING = 12;
const SWATCH_ROOM = 17;
const KEY_GAP = 16;

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly content: Content;
}

export interface Figure {
  /** Names the file that it is saved as. */
  readonly id: string;
  readonly title: string;
  readonly svg: Markup;
}

export interface KeyEntry {
  readonly label: string;
  readonly colour?: string;
}

/** As much of the DOM as is used here. */
interface Drawn {
  readonly innerHTML: string;
  querySelector(selector: string): { remove(): void };
  querySelectorAll(selector: string): ArrayLike<{
    readonly attributes: ArrayLike<{ readonly name: string; value: string }>;
  }>;
}

export function plot(options: Plot.PlotOptions & { width: number; height: number }): Drawing {
  const drawn: Drawn = Plot.plot({ ...options, document: domino.createDocument(), figure: false });
  drawn.querySelector('style').remove();
  for (const element of Array.from(drawn.querySelectorAll('*'))) {
    for (const attribute of Array.from(element.attributes))
      attribute.value = attribute.value.replace(/-?\d+\.\d{3,}(e-\d+)?/g, (long) =>
        toHundredths(Number(long)),
      );
  }
  // XML does not know HTML's name for a no-break space.
  const marks = new Markup(drawn.innerHTML.replaceAll('&nbsp;', '&#160;'));
  return {
    width: options.width,
    height: options.height,
    content: tag('g', { 'text-anchor': 'middle' }, marks),
  };
}

/**
 * A logarithmic scale from `least` up, with a place for 0 if that is wanted. Plot's own `log` has none, and
 * leaves some of the ticks that it is given without labels.
 */
export const logScale = (least: number, most: number, hasZero: boolean): Plot.ScaleOptions => ({
  type: 'symlog',
  constant: least / (hasZero ? 2 : 1e6),
  domain: [hasZero ? 0 : least, most],
});

export const AXIS = { grid: true, labelAnchor: 'center', labelArrow: false } as const;

export const ROW_HEIGHT = 22;

/** The frame of a chart with a bar for each name, and room for a figure at its right. */
export function barRows(names: readonly string[]): Plot.PlotOptions & { width: number; height: number } {
  return {
    width: FIGURE_WIDTH,
    height: names.length * ROW_HEIGHT + 48,
    marginTop: 4,
    marginBottom: 44,
    marginLeft: widestOf(names) + 12,
    marginRight: 70,
    y: { type: 'band', domain: [...names.keys()], label: null, tickSize: 0, tickFormat: (row) => names[row] },
  };
}

function paragraph(sentences: readonly string[], width: number): Drawing {
  const lines = wrapped(sentences.join(' '), width);
  const texts = lines.map((line, index) => tag('text', { y: index * LINE_HEIGHT + FONT_SIZE }, line));
  return { width, height: lines.length * LINE_HEIGHT + 4, content: tag('g', { fill: FAINT }, texts) };
}

/** In one row if that fits, and else in columns. */
export function key(entries: readonly KeyEntry[], width: number): Drawing {
  const roomFor = (labelWidth: number): number =>
    labelWidth + (entries[0].colour ? SWATCH_ROOM : 0) + KEY_GAP;
  const rooms = entries.map(({ label }) => roomFor(widthOf(label)));
  const startOf = (index: number): number => rooms.slice(0, index).reduce((sum, room) => sum + room, 0);
  const columnWidth = roomFor(widestOf(entries.map(({ label }) => label)));
  const isOneRow = startOf(entries.length) <= width;
  const rows = isOneRow ? 1 : Math.ceil(entries.length / Math.max(1, Math.floor(width / columnWidth)));
  const content = entries.map(({ label, colour }, index) => {
    const x = isOneRow ? startOf(index) : Math.floor(index / rows) * columnWidth;
    const y = (index % rows) * LINE_HEIGHT + 8;
    return [
      colour && tag('rect', { x, y, width: 12, height: 12, fill: colour }),
      tag('text', { x: x + (colour ? SWATCH_ROOM : 0), y: y + 10 }, label),
    ];
  });
  return { width, height: rows * LINE_HEIGHT + 10, content };
}

/** A figure says what it lacks, since it may be passed on without the page. */
export function notDrawn(names: readonly string[], reason: string): string[] {
  return names.length === 0 ? [] : [`Not drawn, as ${reason}: ${listed(names)}.`];
}

/** `notes` are sentences to go under the title, and `drawings` go one below another. */
export function figure(
  id: string,
  title: string,
  notes: readonly string[],
  drawings: readonly Drawing[],
): Figure {
  const inner = Math.max(...drawings.map(({ width }) => width));
  const heading = tag('text', { y: 14, 'font-size': 14, 'font-weight': 'bold' }, title);
  let height = PADDING;
  const parts = [{ height: 22, content: heading }, paragraph(notes, inner), ...drawings].map((part) => {
    const placed = tag('g', { transform: `translate(${PADDING},${height})` }, part.content);
    height += part.height;
    return placed;
  });
  const size = { width: inner + 2 * PADDING, height: height + PADDING };
  const svg = tag(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      ...size,
      viewBox: `0 0 ${size.width} ${size.height}`,
      role: 'img',
      'aria-label': title,
      'font-family': FONT_FAMILY,
      'font-size': FONT_SIZE,
      color: INK,
      fill: INK,
    },
    tag('rect', { ...size, fill: 'white' }),
    parts,
  );
  return { id, title, svg };
}
