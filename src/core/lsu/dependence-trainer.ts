import type { LoadOutcome, MemoryAccess } from '../../predict/contracts.js';
import type { Pipeline } from '../pipeline.js';
import { Cycle } from '../state/window.js';
import { CommittedStores } from './committed-stores.js';
import { Bypass, type Load, type Store } from './entries.js';

class Outcome implements LoadOutcome {
  wasViolated = false;
  wasBypassedWrongly = false;
  producer: MemoryAccess | undefined = undefined;
}

/** At commit, finds what each load really depended on, counts how its gate did, and tells the predictor. */
export class DependenceTrainer {
  private readonly stores: CommittedStores;
  private readonly outcome = new Outcome();

  constructor(private readonly pipeline: Pipeline) {
    this.stores = new CommittedStores(pipeline.stores);
  }

  readonly commitStore = (store: Store): void => {
    this.stores.add(store);
    this.pipeline.dependence.commitStore?.(store);
  };

  readonly commitLoad = (load: Load): void => {
    const { stores } = this;
    const { counts, dependence, watcher } = this.pipeline;
    const { uop } = load;
    const matches = stores.match(load, uop.oldestStore);
    counts.aliasing.add(load.pc, matches, stores.distance);
    if (watcher !== undefined) load.matchDistance = matches > 0 ? stores.distance : 0;
    if (load.gate.isPredicted) this.judgeGate(load, matches > 0);
    if (dependence.commitLoad !== undefined) dependence.commitLoad(load, this.outcomeOf(load, matches > 0));
    if (dependence.bypasses === true) this.judgeBypass(load);
    if (uop.violatedAt !== Cycle.Never) this.judgeViolation(load);
  };

  private outcomeOf({ uop, storeNumber }: Load, hasProducer: boolean): LoadOutcome {
    const { outcome } = this;
    outcome.wasViolated = uop.violatedAt !== Cycle.Never;
    outcome.wasBypassedWrongly = uop.wasBypassedWrongly;
    outcome.producer = hasProducer ? this.pipeline.stores.at(storeNumber - this.stores.distance) : undefined;
    return outcome;
  }

  private judgeViolation({ uop, readAt }: Load): void {
    const counts = this.pipeline.counts.dependence;
    counts.violations++;
    counts.violationCycles += Math.max(0, readAt - uop.violatedAt);
    uop.violatedAt = Cycle.Never;
  }

  private judgeBypass({ uop, bypass, hasValuePrediction }: Load): void {
    const counts = this.pipeline.counts.dependence;
    if (uop.wasBypassedWrongly || (bypass === Bypass.Given && !hasValuePrediction)) counts.bypasses++;
    if (uop.wasBypassedWrongly) counts.wrongBypasses++;
    uop.wasBypassedWrongly = false;
  }

  private judgeGate({ heldCycles, heldUntil, wakeUpCycles }: Load, hasProducer: boolean): void {
    const counts = this.pipeline.counts.dependence;
    counts.predictedDependent++;
    counts.wakeUpCycles += wakeUpCycles;
    const needlessCycles = hasProducer
      ? Math.max(0, Math.min(heldCycles, heldUntil - this.stores.producedAt))
      : heldCycles;
    // A load that was right to wait is not made wrong by the time that its wake-up takes.
    if (needlessCycles === 0 && (hasProducer || wakeUpCycles === 0)) return;
    counts.falseDependences++;
    counts.falseDependenceCycles += needlessCycles + wakeUpCycles;
  }
}
