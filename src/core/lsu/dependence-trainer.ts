import type { LoadOutcome, MemoryAccess } from '../../predict/contracts.js';
import type { Shared } from '../pipeline.js';
import { CommittedStores } from './committed-stores.js';
import { Bypass, type Load, type Store } from './entries.js';
import type { LoadEvent } from './load-history.js';

type Uses = Shared<'counts' | 'stores' | 'history' | 'watcher' | 'dependence'>;

class Outcome implements LoadOutcome {
  wasViolated = false;
  wasBypassedWrongly = false;
  producer: MemoryAccess | undefined = undefined;
}

/** At commit, finds what each load really depended on, counts how the prediction did, and tells the predictor. */
export class DependenceTrainer {
  private readonly stores: CommittedStores;
  private readonly outcome = new Outcome();

  constructor(private readonly pipeline: Uses) {
    this.stores = new CommittedStores(pipeline.stores);
  }

  readonly commitStore = (store: Store): void => {
    this.stores.add(store);
    this.pipeline.dependence.commitStore?.(store);
  };

  readonly commitLoad = (load: Load): void => {
    const { stores } = this;
    const { counts, dependence, history, watcher } = this.pipeline;
    history.recall(load);
    const matches = stores.match(load, history.oldestStore);
    counts.aliasing.add(load.pc, matches, stores.distance);
    if (watcher !== undefined) load.matchDistance = matches > 0 ? stores.distance : 0;
    if (load.gate.isPredicted) this.countWait(load, matches > 0);
    if (dependence.commitLoad !== undefined) dependence.commitLoad(load, this.outcomeOf(load, matches > 0));
    if (dependence.bypasses === true) this.countBypass(load, history.wasBypassedWrongly);
    if (history.violation !== undefined) this.countViolation(load, history.violation);
  };

  private outcomeOf({ storeNumber }: Load, hasProducer: boolean): LoadOutcome {
    const { outcome } = this;
    const { history, stores } = this.pipeline;
    outcome.wasViolated = history.violation !== undefined;
    outcome.wasBypassedWrongly = history.wasBypassedWrongly;
    outcome.producer = hasProducer ? stores.at(storeNumber - this.stores.distance) : undefined;
    return outcome;
  }

  private countViolation({ pc, readAt }: Load, { cycle, storeNumber }: LoadEvent): void {
    const { counts, stores, watcher } = this.pipeline;
    counts.dependence.violations++;
    counts.dependence.violationCycles += Math.max(0, readAt - cycle);
    watcher?.violated?.(pc, stores.at(storeNumber).pc);
  }

  private countBypass({ bypass, hasValuePrediction }: Load, wasWrong: boolean): void {
    const counts = this.pipeline.counts.dependence;
    if (wasWrong || (bypass === Bypass.Delivered && !hasValuePrediction)) counts.bypasses++;
    if (wasWrong) counts.wrongBypasses++;
  }

  private countWait({ heldCycles, heldUntil, wakeUpCycles }: Load, hasProducer: boolean): void {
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
