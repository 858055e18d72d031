/** The confidence intervals of speedups, and an axis that has room for them. */
import * as Plot from '@observablehq/plot';
import { type Cell, hasMargin, type Spread, speedupMargin, speedupOf, spreadOf } from '../measures.js';
import { intervalText, threePlaces } from '../terminal/table.js';
import type { Subject } from './subject.js';

type Domain = [least: number, most: number];

export interface Estimate {
  readonly speedup: number;
  /** The ends of its whisker, if it has one. */
  readonly low?: number;
  readonly high?: number;
  /** Of a mean. */
  readonly spread?: Spread;
}

/** A mean's whisker is from how its programs differ, and one program's is from its sampling. */
export function estimateOf(cell: Cell): Estimate {
  const speedup = speedupOf(cell);
  const spread = spreadOf(cell);
  if (spread) return { speedup, low: spread.low, high: spread.high, spread };
  const margin = cell.runs.some(hasMargin) ? speedupMargin(cell) : NaN;
  return margin > 0 ? { speedup, low: speedup - margin, high: speedup + margin } : { speedup };
}

/**
 * It spans at least a few percent, so that noise does not look like a gain. The interval of a mean of two or three
 * programs may be so wide as to flatten all else, so it gets only so much room.
 */
export function domainOf(all: readonly Estimate[]): Domain {
  const around = (values: readonly (number | undefined)[]): Domain => {
    const known = values.filter((value): value is number => Number.isFinite(value));
    const least = known.reduce((a, b) => Math.min(a, b), 1);
    return [least, known.reduce((a, b) => Math.max(a, b), Math.max(1, least + 0.02))];
  };
  const [least, most] = around(
    all.flatMap(({ speedup, low, high, spread }) => (spread ? speedup : [speedup, low, high])),
  );
  const [worst, best] = around(
    all.flatMap(({ speedup, spread }) => [speedup, spread?.worst.speedup, spread?.best.speedup]),
  );
  const room = best - worst;
  const ends = all.flatMap(({ spread }) =>
    spread ? [Math.max(spread.low, least - room), Math.min(spread.high, most + room)] : [],
  );
  return around([least, most, ...ends]);
}

const isCut = ({ low = NaN, high = NaN }: Estimate, [least, most]: Domain): boolean =>
  low < least || high > most;

/** `along` is the axis of the speedups, and `options` places each whisker on the other. */
export function whiskers(
  all: readonly Estimate[],
  [least, most]: Domain,
  along: 'x' | 'y',
  options: Plot.RuleXOptions & Plot.RuleYOptions,
): Plot.Markish {
  const rule = along === 'x' ? Plot.ruleY : Plot.ruleX;
  const ends = {
    [`${along}1`]: ({ low = NaN }: Estimate) => Math.max(low, least),
    [`${along}2`]: ({ high = NaN }: Estimate) => Math.min(high, most),
  };
  // A mark has one marker for each end of all its rules.
  return [false, true].flatMap((isLowCut) =>
    [false, true].flatMap((isHighCut) => {
      const some = all.filter(
        ({ low = NaN, high = NaN }) => low < high && low < least === isLowCut && high > most === isHighCut,
      );
      if (some.length === 0) return [];
      const markerStart = isLowCut ? 'arrow-reverse' : 'tick';
      return rule(some, { ...options, ...ends, markerStart, markerEnd: isHighCut ? 'arrow' : 'tick' });
    }),
  );
}

export function whiskerNotes(all: readonly Estimate[], domain: Domain): string[] {
  const drawn = all.filter(({ low }) => low !== undefined);
  return [
    ...(drawn.some(({ spread }) => spread)
      ? ["A mean's whisker is its 95% confidence interval, from how much the programs differ."]
      : []),
    ...(drawn.some(({ spread }) => !spread)
      ? ["A program's whisker is the 95% confidence interval of its sampling."]
      : []),
    ...(drawn.some((each) => isCut(each, domain)) ? ['One that ends in an arrow goes further.'] : []),
  ];
}

/** Follows a mean in its tooltip. */
export function spreadDetail({ programNames }: Subject, spread: Spread | undefined): string {
  if (!spread) return '';
  const [worst, best] = [spread.worst, spread.best].map(
    ({ program, speedup }) => `${threePlaces(speedup)} ${programNames[program]}`,
  );
  return ` (95% interval ${intervalText(spread)}, worst ${worst}, best ${best})`;
}
