/**
 * VTAGE: the value that this instruction had after the same branches, by the longest history that matches.
 * It is trained at commit, and an instance does not depend on those in flight before it.
 * Perais and Seznec, "Practical Data Value Speculation for Future High-End Processors", HPCA 2014, from the
 * descriptions of others: see `VtageTables` for what is unverified. The defaults are those of Orosa, Azevedo
 * and Mutlu, "AVPP", TACO 2018, section 7.1, whose histories of 2 to 64 are taken to double. The front end
 * hides their look-up of 2 cycles, so it is left out: `lookupLatency = 2` puts it in.
 * `SHEIKH_VTAGE` is that of Sheikh, Cain and Damodaran, MICRO 2017, table 4. Their static opcode filter
 * bars loads with several destinations, of which RISC-V has none, so it is the same as no filter.
 */
import { flag, type ValuesOf } from '../../../base/setting.js';
import type { PathStep } from '../../contracts.js';
import { type DataContext, type DataOp, type DataPredictor, Prediction } from '../../data-contract.js';
import { dataPredictor } from '../../parts/definition.js';
import { OpcodeFilter } from './opcode-filter.js';
import { VTAGE_PARAMETERS, VtageTables, vtageConflict } from './vtage-tables.js';

const PARAMETERS = {
  ...VTAGE_PARAMETERS,
  opcodeFilter: flag(false, 'Whether a type of instruction is barred once its accuracy is under 95%'),
};

export const SHEIKH_VTAGE = {
  entries: 256,
  historyEntries: 256,
  histories: '5/13',
  tagBits: 16,
  tagGrowth: 0,
  taggedBase: true,
  usefulBit: false,
};

class Vtage implements DataPredictor {
  readonly storageBits: number;
  private readonly tables: VtageTables;

  constructor(parameters: ValuesOf<typeof VTAGE_PARAMETERS>, context: DataContext) {
    this.tables = new VtageTables(parameters, context, 64);
    this.storageBits = this.tables.storageBits;
  }

  followBranch(step: PathStep): void {
    this.tables.followBranch(step);
  }

  predict(op: DataOp, out: Prediction): boolean {
    return this.tables.lookUp(op, out);
  }

  commit(op: DataOp, lo: number, hi: number): void {
    this.tables.train(op, lo, hi);
  }
}

function behindOpcodeFilter(inner: Vtage, { instructionSlots, stats }: DataContext): DataPredictor {
  const filter = new OpcodeFilter();
  const barred = stats.counter('barred');
  const confidentPredictions = Array.from({ length: instructionSlots }, () => new Prediction());
  return {
    storageBits: inner.storageBits + filter.storageBits,
    followBranch: (step) => inner.followBranch(step),
    predict(op, out) {
      confidentPredictions[op.slot].clear();
      if (filter.bars(op)) {
        barred.count++;
        return false;
      }
      const isConfident = inner.predict(op, out);
      if (isConfident) confidentPredictions[op.slot].copy(out);
      return isConfident;
    },
    commit(op, lo, hi) {
      if (filter.bars(op)) return;
      const prediction = confidentPredictions[op.slot];
      if (prediction.hasCandidate) filter.record(op, prediction.is(lo, hi));
      inner.commit(op, lo, hi);
    },
  };
}

export const vtage = dataPredictor({
  name: 'vtage',
  description: 'The value that it had after the same branches, by the longest history that matches',
  paper:
    'Perais and Seznec, HPCA 2014, as described by Orosa et al. and Sheikh et al.; update rules unverified',
  parameters: PARAMETERS,
  conflict: vtageConflict,
  create(parameters, context: DataContext) {
    const predictor = new Vtage(parameters, context);
    return parameters.opcodeFilter ? behindOpcodeFilter(predictor, context) : predictor;
  },
});
