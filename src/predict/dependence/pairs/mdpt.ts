/**
 * Prediction and synchronisation tables: the MDPT keeps the pairs of a load and a store that have
 * violated, and the MDST a condition variable for each instance, on which the load waits and the
 * store signals. A load that no store signals goes once every older store has issued.
 * Moshovos, Breach, Vijaykumar and Sohi, "A Dynamic Approach to Improve the Accuracy of Data
 * Speculation", Wisconsin technical report 1316, 1996, sections 4 and 5.3. It calls the MDPT MDVPT.
 *
 * The report leaves these points open:
 * - A counter starts at the threshold. As a load commits, it rises if the pair's signal came or its
 *   store was the last to find the load too early, and otherwise falls if the pair was predicted.
 * - A load with several pairs waits for all of them. A signal wakes the oldest load with its tag,
 *   whether or not that load is younger than the store. Address tags must be equal, not just overlap.
 * - A load whose MDST entry is replaced waits for every older store.
 * - A squash frees the entries of the loads and stores that it removes, for which an entry also
 *   holds a store id. It does not give back a signal that a load has taken.
 * - Instances are numbered in program order, in 32 bits, by two counts in each MDPT entry. In a
 *   split window, an instance that has yet to be fetched is not counted.
 * - The report has no reissue. Here a load or store uses the tables once for each tag that it has,
 *   and a load that is replayed after a violation takes its store's signal.
 * Storage leaves out the order of replacement.
 */
import { capacity, choice, count, mechanism, type ValuesOf } from '../../../base/setting.js';
import type { LoadOutcome, MemoryAccess, MemoryOp, PredictorContext } from '../../contracts.js';
import { InstancesInFlight } from '../../parts/instances-in-flight.js';
import { Member } from '../../parts/ordered-lists.js';
import { ADDRESS_BITS, PairSynchroniser } from './pair-synchroniser.js';

const PARAMETERS = {
  entries: capacity(64, 1, 1 << 16, 'Prediction table (MDPT) of load and store PCs, fully associative'),
  syncEntries: capacity(64, 1, 1 << 16, 'Synchronisation table (MDST), fully associative'),
  tag: choice(
    ['address', 'distance'],
    "What tells a pair's instances apart: the data address, or the distance between their numbers",
  ),
  counterBits: count(3, 1, 8, "Width of each pair's up-down counter"),
  threshold: count(3, 0, 255, 'A pair is synchronised while its counter is at least this'),
};
type Parameters = ValuesOf<typeof PARAMETERS>;
const INSTANCE_BITS = 32;

class AddressMdpt extends PairSynchroniser {
  private readonly counters: Uint8Array;
  /** By load slot, which a refetched load keeps: the PC of the last store that it violated with. */
  private readonly violatorPc: Int32Array;

  constructor(
    protected readonly parameters: Parameters,
    context: PredictorContext,
  ) {
    const { entries, syncEntries } = parameters;
    super({ entries, syncEntries, replacement: 'lru', replacesEmpty: true }, context);
    this.counters = new Uint8Array(entries);
    this.violatorPc = new Int32Array(context.loadSlots);
  }

  override get storageBits(): number {
    return this.bitsWith(ADDRESS_BITS);
  }

  override commitLoad(load: MemoryAccess, outcome: LoadOutcome): void {
    const { storePcs, signals } = this.loads[load.slot];
    const violatorPc = this.violatorPc[load.slot];
    if (outcome.wasViolated) this.train(load.pc, violatorPc, true);
    for (let at = 0; at < storePcs.count; at++) {
      if (!outcome.wasViolated || storePcs.at(at) !== violatorPc)
        this.train(load.pc, storePcs.at(at), signals.at(at) === 1);
    }
    super.commitLoad(load, outcome);
  }

  protected override isPredicted(pair: number): boolean {
    return this.counters[pair] >= this.parameters.threshold;
  }

  protected override onViolation(pair: number, isNew: boolean, load: MemoryOp, store: MemoryOp): void {
    if (isNew) this.counters[pair] = this.parameters.threshold;
    this.violatorPc[load.slot] = store.pc;
  }

  protected bitsWith(tagBits: number): number {
    const { entries, counterBits } = this.parameters;
    return this.pairs.storageBits + entries * counterBits + this.conditions.storageBits(tagBits);
  }

  private train(loadPc: number, storePc: number, isDependent: boolean): void {
    const pair = this.pairs.find(loadPc, storePc);
    if (pair === Member.None) return;
    this.traffic.writes++;
    const counter = this.counters[pair] + (isDependent ? 1 : -1);
    if (counter >= 0 && counter < 1 << this.parameters.counterBits) this.counters[pair] = counter;
  }
}

/** Store instance `i` signals load instance `i + distance`. */
class DistanceMdpt extends AddressMdpt {
  protected override tagsByAddress = false;
  private readonly distance: Int32Array;
  /** By pair: the number of the next instance to commit. */
  private readonly nextLoad: Int32Array;
  private readonly nextStore: Int32Array;
  private readonly loadsInFlight: InstancesInFlight;
  private readonly storesInFlight: InstancesInFlight;

  constructor(parameters: Parameters, context: PredictorContext) {
    super(parameters, context);
    this.distance = new Int32Array(parameters.entries);
    this.nextLoad = new Int32Array(parameters.entries);
    this.nextStore = new Int32Array(parameters.entries);
    this.loadsInFlight = new InstancesInFlight(context.loadSlots);
    this.storesInFlight = new InstancesInFlight(context.storeSlots);
  }

  override get storageBits(): number {
    return this.bitsWith(INSTANCE_BITS) + this.parameters.entries * 3 * INSTANCE_BITS;
  }

  predictLoad(load: MemoryOp): void {
    this.loadsInFlight.add(load);
  }

  predictStore(store: MemoryOp): void {
    this.storesInFlight.add(store);
  }

  override commitLoad(load: MemoryAccess, outcome: LoadOutcome): void {
    super.commitLoad(load, outcome);
    const { pairs } = this;
    this.loadsInFlight.remove(load);
    for (let pair = pairs.firstOfLoad(load.pc); pair !== Member.None; pair = pairs.nextOfLoad(pair)) {
      this.nextLoad[pair]++;
      this.traffic.writes++;
    }
  }

  override commitStore(store: MemoryOp): void {
    super.commitStore(store);
    const { pairs } = this;
    this.storesInFlight.remove(store);
    for (let pair = pairs.firstOfStore(store.pc); pair !== Member.None; pair = pairs.nextOfStore(pair)) {
      this.nextStore[pair]++;
      this.traffic.writes++;
    }
  }

  override squashLoad(load: MemoryOp): void {
    super.squashLoad(load);
    this.loadsInFlight.remove(load);
  }

  override squashStore(store: MemoryOp): void {
    super.squashStore(store);
    this.storesInFlight.remove(store);
  }

  protected override loadTag(pair: number, load: MemoryOp): number {
    return (this.nextLoad[pair] + this.loadsInFlight.olderThan(load, load.pc)) | 0;
  }

  protected override storeTag(pair: number, store: MemoryOp): number {
    return (this.storeInstance(pair, store) + this.distance[pair]) | 0;
  }

  protected override onViolation(pair: number, isNew: boolean, load: MemoryOp, store: MemoryOp): void {
    super.onViolation(pair, isNew, load, store);
    // Any start would do. This one is past the signals that the pair left before it was last replaced.
    if (isNew) this.nextLoad[pair] = this.nextStore[pair] = load.instructionNumber;
    this.distance[pair] = this.loadTag(pair, load) - this.storeInstance(pair, store);
  }

  private storeInstance(pair: number, store: MemoryOp): number {
    return (this.nextStore[pair] + this.storesInFlight.olderThan(store, store.pc)) | 0;
  }
}

export const mdpt = mechanism({
  name: 'mdpt',
  description: 'A load waits for a signal from the right instance of each store that it often depends on',
  paper: 'Moshovos, Breach, Vijaykumar and Sohi, Wisconsin technical report 1316, 1996',
  parameters: PARAMETERS,
  conflict: ({ threshold, counterBits }) =>
    threshold >= 1 << counterBits
      ? `threshold (${threshold}) must be at most ${(1 << counterBits) - 1}, the most that counterBits (${counterBits}) can hold`
      : undefined,
  create: (parameters, context: PredictorContext) =>
    new (parameters.tag === 'address' ? AddressMdpt : DistanceMdpt)(parameters, context),
});
