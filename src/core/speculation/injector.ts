import { Kind } from '../../isa/definition.js';
import type { Prediction } from '../../predict/data-contract.js';
import type { Bypasser } from '../lsu/bypass.js';
import type { Load } from '../lsu/entries.js';
import type { LoadQueue } from '../lsu/load-queue.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { StoreQueue } from '../lsu/store-queue.js';
import type { Recovery } from '../recovery/recovery.js';
import type { Uop } from '../state/window.js';
import type { DataPredictors } from './data-predictors.js';
import type { PredictionRecord } from './record.js';

/** Gives an instruction, as it enters the window, the predictions that the chooser has picked for it. */
export class PredictionInjector {
  constructor(
    private readonly dataPredictors: DataPredictors,
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
    private readonly recovery: Recovery,
    private readonly loadUnit: LoadUnit,
    private readonly bypasser: Bypasser,
  ) {}

  readonly inject = (uop: Uop): void => {
    const { dataPredictors, loads, stores } = this;
    const record = dataPredictors.recordOf(uop);
    const { addressPrediction, valuePrediction } = record;
    if (uop.instruction.kind === Kind.Load) this.injectIntoLoad(loads.of(uop), record);
    else if (addressPrediction !== undefined) stores.of(uop).predictAddress(addressPrediction);
    else if (valuePrediction !== undefined) this.recovery.writePrediction(uop.destination, valuePrediction);
  };

  private injectIntoLoad(load: Load, { addressPrediction, valuePrediction }: PredictionRecord): void {
    if (addressPrediction !== undefined) this.loadUnit.usePredictedAddress(load, addressPrediction);
    if (valuePrediction !== undefined) this.injectValue(load, valuePrediction);
  }

  private injectValue(load: Load, prediction: Prediction): void {
    load.hasValuePrediction = true;
    if (!this.dataPredictors.checkRule.takesGate) {
      load.ignoresGate = true;
      load.gate.addAllAddresses();
    }
    if (prediction.isLink) this.bypasser.link(load, prediction.storeNumber, 0);
    else this.recovery.writePrediction(load.uop.destination, prediction);
  }
}
