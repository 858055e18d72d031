import { perfectBranches } from '../oracle/branch.js';
import type { PredictorMechanism } from '../oracle/declaration.js';
import type { BranchContext, BranchPredictor } from './contracts.js';
import { bimodal, gshare } from './gshare.js';
import { tage } from './tage.js';
import { tournament } from './tournament.js';

/** The first is the default. */
export const BRANCH_PREDICTORS: readonly PredictorMechanism<BranchPredictor, BranchContext>[] = [
  tage,
  bimodal,
  gshare,
  tournament,
  perfectBranches,
];
