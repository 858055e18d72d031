import type { BranchResolver } from '../recovery/branch-resolver.js';
import type { MachineConfig } from '../settings.js';
import type { Counts } from '../stats/counts.js';
import type { Commit } from './commit.js';
import type { Verify } from './verify.js';

/** The commit stage of a machine that verifies predictions, or resolves branches, only when they are the oldest. */
export class LateChecks {
  private readonly width: number;
  private readonly verifiesPredictions: boolean;
  private readonly resolvesBranches: boolean;

  static areNeeded({ speculation }: MachineConfig): boolean {
    return speculation.verify === 'commit' || speculation.branchResolve === 'commit';
  }

  constructor(
    { core, speculation }: MachineConfig,
    private readonly counts: Counts,
    private readonly verify: Verify,
    private readonly resolver: BranchResolver,
  ) {
    this.width = core.commitWidth;
    this.verifiesPredictions = speculation.verify === 'commit';
    this.resolvesBranches = speculation.branchResolve === 'commit';
  }

  /** Commit stops at each predicted value for its check, which may squash all that follows. */
  retire(commit: Commit, now: number): boolean {
    const { counts } = this;
    const end = counts.instructions + this.width;
    let isBusy = commit.retire(now, this.width);
    while (
      this.verifiesPredictions &&
      !commit.hasStopped &&
      counts.instructions < end &&
      this.verify.checkOldest()
    ) {
      commit.retire(now, end - counts.instructions);
      isBusy = true;
    }
    return (this.resolvesBranches && !commit.hasStopped && this.resolver.resolveOldest()) || isBusy;
  }
}
