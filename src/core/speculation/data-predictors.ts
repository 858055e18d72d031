import { FIRST_POSITION } from '../../base/position.js';
import type { Word } from '../../base/word.js';
import { Kind } from '../../isa/definition.js';
import { CHECK_RULES, type CheckRule } from '../../predict/chooser.js';
import { type DataEvents, type DataKind, Scope } from '../../predict/data-contract.js';
import { forwardEvents } from '../../predict/parts/forward-events.js';
import type { LoadPredictors } from '../../predict/registry.js';
import type { Shared } from '../pipeline.js';
import type { Uop } from '../state/window.js';
import { AccuracyTracker } from '../stats/accuracy-tracker.js';
import { AttachedPredictor } from './attached-predictor.js';
import { Step } from './path-reporter.js';
import { PredictionRecord } from './record.js';

type Uses = Shared<'window' | 'stores' | 'config' | 'counts' | 'loads' | 'lead'>;

/** The address, value and renaming predictors, active and observing: asks them, and tells them of events. */
export class DataPredictors {
  readonly address: AttachedPredictor | undefined;
  readonly value: AttachedPredictor | undefined;
  readonly renaming: AttachedPredictor | undefined;
  readonly active: readonly AttachedPredictor[];
  readonly observers: readonly AttachedPredictor[];
  readonly accuracy: AccuracyTracker;
  readonly checkRule: CheckRule;
  /** The events that do not depend on a scope. */
  readonly broadcast: DataEvents;

  /** There is some predictor. Nothing below may be called if not. */
  readonly arePresent: boolean;
  readonly watchFetch: boolean;
  readonly watchResults: boolean;
  readonly mayHoldDispatch: boolean;
  readonly predictsStores: boolean;

  private readonly all: readonly AttachedPredictor[];
  private readonly watchStores: boolean;
  private readonly records: PredictionRecord[];
  private readonly step = new Step();
  /** By slot, of every instruction: the number of the next branch. */
  private readonly branchNumbers: Int32Array;
  private nextBranch = FIRST_POSITION;

  constructor(
    private readonly pipeline: Uses,
    predictors: LoadPredictors,
  ) {
    const { uops } = pipeline.window;
    const attach = (kind: DataKind): AttachedPredictor | undefined =>
      predictors[kind] && new AttachedPredictor(kind, predictors[kind], uops.length);
    this.address = attach('address');
    this.value = attach('value');
    this.renaming = attach('renaming');
    this.active = [this.address, this.value, this.renaming].filter((attached) => attached !== undefined);
    this.observers = predictors.observers.map(
      ({ kind, predictor }) => new AttachedPredictor(kind, predictor, uops.length),
    );
    this.all = [...this.active, ...this.observers];
    this.accuracy = new AccuracyTracker(pipeline.counts, pipeline.loads, pipeline.stores, this);
    this.checkRule = CHECK_RULES[pipeline.config.speculation.chooser];

    const broadcast = forwardEvents(this.all.map(({ predictor }) => predictor));
    const reach = (scope: Scope): boolean => this.all.some((attached) => (attached.scope & scope) !== 0);
    this.broadcast = broadcast;
    this.arePresent = this.all.length > 0;
    this.watchFetch = (broadcast.fetch ?? broadcast.followBranch) !== undefined;
    this.watchResults = reach(Scope.Results);
    this.watchStores =
      reach(Scope.Stores) ||
      Object.entries(broadcast).some(([event, takes]) => takes && /store/i.test(event));
    this.mayHoldDispatch = this.active.some(({ predictor }) => predictor.holdsDispatch !== undefined);
    this.predictsStores = ((this.address?.scope ?? 0) & Scope.Stores) !== 0;
    this.branchNumbers = new Int32Array(uops.length);
    this.records = this.arePresent ? uops.map((uop) => new PredictionRecord(uop, pipeline.lead)) : [];
  }

  /** Whether some predictor may care about the instruction. If not, its record is stale. */
  watch({ instruction: { kind } }: Uop): boolean {
    return (
      kind === Kind.Load ||
      (kind === Kind.Store ? this.watchStores : kind === Kind.Compute && this.watchResults)
    );
  }

  recordOf(uop: Uop): PredictionRecord {
    return this.records[uop.slot];
  }

  /** All from `start` on have just been fetched. Only if `watchFetch`. */
  readonly fetch = (start: number): void => {
    const { window } = this.pipeline;
    for (let position = start; position !== window.fetched; position = (position + 1) | 0)
      this.fetchOne(window.at(position));
  };

  readonly fetchOne = (uop: Uop): void => {
    this.branchNumbers[uop.slot] = this.nextBranch;
    if (this.watch(uop)) {
      const record = this.recordOf(uop);
      record.start(this.nextBranch);
      for (const attached of this.all) if (attached.covers(record)) attached.predictor.fetch?.(record);
    } else if (uop.instruction.kind >= Kind.Branch && uop.instruction.kind < Kind.System) {
      this.nextBranch = (this.nextBranch + 1) | 0;
      this.followBranch(uop);
    }
  };

  /** Also for a branch that has gone another way, once everything younger has been squashed. */
  followBranch(uop: Uop): void {
    this.broadcast.followBranch?.(this.step.describe(uop, this.branchNumbers[uop.slot]));
  }

  holdDispatch(uop: Uop): boolean {
    if (!this.watchFetch || !this.watch(uop)) return false;
    const record = this.recordOf(uop);
    for (const attached of this.active)
      if (attached.covers(record) && attached.predictor.holdsDispatch?.(record)) return true;
    return false;
  }

  /** Asks each predictor, and notes the chooser's picks. */
  readonly dispatch = (uop: Uop, storeNumber: number): void => {
    const record = this.recordOf(uop);
    if (!this.watchFetch) record.start(0);
    const { stores, lead } = this.pipeline;
    record.storeNumber = (storeNumber + lead.stores) | 0;
    for (const attached of this.all)
      if (attached.covers(record)) attached.ask(record, stores.committed, lead);
    if (uop.instruction.kind === Kind.Store) this.broadcast.dispatchStore?.(record);
    const value = this.value?.confidentOf(record) ?? this.renaming?.confidentOf(record);
    record.valuePrediction = value;
    record.addressPrediction =
      value === undefined || this.checkRule.takesAddress ? this.address?.confidentOf(record) : undefined;
  };

  readonly addressKnown = (uop: Uop): void => {
    const record = this.recordOf(uop);
    record.address = uop.lo;
    for (const attached of this.all) {
      if (!attached.covers(record)) continue;
      attached.predictor.addressKnown?.(record);
      if (attached.isOfAddresses) attached.predictor.verify?.(record, uop.lo, uop.hi);
    }
    if (uop.instruction.kind === Kind.Store) this.broadcast.storeAddressKnown?.(record);
  };

  readonly valueKnown = (record: PredictionRecord, { lo, hi }: Word): void => {
    for (const attached of this.all)
      if (!attached.isOfAddresses && attached.covers(record)) attached.predictor.verify?.(record, lo, hi);
  };

  /** `value` is its result, or a store's data. */
  readonly commit = (uop: Uop, value: Word): void => {
    this.accuracy.score(this.recordOf(uop), value);
    this.train(uop, value);
  };

  /** A commit that is not scored. */
  readonly train = (uop: Uop, value: Word): void => {
    const record = this.recordOf(uop);
    for (const attached of this.all) {
      if (!attached.covers(record)) continue;
      if (attached.isOfAddresses) attached.predictor.commit?.(record, record.address, 0);
      else attached.predictor.commit?.(record, value.lo, value.hi);
    }
    if (uop.instruction.kind === Kind.Store) this.broadcast.commitStore?.(record, value.lo, value.hi);
  };

  readonly squash = (uop: Uop, wasDispatched: boolean): void => {
    if (this.watchFetch) this.nextBranch = this.branchNumbers[uop.slot];
    if (!this.watch(uop) || !(wasDispatched || this.watchFetch)) return;
    const record = this.recordOf(uop);
    if (wasDispatched && uop.instruction.kind === Kind.Store) this.broadcast.squashStore?.(record);
    for (const attached of this.all) {
      if (!attached.covers(record)) continue;
      if (wasDispatched) attached.predictor.squash?.(record);
      if (this.watchFetch) attached.predictor.squashFetched?.(record);
    }
  };
}
