/**
 * The Alpha 21264's wait table: a load that has once violated waits for every older store address,
 * until the table is next cleared.
 * As described in Calder and Reinman, "A Comparative Survey of Load Speculation Architectures",
 * 2000, section 4.1.2, whose size and clearing interval are the defaults. Unlike that paper, the
 * bits are an untagged table of their own, and an instruction-cache fill does not clear them.
 */
import { pcIndex } from '../../base/pc-index.js';
import { count, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import type { DependencePredictor, Gate, MemoryOp, PredictorContext } from '../contracts.js';
import { Period } from '../parts/period.js';

const PARAMETERS = {
  entries: powerOfTwo(16384, 1, 1 << 20, 'Wait bits, indexed by PC without tags'),
  clearInterval: count(100_000, 0, 1e9, 'Cycles between clearings; 0 for never'),
};

class LoadWait implements DependencePredictor {
  readonly storageBits: number;
  private readonly mustWait: Uint8Array;
  private readonly period: Period;

  constructor(
    { entries, clearInterval }: ValuesOf<typeof PARAMETERS>,
    private readonly context: PredictorContext,
  ) {
    this.storageBits = entries;
    this.mustWait = new Uint8Array(entries);
    this.period = new Period(clearInterval);
  }

  predictLoad(load: MemoryOp, gate: Gate): void {
    if (this.mustWait[this.entryOf(load)] === 1) gate.waitForAllAddresses();
  }

  violation(load: MemoryOp): void {
    this.mustWait[this.entryOf(load)] = 1;
  }

  private entryOf(load: MemoryOp): number {
    if (this.period.hasEnded(this.context.clock.now)) this.mustWait.fill(0);
    return pcIndex(load.pc, this.mustWait.length);
  }
}

export const loadWait = mechanism({
  name: 'load-wait',
  description: 'A load that has violated waits for every older store address',
  paper: 'Alpha 21264; Calder and Reinman 2000, section 4.1.2',
  parameters: PARAMETERS,
  create: (parameters, context: PredictorContext) => new LoadWait(parameters, context),
});
