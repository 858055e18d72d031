import { type Mechanism, mechanism } from '../../base/setting.js';
import type { BranchContext, BranchPredictor } from './contracts.js';
import { bimodal, gshare } from './gshare.js';
import { tage } from './tage.js';
import { tournament } from './tournament.js';

const perfect = mechanism({
  name: 'perfect',
  description: 'Every direction and target right, at once: an upper bound, not hardware',
  parameters: {},
  create: (_parameters, context: BranchContext): BranchPredictor => ({
    predict(branch) {
      branch.needsDecode = false;
      // A branch that was fed a wrong value can still send fetch down a wrong path.
      if (context.foresee(branch)) return;
      branch.isTaken = false;
      branch.nextPc = branch.instruction.fallThrough;
    },
    learnTarget() {},
    correct() {},
    squash() {},
    commit() {},
  }),
});

/** The first is the default. */
export const BRANCH_PREDICTORS: readonly Mechanism<BranchPredictor, BranchContext>[] = [
  tage,
  bimodal,
  gshare,
  tournament,
  perfect,
];
