import type { Word } from '../../base/word.js';
import { Bypass, type Load, LoadState, type Store } from '../lsu/entries.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { Shared } from '../pipeline.js';
import type { Recovery } from '../recovery/recovery.js';
import { Speculation } from '../state/registers.js';
import type { Uop } from '../state/window.js';

type Uses = Shared<'clock' | 'window' | 'history' | 'dataPredictors' | 'config'>;

/** Compares predictions with the numbers that the core has computed without predictions, and tells the predictors. */
export class PredictionChecker {
  readonly checksEarly: boolean;
  readonly checksAtCommit: boolean;
  private readonly squashesAfterStores: boolean;

  constructor(
    private readonly pipeline: Uses,
    private readonly recovery: Recovery,
    private readonly loadUnit: LoadUnit,
  ) {
    const { verify, wrongStoreAddress } = pipeline.config.speculation;
    this.checksEarly = verify === 'speculative';
    this.checksAtCommit = verify === 'commit';
    this.squashesAfterStores = wrongStoreAddress === 'squash-all';
  }

  checkLoadAddress(load: Load): void {
    const { dataPredictors } = this.pipeline;
    load.isAddressVerified = true;
    if (dataPredictors.arePresent) dataPredictors.addressKnown(load.uop);
    if (!load.usesAddressPrediction) return;
    load.usesAddressPrediction = false;
    if (this.loadUnit.hasComputedAddress(load)) return;
    this.loadUnit.useComputedAddress(load);
    this.recovery.fromWrongAddress(load);
  }

  checkLoadValue(load: Load, speculation: Speculation): void {
    const { pipeline } = this;
    const { dataPredictors } = pipeline;
    const { uop } = load;
    const isPredicted = load.hasDestination && uop.destination.holdsPrediction;
    if (isPredicted && this.defers(uop)) return;
    load.isValueVerified = true;
    if (dataPredictors.arePresent) {
      const record = dataPredictors.recordOf(uop);
      record.missedL1 = load.missedL1;
      record.finishedAt = load.arrivedAt;
      // A load that went to a predicted address may have had its data before it issued.
      record.issuedAt = Math.min(record.issuedAt, load.readAt);
      dataPredictors.valueKnown(record, load);
    }
    this.finish(uop, load.arrivedAt);
    if (!isPredicted || this.settle(uop, load, speculation)) return;
    if (load.bypass === Bypass.Delivered && !load.hasValuePrediction) pipeline.history.noteWrongBypass(load);
  }

  /** Speculative verification: what was read at a predicted address overrules a predicted value, until the final check. */
  checkEarly(load: Load): void {
    const { destination } = load.uop;
    if (load.state !== LoadState.Loaded || !load.usesAddressPrediction || !load.hasDestination) return;
    if (destination.holdsPrediction && (destination.lo !== load.lo || destination.hi !== load.hi))
      this.recovery.fromWrongValue(load.uop, load, Speculation.Data);
  }

  /** For an instruction that is not a load, a store or a branch. */
  checkResult(uop: Uop, speculation: Speculation): void {
    const { dataPredictors } = this.pipeline;
    const record = dataPredictors.recordOf(uop);
    const { holdsPrediction } = uop.destination;
    if (record.isValueReported || (holdsPrediction && this.defers(uop))) return;
    record.isValueReported = true;
    dataPredictors.valueKnown(record, uop);
    if (!holdsPrediction) return;
    this.finish(uop, record.finishedAt);
    this.settle(uop, uop, speculation);
  }

  checkStore(store: Store): void {
    const { dataPredictors } = this.pipeline;
    const { uop } = store;
    const record = dataPredictors.recordOf(uop);
    if ((uop.a.speculation & Speculation.Data) !== 0) return;
    if (!record.isAddressReported) {
      record.isAddressReported = true;
      dataPredictors.addressKnown(uop);
      // Otherwise only a load that has passed it wrongly is recovered, as from any violation.
      const prediction = record.addressPrediction;
      if (this.squashesAfterStores && prediction !== undefined && !prediction.is(uop.lo, uop.hi))
        this.recovery.fromWrongStoreAddress(uop);
    }
    if (record.isValueReported || !store.hasIssued || (store.speculation & Speculation.Data) !== 0) return;
    record.isValueReported = true;
    dataPredictors.broadcast.storeIssued?.(record, store.lo, store.hi);
  }

  /** The oldest instruction, if its value has waited until now for its check. */
  takeDeferred(): Uop | undefined {
    const { window } = this.pipeline;
    const uop = window.at(window.committed);
    if (window.committed === window.dispatched || !uop.awaitsCommit) return undefined;
    uop.awaitsCommit = false;
    return uop;
  }

  private defers(uop: Uop): boolean {
    uop.awaitsCommit = this.checksAtCommit && uop.position !== this.pipeline.window.committed;
    return uop.awaitsCommit;
  }

  /** A check at commit takes no time of its own, and nor do those that it lets happen. */
  private finish(uop: Uop, finishedAt: number): void {
    this.pipeline.window.markDone(uop, this.checksAtCommit ? finishedAt : this.pipeline.clock.now);
  }

  /** Returns whether the prediction was right. */
  private settle(uop: Uop, value: Word, speculation: Speculation): boolean {
    const { destination } = uop;
    destination.holdsPrediction = false;
    if (destination.lo === value.lo && destination.hi === value.hi) return true;
    this.recovery.fromWrongValue(uop, value, speculation);
    return false;
  }
}
