/**
 * The predicted values table, through which predictions reach their consumers. It has few entries and few
 * write ports, and a prediction that finds none is not made. A check or a squash frees the load's entry.
 * Sheikh, Cain and Damodaran, "Load Value Prediction via Path-based Address Prediction", MICRO 2017,
 * section 3.2.1, design 3. Here the entry is taken at dispatch, where the core asks, and not at rename. Its
 * read ports are not modelled, and as in the paper its storage is not counted.
 */
import { capacity, count, type ValuesOf } from '../../../base/setting.js';
import type { DataContext, DataOp, DataPredictor } from '../../data-contract.js';
import { forwardEvents } from '../../parts/forward-events.js';

export const PREDICTED_VALUES_PARAMETERS = {
  valueTableEntries: capacity(32, 0, 8192, 'Predicted values that may await their check; 0 for no limit'),
  valuesPerCycle: count(2, 0, 64, 'Predicted values that may be given in a cycle; 0 for no limit'),
};
type Parameters = ValuesOf<typeof PREDICTED_VALUES_PARAMETERS>;

export class PredictedValues {
  private readonly entries: number;
  private readonly ports: number;
  /** By slot. */
  private readonly hasEntry: Uint8Array;
  private readonly refusedValues: { count: number };
  private used = 0;
  private cycle = -1;
  private writes = 0;

  constructor(
    { valueTableEntries, valuesPerCycle }: Parameters,
    private readonly context: DataContext,
  ) {
    this.entries = valueTableEntries || context.instructionSlots;
    this.ports = valuesPerCycle || context.instructionSlots;
    this.hasEntry = new Uint8Array(context.instructionSlots);
    this.refusedValues = context.stats.counter('refusedValues');
  }

  /** Returns whether the load has got an entry. */
  admit({ slot }: DataOp): boolean {
    const { now } = this.context.clock;
    if (now !== this.cycle) this.writes = 0;
    this.cycle = now;
    if (this.used === this.entries || this.writes === this.ports) {
      this.refusedValues.count++;
      return false;
    }
    this.hasEntry[slot] = 1;
    this.used++;
    this.writes++;
    return true;
  }

  /** Of any load, any number of times. */
  release({ slot }: DataOp): void {
    this.used -= this.hasEntry[slot];
    this.hasEntry[slot] = 0;
  }
}

export function behindPredictedValues(
  inner: DataPredictor,
  parameters: Parameters,
  context: DataContext,
): DataPredictor {
  const table = new PredictedValues(parameters, context);
  const release = (op: DataOp): void => table.release(op);
  return {
    ...forwardEvents([inner, { verify: release, squash: release }]),
    storageBits: inner.storageBits,
    predict: (op, out) => inner.predict(op, out) && table.admit(op),
  };
}
