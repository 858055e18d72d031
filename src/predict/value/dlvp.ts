/**
 * Decoupled load value prediction: predict the address at fetch, read the L1D there through an idle port, and
 * give the load what was read. A committed store does no harm, but a store in flight makes the value stale.
 * Sheikh, Cain and Damodaran, "Load Value Prediction via Path-based Address Prediction", MICRO 2017,
 * sections 3.2 and 5.2.3. The paper does not say how its conflict detector replaces: here the oldest PC goes,
 * and nothing clears it. It holds the load's own PC. It thrashes in a loop that has more loads behind stores
 * in flight than it has entries, which shows in the event `staleValues`. A probe of the wrong way gives no
 * value. `storageBits` is the tables', as in table 4, and also the way fields, which that table leaves out.
 * See `pap`, `cap`, `ProbeQueue`, `PredictedValues` and `Tournament` for their own departures.
 */

import { selectInline } from '../../base/inline-selection.js';
import { capacity, choice, flag, powerOfTwo, type Setting, type ValuesOf } from '../../base/setting.js';
import { onlyIf } from '../../base/unused-parameters.js';
import { CAP_PARAMETERS, CorrelatedAddressTables } from '../address/cap.js';
import { PAP_PARAMETERS, PathAddressTable } from '../address/pap.js';
import type { PathStep } from '../contracts.js';
import { type DataContext, type DataOp, type DataPredictor, Prediction, Probe } from '../data-contract.js';
import { confidenceConflict } from '../parts/confidence/schemes.js';
import { dataPredictor } from '../parts/definition.js';
import { DISPATCH_FILTERS, FetchAddresses } from '../parts/fetch-addresses.js';
import { LoadPath } from '../parts/load-path.js';
import { combine } from './parts/combine.js';
import { behindPredictedValues, PREDICTED_VALUES_PARAMETERS } from './parts/predicted-values.js';
import { PROBE_PARAMETERS, ProbeQueue } from './parts/probe-queue.js';
import { Tournament } from './parts/selectors.js';
import { SHEIKH_VTAGE, vtage } from './vtage/vtage.js';

const onlyWith = <S extends Setting>(predictor: string, setting: S): S => ({
  ...setting,
  help: `With ${predictor} alone. ${setting.help}`,
});

const PARAMETERS = {
  addressPredictor: choice(['pap', 'cap'], 'What predicts the address'),
  ...PAP_PARAMETERS,
  entries: { ...PAP_PARAMETERS.entries, help: "Entries in pap's table, or in cap's load buffer" },
  historyBits: { ...PAP_PARAMETERS.historyBits, help: "Bits in pap's load path, or in cap's hash of bases" },
  allocation: onlyWith('pap', PAP_PARAMETERS.allocation),
  confidenceOdds: onlyWith('pap', PAP_PARAMETERS.confidenceOdds),
  wayPrediction: onlyWith('pap', flag(true, 'Whether a probe reads only the way that last held the line')),
  linkEntries: onlyWith('cap', CAP_PARAMETERS.linkEntries),
  historyShift: onlyWith('cap', CAP_PARAMETERS.historyShift),
  capOdds: onlyWith('cap', CAP_PARAMETERS.confidenceOdds),
  ...PROBE_PARAMETERS,
  conflictEntries: capacity(
    4,
    0,
    1024,
    'Loads that are barred for having read a stale value at the right address; 0 for no conflict detector',
  ),
  ...PREDICTED_VALUES_PARAMETERS,
  tournament: flag(
    false,
    "Whether the paper's VTAGE runs beside it, with its own tables and counters; hybrid can pair any other",
  ),
  tournamentEntries: onlyWith('tournament', powerOfTwo(1024, 1, 1 << 20, "The chooser's 2-bit counters")),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

/** No PC is odd. */
const INVALID = 1;

/** The PCs of the last few loads that were overtaken by a store in flight. */
class ConflictDetector {
  private readonly pcs: Int32Array;
  private oldest = 0;

  constructor(entries: number) {
    this.pcs = new Int32Array(entries).fill(INVALID);
  }

  holds(pc: number): boolean {
    const { pcs } = this;
    for (let at = 0; at < pcs.length; at++) if (pcs[at] === (pc | 0)) return true;
    return false;
  }

  add(pc: number): void {
    if (this.pcs.length === 0 || this.holds(pc)) return;
    this.pcs[this.oldest] = pc;
    this.oldest = (this.oldest + 1) % this.pcs.length;
  }
}

class Dlvp implements DataPredictor {
  readonly storageBits: number;
  private readonly addresses: FetchAddresses;
  private readonly probes: ProbeQueue;
  private readonly conflicts: ConflictDetector;
  private readonly predictsWays: boolean;
  private readonly staleValues: { count: number };
  private readonly probed = new Prediction();

  constructor(
    parameters: Parameters,
    private readonly context: DataContext,
  ) {
    const usesPap = parameters.addressPredictor === 'pap';
    this.predictsWays = usesPap && parameters.wayPrediction;
    const tables = usesPap
      ? new PathAddressTable(parameters, context, this.predictsWays ? context.cache.ways : 1)
      : new CorrelatedAddressTables({ ...parameters, confidenceOdds: parameters.capOdds }, context);
    this.addresses = new FetchAddresses(tables, new LoadPath(parameters, context), context);
    this.probes = new ProbeQueue(parameters, context);
    this.conflicts = new ConflictDetector(parameters.conflictEntries);
    this.staleValues = context.stats.counter('staleValues');
    this.storageBits = tables.storageBits;
  }

  followBranch(step: PathStep): void {
    this.addresses.followBranch(step);
  }

  fetch(op: DataOp): void {
    const isConfident = this.addresses.lookUp(op, this.conflicts.holds(op.pc));
    this.probes.fetch(op, isConfident ? this.addresses.predictions[op.slot] : undefined);
  }

  tick(): boolean {
    return this.probes.tick();
  }

  predict(op: DataOp, out: Prediction): boolean {
    if (!this.probes.valueOf(op, out)) return false;
    out.confidence = this.addresses.predictions[op.slot].confidence;
    return true;
  }

  addressKnown(op: DataOp): void {
    this.addresses.verify(op, op.address);
  }

  verify(op: DataOp, lo: number, hi: number): void {
    const { addresses, probed } = this;
    const way = this.predictsWays ? this.context.cache.wayOf(op.address) : Probe.Miss;
    if (way !== Probe.Miss) addresses.noteWay(op, way);
    if (!this.probes.valueOf(op, probed) || probed.is(lo, hi)) return;
    if (!addresses.predictions[op.slot].is(op.address | 0, 0)) return;
    this.staleValues.count++;
    this.conflicts.add(op.pc);
  }

  commit(op: DataOp): void {
    this.addresses.commit(op, op.address);
  }

  squashFetched(op: DataOp): void {
    this.probes.squash(op);
    this.addresses.squashFetched(op);
  }
}

export const dlvp = dataPredictor({
  name: 'dlvp',
  description: 'What the L1D holds, before rename, at an address that was predicted at fetch',
  paper: 'Sheikh, Cain and Damodaran, MICRO 2017',
  parameters: PARAMETERS,
  conditions: [
    onlyIf('addressPredictor', ['pap'], 'allocation', 'confidenceOdds', 'wayPrediction'),
    onlyIf('addressPredictor', ['cap'], 'linkEntries', 'historyShift', 'capOdds'),
    onlyIf('tournament', [true], 'tournamentEntries'),
  ],
  isForLoadsOnly: true,
  without: DISPATCH_FILTERS,
  conflict: confidenceConflict,
  create(parameters, context) {
    let predictor: DataPredictor = new Dlvp(parameters, context);
    if (parameters.tournament) {
      const sheikhVtage = selectInline('predictor', [vtage], [vtage.name], context.reissues, SHEIKH_VTAGE);
      predictor = combine(
        [predictor, vtage.create(sheikhVtage, context, 'value')],
        new Tournament(parameters.tournamentEntries, context.stats),
        context,
        ['choseDlvp', 'choseVtage'],
      );
    }
    return behindPredictedValues(predictor, parameters, context);
  },
});
