/**
 * AVPP: predict a load's address, and look that up in a small value table, which prefetches for later
 * instances have filled and which committed stores keep up to date.
 * Orosa, Azevedo and Mutlu, "AVPP: Address-first Value-next Predictor with Value Prefetching for Improving
 * the Efficiency of Load Value Prediction", TACO 2018, sections 4, 7.1 and 7.3. See `dVtage` for the default
 * policy, and `VtageTables` for what is unverified.
 *
 * The paper leaves these open, or differs:
 * - The value table holds aligned 8-byte words, and a store changes one that is there but brings none in.
 * - A prefetch takes its load queue entry at the look-up, is dropped if none is spare, waits for an idle
 *   port, and outlives a squash. If loads keep the ports busy, prefetches fill the queue and cost time.
 * - With a stride of 0 the prefetch is the load itself, which fills the table at commit. A miss then says
 *   nothing of the distance.
 * - The paper has it that a right address gives a right value. It does not if an older store is in flight.
 */

import { IntList } from '../../../base/int-list.js';
import { pcIndex } from '../../../base/pc-index.js';
import { choice, count, flag, powerOfTwo, type ValuesOf } from '../../../base/setting.js';
import { onlyIf, unless } from '../../../base/unused-parameters.js';
import type { PathStep } from '../../contracts.js';
import {
  type DataContext,
  type DataOp,
  type DataPredictor,
  type EarlyCache,
  Prediction,
  type PredictorStats,
} from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import { createConfidence } from '../../parts/confidence/schemes.js';
import { dataPredictor } from '../../parts/definition.js';
import { waitingLookUp } from '../../parts/filters/timing.js';
import { SequencePredictor } from '../../parts/sequence-predictor.js';
import { combine } from '../parts/combine.js';
import { DifferentialPredictor, type Strides } from '../parts/differential.js';
import { BY_PRIORITY } from '../parts/selectors.js';
import { StrideSequence } from '../stride.js';
import { D_VTAGE_PARAMETERS, dVtageConflict, vtageStrides } from '../vtage/d-vtage.js';
import { PrefetchDistances } from './prefetch-distances.js';
import { ValueTable } from './value-table.js';

const PARAMETERS = {
  addressTable: choice(
    ['d-vtage', 'stride'],
    'What predicts the address; stride ignores historyEntries to usefulBit, and in the paper has lookupLatency 3',
  ),
  ...D_VTAGE_PARAMETERS,
  valueEntries: powerOfTwo(64, 1, 1 << 16, 'Entries in the value table'),
  maxDistance: count(8, 1, 256, 'The most instances ahead that a value is prefetched for, if any is'),
  distanceOdds: count(20, 1, 4096, 'That distance moves once in so many misses that agree on the direction'),
  mode: choice(
    ['full', 'prefetch-only', 'predict-only'],
    'Both halves; no prediction is made; or nothing is prefetched, and each load leaves its own value in the table',
  ),
  withStride: flag(false, 'Whether a two-delta stride predictor of values predicts where AVPP does not'),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

const ADDRESS_BITS = 32;

/** Section 3's Stride predictor, which is not the two-delta one: the stride is the last difference. */
class LastStrides implements Strides {
  readonly storageBits: number;
  private readonly strides: Int32Array;
  private readonly confidence: Confidence;

  constructor(parameters: Parameters, stats: PredictorStats) {
    this.strides = new Int32Array(parameters.entries);
    this.confidence = createConfidence(parameters, parameters.entries, stats);
    this.storageBits = parameters.entries * parameters.strideBits + this.confidence.storageBits;
  }

  lookUp(_op: DataOp, entry: number, out: Prediction): boolean {
    out.offer(this.strides[entry], 0);
    out.confidence = this.confidence.level(entry);
    return out.confidence >= this.confidence.threshold;
  }

  train(_op: DataOp, entry: number, stride: number, wasRight: boolean): void {
    this.strides[entry] = stride;
    this.confidence.train(entry, wasRight);
  }

  allocate(entry: number): void {
    this.strides[entry] = 0;
    this.confidence.reset(entry);
  }
}

/** The value that a load was given, if any, and where from. */
class Instance extends Prediction {
  address = 0;
  fillsTable = false;
}

class Avpp implements DataPredictor {
  readonly storageBits: number;
  private readonly entries: number;
  private readonly prefetches: boolean;
  private readonly predictsValues: boolean;
  private readonly cache: EarlyCache;
  readonly stats: PredictorStats;
  private readonly events: Record<'hits' | 'misses' | 'stale' | 'prefetches' | 'dropped', { count: number }>;
  private readonly addresses: DifferentialPredictor;
  private readonly values: ValueTable;
  private readonly distances: PrefetchDistances;
  /** The aligned addresses of the prefetches in the load queue. */
  private readonly awaited = new IntList();
  /** By slot. */
  private readonly instances: Instance[];
  private readonly address = new Prediction();

  constructor(parameters: Parameters, context: DataContext) {
    const { entries, mode } = parameters;
    const { stats } = context;
    const strides =
      parameters.addressTable === 'stride'
        ? new LastStrides(parameters, stats)
        : vtageStrides(parameters, context);
    this.entries = entries;
    this.prefetches = mode !== 'predict-only';
    this.predictsValues = mode !== 'prefetch-only';
    this.cache = context.cache;
    this.stats = stats;
    this.events = {
      hits: stats.counter('valueTableHits'),
      misses: stats.counter('valueTableMisses'),
      stale: stats.counter('staleValues'),
      prefetches: stats.counter('valuePrefetches'),
      dropped: stats.counter('droppedValuePrefetches'),
    };
    this.addresses = new DifferentialPredictor(strides, parameters, context, ADDRESS_BITS);
    this.values = new ValueTable(parameters.valueEntries);
    this.distances = new PrefetchDistances(entries, parameters.maxDistance, parameters.distanceOdds);
    this.instances = Array.from({ length: context.instructionSlots }, () => new Instance());
    this.storageBits =
      this.addresses.storageBits +
      this.values.storageBits +
      (this.prefetches ? this.distances.storageBits : 0);
  }

  followBranch(step: PathStep): void {
    this.addresses.followBranch(step);
  }

  predict(op: DataOp, out: Prediction): boolean {
    const { address, events } = this;
    const instance = this.instances[op.slot];
    instance.clear();
    instance.fillsTable = !this.prefetches;
    address.clear();
    if (!this.addresses.predict(op, address)) return false;

    const isHit = this.values.read(address.lo, op.size, instance);
    this.stats.reads++;
    (isHit ? events.hits : events.misses).count++;
    if (this.prefetches) this.prefetch(op, address.lo, isHit);
    if (!isHit || !this.predictsValues) return false;
    op.extend(instance);
    instance.hasCandidate = true;
    instance.address = address.lo;
    instance.confidence = address.confidence;
    out.copy(instance);
    return true;
  }

  commit(op: DataOp, lo: number, hi: number): void {
    const instance = this.instances[op.slot];
    if (!this.addresses.tracks(op)) this.distances.reset(pcIndex(op.pc, this.entries));
    const wasWrong = instance.hasCandidate && !instance.is(lo, hi);
    if (wasWrong && instance.address === (op.address | 0)) this.events.stale.count++;
    this.addresses.train(op, op.address | 0, 0, wasWrong);
    if (instance.fillsTable) this.fill(op.address, op.size, lo, hi);
  }

  squash(op: DataOp): void {
    this.addresses.squash(op);
  }

  commitStore(store: DataOp, lo: number, hi: number): void {
    this.stats.writes++;
    this.values.write(store.address, store.size, lo, hi);
  }

  private prefetch(op: DataOp, address: number, isHit: boolean): void {
    const stride = this.addresses.strideOf(op);
    if (stride === 0) {
      this.instances[op.slot].fillsTable = true;
      return;
    }
    const entry = pcIndex(op.pc, this.entries);
    if (!isHit) this.distances.adapt(entry, this.awaited.indexOf(address & -8) >= 0);
    const ahead = (address + Math.imul(stride, this.distances.of(entry))) & -8;
    if (this.cache.request(ahead, this.deliver)) {
      this.awaited.push(ahead);
      this.events.prefetches.count++;
    } else this.events.dropped.count++;
  }

  private readonly deliver = (address: number, lo: number, hi: number): void => {
    this.awaited.removeAt(this.awaited.indexOf(address));
    this.fill(address, 8, lo, hi);
  };

  private fill(address: number, size: number, lo: number, hi: number): void {
    this.stats.writes++;
    this.values.fill(address, size, lo, hi);
  }
}

export const avpp = dataPredictor({
  name: 'avpp',
  description: 'The value at a predicted address, from a small table that is filled by prefetching',
  paper: "Orosa, Azevedo and Mutlu, TACO 2018; its D-VTAGE's update rules unverified",
  parameters: PARAMETERS,
  conditions: [
    onlyIf(
      'addressTable',
      ['d-vtage'],
      'historyEntries',
      'histories',
      'tagBits',
      'tagGrowth',
      'taggedBase',
      'usefulBit',
    ),
    unless('mode', 'predict-only', 'maxDistance', 'distanceOdds'),
  ],
  isForLoadsOnly: true,
  filterDefaults: waitingLookUp(4, 1),
  conflict: dVtageConflict,
  create(parameters, context: DataContext) {
    const predictor = new Avpp(parameters, context);
    if (!parameters.withStride) return predictor;
    const stride = new SequencePredictor(
      new StrideSequence(parameters.entries, parameters.strideBits),
      { ...parameters, tagBits: parameters.lastTagBits },
      context,
    );
    return combine([predictor, stride], BY_PRIORITY, context, ['choseAvpp', 'choseStride']);
  },
});
