/** A scatter plot whose dots are named where there is room, and else numbered, with a key. */
import * as Plot from '@observablehq/plot';
import { GAIN } from './colours.js';
import { AXIS, type Drawing, key, plot } from './figure.js';
import { type Anchor, boxBetween, labelIn, placeLabels } from './labels.js';

const WIDTH = 760;
const HEIGHT = 430;
const FRAME = { left: 66, top: 10, right: WIDTH - 16, bottom: HEIGHT - 44 };
const INSET = 18;
/** Good predictors crowd at the top. */
const HEADROOM = 44;
const MOST_NAMED = 24;
const MOST_NUMBERED = 60;

export interface Dot {
  readonly x: number;
  readonly y: number;
  /** As in the page's tables. */
  readonly number: number;
  readonly name: string;
  /** Its figures, for a reader who points at it. */
  readonly detail: string;
  readonly fill: string;
  readonly stroke: string;
  readonly symbol: 'circle' | 'diamond';
  /** Among very many dots, only these are labelled. */
  readonly standsOut: boolean;
}

/** Steps join the dots of each front, from left to right. */
export function scatter(
  dots: readonly Dot[],
  x: Plot.ScaleOptions,
  y: Plot.ScaleOptions,
  fronts: readonly (readonly Dot[])[] = [],
): Drawing[] {
  const scales = {
    x: { ...AXIS, ...x, range: [FRAME.left + INSET, FRAME.right - INSET] },
    y: { ...AXIS, ...y, range: [FRAME.bottom - INSET, FRAME.top + HEADROOM] },
  };
  const drawing = plot({
    width: WIDTH,
    height: HEIGHT,
    marginTop: FRAME.top,
    marginLeft: FRAME.left,
    marginRight: WIDTH - FRAME.right,
    marginBottom: HEIGHT - FRAME.bottom,
    ...scales,
    color: { type: 'identity' },
    symbol: { type: 'identity' },
    marks: [
      fronts.map((front) =>
        Plot.line(front, {
          x: 'x',
          y: 'y',
          curve: 'step-after',
          stroke: GAIN,
          strokeWidth: 1.2,
          strokeOpacity: 0.6,
        }),
      ),
      Plot.dot(dots, {
        x: 'x',
        y: 'y',
        r: 4,
        fill: 'fill',
        stroke: 'stroke',
        symbol: 'symbol',
        title: ({ name, detail }) => `${name}: ${detail}`,
      }),
    ],
  });

  const [across, up] = [Plot.scale({ x: scales.x }), Plot.scale({ y: scales.y })];
  const anchorOf = (dot: Dot): Anchor => ({ x: across.apply(dot.x), y: up.apply(dot.y) });
  const anchors = dots.map(anchorOf);
  const steps = fronts.flatMap((front) =>
    front.slice(1).flatMap((dot, index) => {
      const [from, to] = [front[index], dot].map(anchorOf);
      const corner = { x: to.x, y: from.y };
      return [boxBetween(from, corner), boxBetween(corner, to)];
    }),
  );
  const names = dots.map(({ name }) => name);
  const named = dots.length <= MOST_NAMED ? placeLabels(anchors, names, FRAME, steps, 4) : undefined;
  const isNamed = named?.every(Boolean);
  const texts = isNamed
    ? names
    : dots.map((dot) => (dots.length <= MOST_NUMBERED || dot.standsOut ? String(dot.number) : ''));
  const boxes = named && isNamed ? named : placeLabels(anchors, texts, FRAME, steps, 10);
  const labels = boxes.map((box, index) => box && labelIn(box, anchors[index], texts[index]));
  const entries = isNamed
    ? []
    : dots.filter((_, index) => boxes[index]).map(({ number, name }) => ({ label: `${number}: ${name}` }));
  const unlabelled = boxes.filter((box) => !box).length;
  if (unlabelled > 0) entries.push({ label: `${unlabelled} without room for a label` });
  return [
    { ...drawing, content: [labels, drawing.content] },
    ...(entries.length > 0 ? [key(entries, WIDTH)] : []),
  ];
}
