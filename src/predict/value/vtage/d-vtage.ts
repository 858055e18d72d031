/**
 * D-VTAGE: the last value, plus the stride that this instruction had after the same branches.
 * Perais and Seznec, "BeBoP", HPCA 2015, as described by Orosa, Azevedo and Mutlu, "AVPP", TACO 2018,
 * sections 3 and 7.1, whose defaults these are: an entry is an instruction's, and not a fetch block's as in
 * BeBoP. See `VtageTables` for what is unverified, and `DifferentialPredictor` for instances in flight.
 *
 * Orosa et al. name CNW as their baseline policy, and the default here is SNW. Read literally, CNW gives no
 * prediction to a load while an older instance is uncommitted, which is throughout any loop that fits the
 * window. Yet their table 3 has that wait as 1 or 2 cycles, which only a speculative update gives (their
 * figure 6), and their gains are in such loops. `update = commit` is the literal CNW.
 */
import type { ValuesOf } from '../../../base/setting.js';
import type { DataContext } from '../../data-contract.js';
import { confidenceConflict } from '../../parts/confidence/schemes.js';
import { dataPredictor } from '../../parts/definition.js';
import { waitingLookUp } from '../../parts/filters/timing.js';
import { DIFFERENTIAL_PARAMETERS, DifferentialPredictor, type Strides } from '../parts/differential.js';
import { tagWidthConflict, VTAGE_PARAMETERS, VtageTables } from './vtage-tables.js';

export const D_VTAGE_PARAMETERS = {
  ...VTAGE_PARAMETERS,
  entries: {
    ...VTAGE_PARAMETERS.entries,
    help: 'Entries in the table of last numbers, and in the base table',
  },
  ...DIFFERENTIAL_PARAMETERS,
};
type Parameters = ValuesOf<typeof D_VTAGE_PARAMETERS>;

export const dVtageConflict = (parameters: Parameters): string | undefined =>
  tagWidthConflict(parameters) ?? confidenceConflict(parameters);

export function vtageStrides(parameters: Parameters, context: DataContext): Strides {
  const tables = new VtageTables(parameters, context, parameters.strideBits);
  return {
    storageBits: tables.storageBits,
    lookUp: (op, _entry, out) => tables.lookUp(op, out),
    train: (op, _entry, stride, wasRight) => tables.train(op, stride, 0, !wasRight),
    followBranch: (step) => tables.followBranch(step),
  };
}

export const dVtage = dataPredictor({
  name: 'd-vtage',
  description: 'The last value plus the stride that it had after the same branches',
  paper: 'Perais and Seznec, HPCA 2015, as described by Orosa et al., TACO 2018; update rules unverified',
  parameters: D_VTAGE_PARAMETERS,
  filterDefaults: waitingLookUp(3, 1),
  conflict: dVtageConflict,
  create: (parameters, context: DataContext) =>
    new DifferentialPredictor(vtageStrides(parameters, context), parameters, context, 64),
});
