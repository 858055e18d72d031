import { isBefore } from '../../../base/position.js';
import { choice, count } from '../../../base/setting.js';
import type { LoadOutcome, MemoryOp, PredictorContext } from '../../contracts.js';
import { type DistanceTables, Entry } from './distance-tables.js';

export const distanceBits = (initial: number) =>
  count(initial, 1, 16, 'Bits of a store distance; a longer one is not learned');

export const trainOn = choice(
  ['violations', 'dependences'],
  'What trains a load that was predicted independent: a violation, or any store in flight that it read',
);

export const enum Verdict {
  /** The store that was named had committed, so nothing shows whether the load read it. */
  Unknown,
  /** The load read the store that was named, or none if none was. */
  Right,
  /** A store was named, and the load read none in flight. */
  FalseDependence,
  /** A store was named, and the load read another. */
  WrongStore,
  /** No store was named, and the load read one. */
  Missed,
}

/**
 * Carries each load's prediction to its commit, and classifies it there.
 *
 * A violated load is looked up afresh. The prediction that failed went with the squash, and other
 * loads may have trained the tables since. So the entry charged is the one that would fail again, if any.
 */
export class DistancePredictions {
  /** Of the load last classified: the entry that predicted it, unless that has since been replaced. */
  provider: number = Entry.None;
  /** That entry's table, replaced or not; -1 if nothing matched. */
  providerTable = -1;
  /** The distance to the youngest store that it read; 0 for none. */
  trueDistance = 0;
  /** By load slot. */
  private readonly entries: Int32Array;
  private readonly tags: Int32Array;
  private readonly distances: Uint16Array;
  private readonly wasInFlight: Uint8Array;

  constructor(
    private readonly tables: DistanceTables,
    private readonly context: PredictorContext,
  ) {
    this.entries = new Int32Array(context.loadSlots);
    this.tags = new Int32Array(context.loadSlots);
    this.distances = new Uint16Array(context.loadSlots);
    this.wasInFlight = new Uint8Array(context.loadSlots);
  }

  /** Returns the entry that predicts the load. */
  predict(load: MemoryOp): number {
    const { tables } = this;
    const { slot } = load;
    const entry = tables.lookUp(load);
    this.entries[slot] = entry;
    this.distances[slot] = entry === Entry.None ? 0 : tables.distances[entry];
    if (entry === Entry.None) return entry;
    this.tags[slot] = tables.tags[entry];
    this.wasInFlight[slot] = isBefore(this.storeOf(load), this.context.stores.committed) ? 0 : 1;
    return entry;
  }

  /** The store that was predicted. For none it is the next store, which a gate ignores. */
  storeOf(load: MemoryOp): number {
    return (load.storeNumber - this.distances[load.slot]) | 0;
  }

  classify(load: MemoryOp, { wasViolated, producer }: LoadOutcome): Verdict {
    const { tables } = this;
    const { slot } = load;
    if (wasViolated) this.predict(load);
    const entry = this.entries[slot];
    const predicted = this.distances[slot];
    const isIntact =
      entry !== Entry.None && tables.tags[entry] === this.tags[slot] && tables.distances[entry] === predicted;
    this.provider = isIntact ? entry : Entry.None;
    this.providerTable = tables.tableOf(entry);
    this.trueDistance = producer === undefined ? 0 : (load.storeNumber - producer.storeNumber) | 0;

    if (predicted === this.trueDistance) return Verdict.Right;
    if (predicted === 0) return Verdict.Missed;
    if (producer !== undefined) return Verdict.WrongStore;
    return this.wasInFlight[slot] === 1 ? Verdict.FalseDependence : Verdict.Unknown;
  }
}
