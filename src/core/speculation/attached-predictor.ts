import { isWithin } from '../../base/position.js';
import {
  type DataKind,
  type DataPredictor,
  Operation,
  Prediction,
  Scope,
} from '../../predict/data-contract.js';
import { PredictionCounts } from '../stats/prediction-counts.js';
import type { Lead } from './lead.js';
import type { PredictionRecord } from './record.js';

/** One predictor in the core, active or observing, with its answer for each instruction in flight. */
export class AttachedPredictor {
  readonly counts = new PredictionCounts();
  readonly isOfAddresses: boolean;
  readonly scope: Scope;
  /** By slot. */
  readonly predictions: Prediction[];
  readonly isConfident: Uint8Array;

  constructor(
    kind: DataKind,
    readonly predictor: DataPredictor,
    slots: number,
  ) {
    this.isOfAddresses = kind === 'address';
    this.scope = predictor.scope ?? Scope.Loads;
    this.predictions = Array.from({ length: slots }, () => new Prediction());
    this.isConfident = new Uint8Array(slots);
  }

  covers(record: PredictionRecord): boolean {
    return ((this.isOfAddresses ? record.addressScope : record.valueScope) & this.scope) !== 0;
  }

  /** `oldestStore` has the core's number, and so has a link afterwards. */
  ask(record: PredictionRecord, oldestStore: number, lead: Lead): void {
    const prediction = this.predictions[record.slot];
    prediction.clear();
    let isConfident = this.predictor.predict(record, prediction);
    prediction.hasCandidate ||= isConfident;
    const mayLink = !this.isOfAddresses && record.operation === Operation.Load;
    if (prediction.isLink) {
      prediction.storeNumber = (prediction.storeNumber - lead.stores) | 0;
      if (
        !(mayLink && isWithin(prediction.storeNumber, oldestStore, (record.storeNumber - lead.stores) | 0))
      ) {
        prediction.clear();
        isConfident = false;
      }
    }
    prediction.lo |= 0;
    prediction.hi |= 0;
    this.isConfident[record.slot] = isConfident ? 1 : 0;
  }

  /** What it has answered, if that was with confidence. */
  confidentOf(record: PredictionRecord): Prediction | undefined {
    return this.covers(record) && this.isConfident[record.slot] === 1
      ? this.predictions[record.slot]
      : undefined;
  }
}
