/** Coverage against accuracy: a figure for each kind of prediction in use, and one for the observers. */
import { isDeepStrictEqual } from 'node:util';
import type { Selection } from '../../base/setting.js';
import type { DataKind } from '../../predict/data-contract.js';
import { DATA_KINDS } from '../../predict/data-contract.js';
import type { TimedResult } from '../../study/sample/result.js';
import { percent } from '../format.js';
import { type Cell, cellOf, hasCounts, total } from '../measures.js';
import { GAIN } from './colours.js';
import { type Figure, figure, notDrawn } from './figure.js';
import { type Dot, scatter } from './scatter.js';
import { fitted, indicesOf, type Subject, scopeNotes } from './subject.js';

interface ScoredPredictor {
  readonly number: number;
  readonly name: string;
  readonly cell: Cell;
  score(run: TimedResult): TimedResult['value'];
}

const POOLED = 'Counts are pooled over';
const TITLES: Record<DataKind, string> = {
  address: 'Address prediction',
  value: 'Value prediction',
  renaming: 'Memory renaming',
};

function coverageFigure(
  id: string,
  title: string,
  notes: readonly string[],
  predictors: readonly ScoredPredictor[],
): Figure[] {
  const scores = predictors.map(({ cell, score, ...rest }) => {
    const [eligible, predicted, correct] = (['eligible', 'predicted', 'correct'] as const).map((field) =>
      total(cell, (run) => score(run)[field]),
    );
    return { ...rest, eligible, predicted, correct };
  });
  const dots = scores
    .filter(({ predicted }) => predicted > 0)
    .map(
      ({ number, name, eligible, predicted, correct }): Dot => ({
        number,
        name,
        x: (100 * predicted) / eligible,
        y: (100 * correct) / predicted,
        detail: `coverage ${percent(predicted, eligible)}, accuracy ${percent(correct, predicted)}`,
        fill: GAIN,
        stroke: 'white',
        symbol: 'circle',
        standsOut: false,
      }),
    );
  if (dots.length === 0) return [];
  const namesWith = (count: number): string[] =>
    scores.filter(({ predicted }) => Object.is(predicted, count)).map(({ name }) => name);
  const drawings = scatter(
    dots,
    {
      domain: [0, Math.min(100, 1.1 * Math.max(1, ...dots.map(({ x }) => x)))],
      nice: true,
      label: 'coverage: predicted, of the eligible (%)',
    },
    {
      domain: [Math.min(99, ...dots.map(({ y }) => y)), 100],
      nice: true,
      label: 'accuracy: right, of the predicted (%)',
    },
  );
  const missing = [
    ...notDrawn(namesWith(NaN), 'a run failed'),
    ...notDrawn(namesWith(0), 'nothing was predicted'),
  ];
  return [figure(`coverage-${id}`, `${title}: coverage and accuracy`, [...notes, ...missing], drawings)];
}

/** An observer scores much the same at every point, so each is drawn once, at the first that has it. */
function observersOf({ cells }: Subject): ScoredPredictor[] {
  const observers = new Map<string, ScoredPredictor>();
  for (const cell of cells) {
    for (const [at, { name }] of (cell.runs.find(hasCounts)?.observers ?? []).entries()) {
      if (!observers.has(name))
        observers.set(name, {
          number: observers.size + 1,
          name: fitted(name),
          cell,
          score: (run) => run.observers[at],
        });
    }
  }
  return [...observers.values()];
}

/** One predictor's dots at several points would lie on each other, so then the dots are the programs. */
function activeFigures(subject: Subject, kind: DataKind): Figure[] {
  const { cells, names, programs, programNames } = subject;
  const selectionAt = (point: number): Selection => cells[point].runs[0].config[kind];
  const points = indicesOf(cells).filter((point) => selectionAt(point).name !== 'none');
  const score: ScoredPredictor['score'] = (run) => run[kind];
  const [first] = points;
  if (first === undefined) return [];
  if (
    programs.length > 1 &&
    points.every((point) => isDeepStrictEqual(selectionAt(point), selectionAt(first)))
  ) {
    const predictors = programs.map((runs, index) => ({
      number: index + 1,
      name: programNames[index],
      cell: cellOf([runs], first, subject.references),
      score,
    }));
    const at = cells.length > 1 ? `, at “${names[first]}”` : '';
    return coverageFigure(
      kind,
      TITLES[kind],
      [
        ...scopeNotes(subject, 'On'),
        `A dot is a program under ${fitted(`${kind}=${selectionAt(first).name}`)}${at}.`,
      ],
      predictors,
    );
  }
  const predictors = points.map((point) => ({
    number: point + 1,
    name: cells.length > 1 ? names[point] : fitted(selectionAt(point).name),
    cell: cells[point],
    score,
  }));
  return coverageFigure(kind, TITLES[kind], scopeNotes(subject, POOLED), predictors);
}

export function coverageFigures(subject: Subject): Figure[] {
  const active = DATA_KINDS.flatMap((kind) => activeFigures(subject, kind));
  const [scope] = scopeNotes(subject, POOLED);
  const where = subject.cells.length > 1 ? ['Each is at the first configuration that has it.'] : [];
  return [...active, ...coverageFigure('observers', 'Observers', [scope, ...where], observersOf(subject))];
}
