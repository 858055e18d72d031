import { isBefore } from '../../base/position.js';
import type { MachineConfig } from '../settings.js';
import { Cycle, type Window } from '../state/window.js';

/** What a squash costs the reorder buffer: the time to walk back through it, and the entries that it leaves taken. */
export class RobWalker {
  /** Rename waits until `renameAt`. The stages before it are flushed, and hear of that only after `fetchAt`. */
  renameAt = 0;
  fetchAt = 0;
  /** Commit waits after `foundAt`, until `commitAt`. */
  commitAt = 0;
  private foundAt: number = Cycle.Never;
  /** The entries of squashed instructions that have yet to reach the head. */
  heldEntries = 0;
  /** They lie in runs, oldest first, each just before the instruction that now has its position. */
  private readonly runPositions: Int32Array;
  private readonly runLengths: Int32Array;
  private firstRun = 0;
  private runs = 0;
  private readonly width: number;
  private readonly stopsCommit: boolean;
  private readonly holdsEntries: boolean;

  constructor(
    private readonly window: Window,
    { squashWidth, squashStopsCommit, squashHoldsRob }: MachineConfig['core'],
  ) {
    this.width = squashWidth;
    this.stopsCommit = squashStopsCommit;
    this.holdsEntries = squashHoldsRob;
    this.runPositions = new Int32Array(this.holdsEntries ? window.uops.length : 0);
    this.runLengths = new Int32Array(this.runPositions.length);
  }

  holdsCommit(now: number): boolean {
    return now < this.commitAt && now > this.foundAt;
  }

  /** A squash has been found that takes effect in cycle `dueAt`. Nothing that is renamed meanwhile would last. */
  announce(now: number, dueAt: number): void {
    if (now >= this.renameAt) this.fetchAt = dueAt;
    this.renameAt = Math.max(this.renameAt, dueAt);
    this.stopCommit(now, dueAt);
  }

  /** Everything from `position` on is about to be discarded. */
  begin(position: number, foundAt: number, fetchAt: number): void {
    const { width } = this;
    let entries = (this.window.renamed - position) | 0;
    if (this.holdsEntries) entries = this.hold(position, entries);
    const cycles = width === 0 ? 0 : ((entries + width - 1) / width) | 0;
    // A walk over held entries starts again from the tail. Otherwise it goes on from where the last one ends.
    if (width > 0) this.renameAt = (this.holdsEntries ? fetchAt : Math.max(fetchAt, this.renameAt)) + cycles;
    this.fetchAt = fetchAt;
    this.stopCommit(foundAt, foundAt + 1 + Math.max(1, cycles));
  }

  /** Frees the held entries that have reached the head. */
  release(): void {
    const { window, runPositions, runLengths } = this;
    while (this.runs > 0 && !isBefore(window.committed, runPositions[this.firstRun])) {
      this.heldEntries -= runLengths[this.firstRun];
      this.firstRun = (this.firstRun + 1) & window.mask;
      this.runs--;
    }
  }

  private stopCommit(foundAt: number, until: number): void {
    if (!this.stopsCommit) return;
    if (foundAt >= this.commitAt) this.foundAt = foundAt;
    this.commitAt = Math.max(this.commitAt, until);
  }

  /** Makes one run of the new entries and the runs among them, and returns its length. */
  private hold(position: number, entries: number): number {
    const { mask } = this.window;
    let length = entries;
    for (; this.runs > 0; this.runs--) {
      const last = (this.firstRun + this.runs - 1) & mask;
      if (isBefore(this.runPositions[last], position)) break;
      length += this.runLengths[last];
    }
    const run = (this.firstRun + this.runs) & mask;
    this.runs++;
    this.runPositions[run] = position;
    this.runLengths[run] = length;
    this.heldEntries += entries;
    return length;
  }
}
