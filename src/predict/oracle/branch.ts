import type { BranchPredictor } from '../branch/contracts.js';
import { oracleMechanism } from './declaration.js';

export const perfectBranches = oracleMechanism({
  name: 'perfect',
  description: 'Every direction and target right, at once: an upper bound, not hardware',
  parameters: {},
  create: (oracle): BranchPredictor => ({
    predict(branch) {
      branch.needsDecode = false;
      // A branch that was fed a wrong value can still send fetch down a wrong path.
      if (oracle.outcome(branch)) return;
      branch.isTaken = false;
      branch.nextPc = branch.instruction.fallThrough;
    },
    learnTarget() {},
    correct() {},
    squash() {},
    commit() {},
  }),
});
