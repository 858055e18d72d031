/** What is counted of predictions. docs/reference/statistics.md defines each. */
import { onHost } from '../../base/compilable.js';

export const enum Verdict {
  Right,
  Wrong,
  None,
}

export class OutcomeCounts {
  eligible = 0;
  predicted = 0;
  correct = 0;

  add(verdict: Verdict): void {
    this.eligible++;
    if (verdict !== Verdict.None) this.predicted++;
    if (verdict === Verdict.Right) this.correct++;
  }
}

export class PredictionCounts {
  readonly all = new OutcomeCounts();
  readonly l1Hits = new OutcomeCounts();
  readonly l1Misses = new OutcomeCounts();
  used = 0;
  withheldCorrect = 0;
}

/** A predictor's own events, as a result has them. */
export function countsOf(
  events: Iterable<[string, { readonly count: number }]> = [],
): Record<string, number> {
  return Object.fromEntries([...events].map(([name, { count }]) => [name, count]));
}

const newTree = onHost(() => new VerdictTree(), { returns: () => [new VerdictTree()] });

/** Counts sequences of verdicts. It is a tree, so that they may be of any length. */
export class VerdictTree {
  count = 0;
  private right: VerdictTree | undefined = undefined;
  private wrong: VerdictTree | undefined = undefined;
  private none: VerdictTree | undefined = undefined;

  after(verdict: Verdict): VerdictTree {
    if (verdict === Verdict.Right) {
      this.right ??= newTree();
      return this.right;
    }
    if (verdict === Verdict.Wrong) {
      this.wrong ??= newTree();
      return this.wrong;
    }
    this.none ??= newTree();
    return this.none;
  }

  /** Each sequence that has been counted, as a letter for each verdict. */
  entries(prefix = ''): [string, number][] {
    const longer = [this.right, this.wrong, this.none].flatMap(
      (child, verdict) => child?.entries(prefix + 'rwn'[verdict]) ?? [],
    );
    return this.count > 0 ? [[prefix, this.count], ...longer] : longer;
  }
}
