import { AliasProfile } from './alias-profile.js';
import { FullStalls } from './full-stalls.js';

export class LoadWaits {
  address = 0;
  disambiguation = 0;
  memory = 0;
}

export class DependenceCounts {
  violations = 0;
  violationCycles = 0;
  falseDependences = 0;
  falseDependenceCycles = 0;
  wakeUpCycles = 0;
  predictedDependent = 0;
  bypasses = 0;
  wrongBypasses = 0;
}

export class ArbCounts {
  bankConflicts = 0;
  localBankConflicts = 0;
  overflowSquashes = 0;
  overflowStalls = 0;
  subWordSquashes = 0;
}

export class MessageCounts {
  registration = 0;
  storeCompletion = 0;
  allStoresCompleted = 0;
  wakeUp = 0;
}

export class AnyPathCounts {
  redirects = 0;
  violations = 0;
  forwardedLoads = 0;
}

/** What the core has counted since it started. docs/reference/statistics.md defines each. */
export class Counts {
  instructions = 0;
  systemCalls = 0;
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
  squashes = 0;
  reissued = 0;
  issuedAgain = 0;
  wrongGuesses = 0;
  readonly stalls = new FullStalls();
  readonly anyPath = new AnyPathCounts();
  readonly dependence = new DependenceCounts();
  readonly aliasing = new AliasProfile();
  readonly arb = new ArbCounts();
  readonly messages = new MessageCounts();
  readonly loadWaits = new LoadWaits();
}
