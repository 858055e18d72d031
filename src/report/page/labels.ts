/** Puts labels beside the marks of a chart, clear of the marks and of each other. All is in pixels. */
import { FAINT } from './colours.js';
import { type Content, tag } from './markup.js';
import { FONT_SIZE, widthOf } from './text-size.js';

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export interface Anchor {
  readonly x: number;
  readonly y: number;
}

const LABEL_HEIGHT = FONT_SIZE + 2;
const MARK_RADIUS = 5;
const NEAR = 8;
const STEP = 13;
/** In turns, clockwise from the right. */
const DIRECTIONS = [0, 8, 14, 2, 10, 6, 12, 4, 15, 1, 9, 7, 13, 3, 11, 5].map(
  (sixteenths) => sixteenths / 16,
);

const overlaps = (a: Box, b: Box): boolean =>
  a.left < b.right + 3 && b.left < a.right + 3 && a.top < b.bottom && b.top < a.bottom;

const isWithin = (box: Box, frame: Box): boolean =>
  box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;

const boxAround = ({ x, y }: Anchor, halfWidth: number, halfHeight: number): Box => ({
  left: x - halfWidth,
  right: x + halfWidth,
  top: y - halfHeight,
  bottom: y + halfHeight,
});

export const boxBetween = (a: Anchor, b: Anchor): Box =>
  boxAround({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 }, Math.abs(a.x - b.x) / 2, Math.abs(a.y - b.y) / 2);

/** The nearest come first. */
function* placesFor({ x, y }: Anchor, text: string, rings: number): Generator<Box> {
  const [halfWidth, halfHeight] = [widthOf(text) / 2, LABEL_HEIGHT / 2];
  for (let ring = 0; ring < rings; ring++) {
    for (const turn of DIRECTIONS) {
      const [across, down] = [Math.cos(2 * Math.PI * turn), Math.sin(2 * Math.PI * turn)];
      const distance = NEAR + 1 + ring * STEP;
      const side = (part: number): number => Math.sign(Math.round(10 * part));
      const centre = {
        x: x + across * distance + side(across) * halfWidth,
        y: y + down * distance + side(down) * halfHeight,
      };
      yield boxAround(centre, halfWidth, halfHeight);
    }
  }
}

/** Where the line from a mark meets its label. */
function landing(box: Box, anchor: Anchor): Anchor {
  const x = Math.min(Math.max(anchor.x, box.left - 1), box.right);
  return {
    x,
    y: x === anchor.x ? Math.min(Math.max(anchor.y, box.top), box.bottom) : (box.top + box.bottom) / 2,
  };
}

/** Specks along a line, close enough that no label fits between two. */
function specksBetween(from: Anchor, to: Anchor): Box[] {
  const count = Math.floor(Math.hypot(to.x - from.x, to.y - from.y) / MARK_RADIUS);
  return Array.from({ length: count }, (_, index) => {
    const share = index / count;
    return boxAround({ x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }, 0, 0);
  });
}

/** A label that finds no room within `rings` steps of its mark has no box. None lies across one of `lines`. */
export function placeLabels(
  anchors: readonly Anchor[],
  texts: readonly string[],
  frame: Box,
  lines: readonly Box[],
  rings: number,
): (Box | undefined)[] {
  const taken = [...lines, ...anchors.map((anchor) => boxAround(anchor, MARK_RADIUS, MARK_RADIUS))];
  const labels: Box[] = [];
  const isClear = (box: Box, others: readonly Box[]): boolean =>
    !others.some((other) => overlaps(box, other));
  return anchors.map((anchor, index) => {
    const places = texts[index] ? [...placesFor(anchor, texts[index], rings)] : [];
    const isFree = (box: Box): boolean => isWithin(box, frame) && isClear(box, taken);
    const leaderTo = (box: Box): Box[] => specksBetween(anchor, landing(box, anchor));
    // A leader across another label is better than no label.
    const box =
      places.find((place) => isFree(place) && leaderTo(place).every((speck) => isClear(speck, labels))) ??
      places.find(isFree);
    if (box) {
      taken.push(box, ...leaderTo(box));
      labels.push(box);
    }
    return box;
  });
}

/** For labels in a column, from the top down: heights near those wanted, a line apart and above `bottom`. */
export function spreadOut(wanted: readonly number[], bottom: number): number[] {
  const heights = [...wanted];
  for (let index = 1; index < heights.length; index++)
    heights[index] = Math.max(heights[index], heights[index - 1] + LABEL_HEIGHT);
  for (let index = heights.length - 1; index >= 0; index--)
    heights[index] = Math.min(heights[index], (heights[index + 1] ?? bottom + LABEL_HEIGHT) - LABEL_HEIGHT);
  return heights;
}

export const columnHeight = (labels: number): number => labels * LABEL_HEIGHT;

export const leader = (from: Anchor, to: Anchor, stroke = FAINT): Content =>
  tag('line', { x1: from.x, y1: from.y, x2: to.x, y2: to.y, stroke, 'stroke-width': 0.6 });

export const textAt = ({ x, y }: Anchor, text: string): Content =>
  tag('text', { x, y: y + 0.35 * FONT_SIZE }, text);

/** A line leads to the label, since the nearest mark may be another's. */
export function labelIn(box: Box, anchor: Anchor, text: string): Content {
  const middle = (box.top + box.bottom) / 2;
  const isLeft = box.right < anchor.x;
  const label = textAt({ x: isLeft ? box.right - 1 : box.left, y: middle }, text);
  return [leader(anchor, landing(box, anchor)), isLeft ? tag('g', { 'text-anchor': 'end' }, label) : label];
}
