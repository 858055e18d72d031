/** Speedup against the storage of the predictors that vary, with the Pareto front. */
import { isDeepStrictEqual } from 'node:util';
import type * as Plot from '@observablehq/plot';
import { kilobytes } from '../format.js';
import {
  oraclesAtWork,
  PREDICTOR_KINDS,
  type PredictorKind,
  speedupOf,
  spreadOf,
  storageBitsOf,
} from '../measures.js';
import { threePlaces } from '../terminal/table.js';
import { differingKeys, settingsByPoint } from '../variation.js';
import { FAINT, GAIN, SERIES } from './colours.js';
import { type Figure, figure, logScale, notDrawn } from './figure.js';
import { type Dot, scatter } from './scatter.js';
import { baselineNote, fitted, NEEDS_FAILED_RUN, type Subject, scopeNotes, speedupLabel } from './subject.js';
import { domainOf, spreadDetail } from './whiskers.js';

const BITS_PER_KILOBYTE = 8192;
const MOST_TICKS = 10;

interface Design {
  readonly point: number;
  readonly bits: number;
  readonly speedup: number;
  readonly isBound: boolean;
}

/**
 * An oracle costs no storage, and would hide every real design from the front. One that every point has, such as
 * perfect branch prediction, is part of the machine on which the predictors are compared.
 */
function boundsOf(
  { cells }: Subject,
  kinds: readonly PredictorKind[],
): { isBound: boolean[]; common: string[] } {
  const oracles = cells.map(({ runs }) => oraclesAtWork(runs[0]));
  const common = oracles[0].filter(
    (key) => !kinds.some((kind) => kind === key) && oracles.every((each) => each.includes(key)),
  );
  return { isBound: oracles.map((each) => each.length > common.length), common };
}

/** Those that no other matches in both storage and speed while beating them in one. */
function paretoFront(designs: readonly Design[]): Design[] {
  const front: Design[] = [];
  for (const design of designs.toSorted((a, b) => a.bits - b.bits || b.speedup - a.speedup)) {
    const best = front.at(-1);
    if (
      !best ||
      design.speedup > best.speedup ||
      (design.speedup === best.speedup && design.bits === best.bits)
    )
      front.push(design);
  }
  return front;
}

/** Speedups over different machines cannot beat each other. */
function byReference({ cells }: Subject, designs: readonly Design[]): Design[][] {
  const groups = new Map<string, Design[]>();
  for (const design of designs) {
    const machine = JSON.stringify(cells[design.point].baselines[0].config);
    groups.set(machine, [...(groups.get(machine) ?? []), design]);
  }
  return [...groups.values()];
}

function storageAxis(sizes: readonly number[], kinds: readonly PredictorKind[]): Plot.ScaleOptions {
  const powers = sizes.filter((size) => size > 0).map(Math.log2);
  const [least, most] = [Math.floor(Math.min(...powers)), Math.ceil(Math.max(...powers))];
  const step = Math.ceil((most - least + 1) / MOST_TICKS);
  const count = Math.max(2, Math.ceil((most - least) / step) + 1);
  const ticks = Array.from({ length: count }, (_, index) => 2 ** (least + index * step));
  const hasZero = sizes.includes(0);
  return {
    ...logScale(ticks[0], ticks[count - 1], hasZero),
    ticks: hasZero ? [0, ...ticks] : ticks,
    tickFormat: (size: number) => (size > 0 && size < 1 ? `1/${1 / size}` : String(size)),
    label: `storage for ${kinds.join(' + ')} (KB)`,
  };
}

export function storageFigures(subject: Subject): Figure[] {
  const { comparison, cells, names } = subject;
  // A speedup is bought only by what the reference does not have as well.
  const kinds = PREDICTOR_KINDS.filter((kind) =>
    cells.some(({ runs, baselines }) => !isDeepStrictEqual(runs[0].config[kind], baselines[0].config[kind])),
  );
  const bounds = boundsOf(subject, kinds);
  const all = cells.map(
    (cell, point): Design => ({
      point,
      bits: storageBitsOf(cell, kinds),
      speedup: speedupOf(cell),
      isBound: bounds.isBound[point],
    }),
  );
  const designs = all.filter(({ speedup }) => !Number.isNaN(speedup));
  if (new Set(designs.map(({ bits }) => bits)).size < 2) return [];

  const fronts = byReference(
    subject,
    designs.filter(({ isBound }) => !isBound),
  ).map(paretoFront);
  const front = fronts.flat();
  const sizeOf = ({ bits }: Design): number => bits / BITS_PER_KILOBYTE;
  const dots = designs.map((design): Dot => {
    const { point, bits, speedup, isBound } = design;
    const isOnFront = front.includes(design);
    const standing = isBound ? ', sees the future' : isOnFront ? ', on the front' : '';
    return {
      number: point + 1,
      name: names[point],
      x: sizeOf(design),
      y: speedup,
      detail: `${kilobytes(bits)} KB, speedup ${threePlaces(speedup)}${spreadDetail(subject, spreadOf(cells[point]))}${standing}`,
      fill: isOnFront ? GAIN : 'none',
      stroke: isBound ? SERIES[5] : isOnFront ? GAIN : FAINT,
      symbol: isBound ? 'diamond' : 'circle',
      standsOut: isOnFront,
    };
  });
  const drawings = scatter(
    dots,
    storageAxis(designs.map(sizeOf), kinds),
    { domain: domainOf(designs), nice: true, label: speedupLabel(subject) },
    fronts.map((each) => each.map((design) => dots[designs.indexOf(design)])),
  );
  const others = differingKeys(settingsByPoint(comparison)).filter(
    (key) => !kinds.some((kind) => key.split('.')[0] === kind),
  );
  const notes = [
    ...scopeNotes(subject, 'Geometric mean of'),
    baselineNote(subject),
    `Filled dots are the Pareto front${fronts.length > 1 ? ', of which each reference machine has its own' : ''}.`,
    ...(designs.some(({ isBound }) => isBound) ? ['Diamonds see the future, and are kept off it.'] : []),
    ...(bounds.common.length > 0 ? [`Every machine has an oracle for ${bounds.common.join(' and ')}.`] : []),
    ...(others.length > 0
      ? [`The machines also differ in ${fitted(others.join(', '))}, whose cost is not counted.`]
      : []),
    ...notDrawn(
      all.filter(({ speedup }) => Number.isNaN(speedup)).map(({ point }) => names[point]),
      NEEDS_FAILED_RUN,
    ),
  ];
  return [figure('storage', 'Speedup and storage', notes, drawings)];
}
