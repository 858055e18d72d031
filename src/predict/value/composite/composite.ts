/**
 * Four small predictors of loads: of the value by PC (LVP) and by branch path (CVP), and of the address by
 * stride (SAP) and by load path (CAP), at which the L1D is probed as in `dlvp`. Smart training keeps a load
 * out of all but the cheapest that gets it right, and a monitor silences those that are inaccurate.
 * Sheikh and Hower, "Efficient Load Value Prediction using Multiple Predictors and Filters", HPCA 2019. The
 * paper was not to hand. Third parties' notes give the components, the bits of an entry, smart training and
 * the monitors.
 * Recalled, and unverified: the repeats that each component needs (64, 16, 9 and 4), 256 entries for each,
 * the order of choice, CVP's three tables, SAP's 10-bit stride and its loss of an entry that it is not
 * trained on, and the monitors' numbers.
 * Ours: the odds that add up to those repeats, CVP's split, histories and hash; SAP is written at commit; a
 * load has one probe, which a silenced component may use if no other answers, so that its monitor sees it
 * recover; the queue and value table are `dlvp`'s. Table fusion is left out, since the notes do not say when
 * a table is lent.
 */
import { bound } from '../../../base/compilable.js';
import { itemsOf, numberList, powerOfTwoList, risingList } from '../../../base/list-setting.js';
import { flag, powerOfTwo, type Setting, type ValuesOf, withDefaults } from '../../../base/setting.js';
import { onlyIf } from '../../../base/unused-parameters.js';
import { PAP_PARAMETERS } from '../../address/pap.js';
import { type DataContext, type DataOp, Prediction } from '../../data-contract.js';
import { CONFIDENCE_PARAMETERS, confidenceConflict } from '../../parts/confidence/schemes.js';
import { dataPredictor } from '../../parts/definition.js';
import { ADDRESS_BITS, AddressPrediction, DISPATCH_FILTERS, TAG_BITS } from '../../parts/fetch-addresses.js';
import { forwardEvents } from '../../parts/forward-events.js';
import { behindPredictedValues, PREDICTED_VALUES_PARAMETERS } from '../parts/predicted-values.js';
import { PROBE_PARAMETERS, ProbeQueue } from '../parts/probe-queue.js';
import { type AccuracyMonitor, createMonitor, MONITOR_PARAMETERS } from './accuracy-monitors.js';
import {
  type Component,
  ContextAddresses,
  ContextValues,
  LastValues,
  StridedAddresses,
} from './components.js';

const MAX_ENTRIES = 1 << 16;

const entriesOf = (name: string): Setting<number> =>
  powerOfTwo(256, 0, MAX_ENTRIES, `Entries in ${name}, which is direct-mapped; 0 leaves it out`);
const oddsOf = (name: string, odds: string): Setting<string> =>
  numberList(odds, 1, 4096, `Probabilistic: each of ${name}'s steps up is taken once in so many repeats`);

const { confidenceOdds: _oneForEach, ...SHARED_CONFIDENCE } = CONFIDENCE_PARAMETERS;

const PARAMETERS = {
  lvpEntries: entriesOf('LVP'),
  cvpEntries: powerOfTwoList('128/64/64', 0, MAX_ENTRIES, "Entries in each of CVP's tables; 0 leaves it out"),
  sapEntries: entriesOf('SAP'),
  capEntries: entriesOf('CAP'),
  cvpHistories: risingList('4/8/16', 1, 1024, "Branches and jumps in the path of each of CVP's tables"),
  capHistoryBits: PAP_PARAMETERS.historyBits,
  tagBits: TAG_BITS,
  addressBits: ADDRESS_BITS,
  ...withDefaults(SHARED_CONFIDENCE, { confidence: 'probabilistic' }),
  lvpOdds: oddsOf('LVP', '1/1/2/4/8/16/32'),
  cvpOdds: oddsOf('CVP', '1/1/2/2/2/4/4'),
  sapOdds: oddsOf('SAP', '1/4/4'),
  capOdds: oddsOf('CAP', '1/1/2'),
  smartTraining: flag(
    true,
    'Whether a predicted load trains only the wrong components and the cheapest right one',
  ),
  ...MONITOR_PARAMETERS,
  ...PROBE_PARAMETERS,
  ...PREDICTED_VALUES_PARAMETERS,
};
type Parameters = ValuesOf<typeof PARAMETERS>;

/** From the cheapest. A set of them has a bit for each. */
const enum Part {
  None = -1,
  Lvp,
  Cvp,
  Sap,
  Cap,
  Count,
}
const NAMES = ['Lvp', 'Cvp', 'Sap', 'Cap'];
const ALL = (1 << Part.Count) - 1;
/** A value is preferred to an address, which needs a probe; and then a component that uses context. */
const PREFERENCE = [Part.Cvp, Part.Lvp, Part.Cap, Part.Sap];

function preferred(parts: number): Part {
  for (const part of PREFERENCE) if ((parts >> part) & 1) return part;
  return Part.None;
}

const ABSENT: Component = { storageBits: 0, lookUp: () => false, train() {} };
const hasCvp = ({ cvpEntries }: Parameters): boolean => cvpEntries !== '0';

function createComponents(parameters: Parameters, context: DataContext): Component[] {
  const { lvpEntries, sapEntries, capEntries, capHistoryBits } = parameters;
  const [lvp, cvp, sap, cap] = [
    parameters.lvpOdds,
    parameters.cvpOdds,
    parameters.sapOdds,
    parameters.capOdds,
  ].map((confidenceOdds) => ({ ...parameters, confidenceOdds }));
  return [
    lvpEntries > 0 ? new LastValues(lvpEntries, lvp, context) : ABSENT,
    hasCvp(parameters)
      ? new ContextValues(itemsOf(parameters.cvpEntries), itemsOf(parameters.cvpHistories), cvp, context)
      : ABSENT,
    sapEntries > 0 ? new StridedAddresses(sapEntries, sap, context) : ABSENT,
    capEntries > 0
      ? new ContextAddresses({ ...cap, entries: capEntries, historyBits: capHistoryBits }, context)
      : ABSENT,
  ];
}

/** What one load's look-up found. */
class LookUpResult {
  readonly predictions = NAMES.map(() => new AddressPrediction());
  confident = 0;
  /** The component whose value, or whose probe's value, is the candidate. */
  chosen: Part = Part.None;
  isSilenced = false;
  hasTrained = false;
}

class Composite {
  readonly monitor: AccuracyMonitor;
  private readonly probes: ProbeQueue;
  private readonly trainsSmartly: boolean;
  /** By slot. */
  private readonly lookUps: LookUpResult[];
  private readonly wins: { count: number }[];
  private readonly silencedLoads: { count: number };
  private readonly candidate = new Prediction();

  constructor(
    private readonly components: readonly Component[],
    parameters: Parameters,
    context: DataContext,
  ) {
    this.monitor = createMonitor(parameters, Part.Count, context);
    this.probes = new ProbeQueue(parameters, context);
    this.trainsSmartly = parameters.smartTraining;
    this.lookUps = Array.from({ length: context.instructionSlots }, () => new LookUpResult());
    this.wins = NAMES.map((name) => context.stats.counter(`chose${name}`));
    this.silencedLoads = context.stats.counter('silencedLoads');
  }

  fetch(op: DataOp): void {
    const lookUp = this.lookUps[op.slot];
    const { predictions } = lookUp;
    let confident = 0;
    for (let part = 0; part < Part.Count; part++) {
      predictions[part].clear();
      if (this.components[part].lookUp(op, predictions[part])) confident |= 1 << part;
    }
    const allowed = confident & ~this.monitor.silenced(op.pc);
    lookUp.confident = confident;
    lookUp.chosen = preferred(allowed || confident);
    lookUp.isSilenced = allowed === 0;
    lookUp.hasTrained = false;
    this.probes.fetch(op, lookUp.chosen >= Part.Sap ? predictions[lookUp.chosen] : undefined);
  }

  tick(): boolean {
    return this.probes.tick();
  }

  predict(op: DataOp, out: Prediction): boolean {
    const { chosen, predictions, isSilenced } = this.lookUps[op.slot];
    if (chosen === Part.None) return false;
    if (chosen < Part.Sap) out.copy(predictions[chosen]);
    else if (!this.probes.valueOf(op, out)) return false;
    out.confidence = predictions[chosen].confidence;
    return !isSilenced;
  }

  verify(op: DataOp, lo: number, hi: number): void {
    const lookUp = this.lookUps[op.slot];
    if (lookUp.hasTrained) return;
    lookUp.hasTrained = true;
    const toTrain = lookUp.confident === 0 ? ALL : this.scoreComponents(op, lo, hi);
    for (let part = 0; part < Part.Count; part++)
      if ((toTrain >> part) & 1) this.components[part].train(op, lo, hi);
  }

  commit(op: DataOp): void {
    const { chosen, isSilenced } = this.lookUps[op.slot];
    if (chosen === Part.None) return;
    if (isSilenced) this.silencedLoads.count++;
    else if (this.predict(op, this.candidate)) this.wins[chosen].count++;
  }

  squashFetched(op: DataOp): void {
    this.probes.squash(op);
  }

  /** Tells the monitor how the confident components did, and returns the set that is to be trained. */
  private scoreComponents(op: DataOp, lo: number, hi: number): number {
    const { confident, chosen, predictions } = this.lookUps[op.slot];
    const { candidate } = this;
    const address = op.address | 0;
    candidate.clear();
    const wasGiven = this.predict(op, candidate);
    const isRight = candidate.is(lo, hi);
    const wasProbed = chosen >= Part.Sap && candidate.hasCandidate;
    const isStale = wasProbed && !isRight && predictions[chosen].is(address, 0);
    let right = 0;
    for (let part = 0; part < Part.Count; part++) {
      const prediction = predictions[part];
      if (part < Part.Sap ? prediction.is(lo, hi) : prediction.is(address, 0) && !isStale) right |= 1 << part;
    }
    right &= confident;
    const wrong = confident & ~right;
    // A right address that was not read may yet have been stale, so the monitor gives it no credit.
    const proven = wasProbed && isRight ? right : right & ((1 << Part.Sap) - 1);
    this.monitor.record(op.pc, proven, wrong, wasGiven && !isRight);
    return this.trainsSmartly && wasGiven ? wrong | (right & -right) : ALL;
  }
}

function conflict(parameters: Parameters): string | undefined {
  const { lvpEntries, cvpEntries, sapEntries, capEntries, cvpHistories } = parameters;
  const sizes = itemsOf(cvpEntries);
  if (hasCvp(parameters) && (sizes.includes(0) || sizes.length !== itemsOf(cvpHistories).length))
    return `cvpEntries (${cvpEntries}) must give a size above 0 for each of cvpHistories (${cvpHistories}), or be just 0`;
  if (!hasCvp(parameters) && lvpEntries + sapEntries + capEntries === 0)
    return 'lvpEntries, cvpEntries, sapEntries and capEntries are all 0. Give some component a table';
  return confidenceConflict({ ...parameters, confidenceOdds: parameters.lvpOdds });
}

export const composite = dataPredictor({
  name: 'composite',
  description: 'Last value, value by branch path, or what the L1D holds at a strided or path-based address',
  paper:
    "Sheikh and Hower, HPCA 2019, from third parties' notes; thresholds, sizes and order of choice unverified; no table fusion",
  parameters: PARAMETERS,
  conditions: [
    onlyIf('monitor', ['pc'], 'monitorEntries', 'monitorAccuracy'),
    onlyIf('monitor', ['epoch'], 'epochInstructions', 'epochErrors'),
  ],
  isForLoadsOnly: true,
  without: DISPATCH_FILTERS,
  conflict,
  create(parameters, context: DataContext) {
    const components = createComponents(parameters, context);
    const whole = new Composite(components, parameters, context);
    const predictor = {
      ...forwardEvents([whole, ...components]),
      storageBits: components.reduce((bits, part) => bits + part.storageBits, whole.monitor.storageBits),
      predict: bound(whole.predict, whole),
    };
    return behindPredictedValues(predictor, parameters, context);
  },
});
