export class GuessCounts {
  eligible = 0;
  predicted = 0;
  correct = 0;

  score(isCorrect: boolean): void {
    this.predicted++;
    if (isCorrect) this.correct++;
  }
}

/** What the core has counted since it started. docs/results.md defines each. */
export class Counts {
  instructions = 0;
  loads = 0;
  stores = 0;
  forwardedLoads = 0;
  issued = 0;
  branches = 0;
  mispredicted = 0;
  falseRedirects = 0;
  wrongPathFetched = 0;
  wrongPathExecuted = 0;
  wrongPathLoads = 0;
  violations = 0;
  falseDependences = 0;
  squashes = 0;
  reissued = 0;
  readonly address = new GuessCounts();
  readonly value = new GuessCounts();
}
