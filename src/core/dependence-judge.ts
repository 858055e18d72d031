import { CommittedStores, Outcome } from './lsu/committed-stores.js';
import { Bypass, type Load, type Store } from './lsu/entries.js';
import type { Pipeline } from './pipeline.js';
import { Cycle } from './state/window.js';

/** At commit, finds what each load really depended on, counts how its gate did, and tells the predictor. */
export class DependenceJudge {
  private readonly stores: CommittedStores;
  private readonly outcome = new Outcome();

  constructor(private readonly pipeline: Pipeline) {
    this.stores = new CommittedStores(pipeline.stores.entries.length);
  }

  readonly commitStore = (store: Store): void => {
    this.stores.add(store);
    this.pipeline.dependence.commitStore?.(store);
  };

  readonly commitLoad = (load: Load): void => {
    const { outcome } = this;
    const { counts, dependence } = this.pipeline;
    const { uop } = load;
    this.stores.match(load, uop.oldestStore, outcome);
    const distance =
      outcome.producer === undefined ? 0 : (load.storeNumber - outcome.producer.storeNumber) | 0;
    counts.aliasing.add(load.pc, outcome.matches, distance);

    outcome.wasViolated = uop.violatedAt !== Cycle.Never;
    outcome.wasBypassedWrongly = uop.wasBypassedWrongly;
    if (uop.wasBypassedWrongly || load.bypass === Bypass.Given) counts.dependence.bypasses++;
    if (uop.wasBypassedWrongly) counts.dependence.wrongBypasses++;
    uop.wasBypassedWrongly = false;
    if (outcome.wasViolated) {
      counts.dependence.violations++;
      counts.dependence.violationCycles += Math.max(0, load.readAt - uop.violatedAt);
      uop.violatedAt = Cycle.Never;
    }
    if (load.gate.isPredicted) this.judgeGate(load);
    else counts.dependence.predictedIndependent++;
    dependence.commitLoad?.(load, outcome);
  };

  private judgeGate(load: Load): void {
    const counts = this.pipeline.counts.dependence;
    counts.predictedDependent++;
    counts.wakeUpCycles += load.wakeUpCycles;
    const { producer, producedAt } = this.outcome;
    const needlessCycles = Math.max(0, Math.min(load.heldCycles, load.heldUntil - producedAt));
    // A load that was right to wait is not made wrong by the time that its wake-up takes.
    if (needlessCycles === 0 && (producer !== undefined || load.wakeUpCycles === 0)) return;
    counts.falseDependences++;
    counts.falseDependenceCycles += needlessCycles + load.wakeUpCycles;
  }
}
