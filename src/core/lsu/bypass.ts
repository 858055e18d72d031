import { isBefore } from '../../base/position.js';
import { extend, type Word } from '../../base/word.js';
import type { Pipeline } from '../pipeline.js';
import type { Recovery } from '../recovery.js';
import { Doubt } from '../state/registers.js';
import { Bypass, type Load, type Store } from './entries.js';

/**
 * Gives a load's consumers a store's data straight from its register, in the cycle in which it gets
 * there. From then on it is a guess like any other, which the load's own access verifies.
 */
export class Bypasser {
  private readonly value: Word = { lo: 0, hi: 0 };

  constructor(
    private readonly pipeline: Pipeline,
    private readonly recovery: Recovery,
  ) {}

  /** A guessed value goes before a bypass. */
  link(load: Load): void {
    const store = this.pipeline.stores.at(load.gate.bypassStore);
    if (!load.hasDestination || load.hasValueGuess || !store.isFetched) return;
    load.bypass = Bypass.Awaited;
    store.addReader(load);
    if (store.uop.c.isReady) this.give(load, store);
    else store.uop.feedsBypass = true;
  }

  /** The store's data may have become ready. */
  feed(store: Store): void {
    const { loads } = this.pipeline;
    if (!store.uop.c.isReady) return;
    store.uop.feedsBypass = false;
    for (let at = store.nextLoad; isBefore(at, store.readersEnd) && at !== loads.tail; at = (at + 1) | 0) {
      const load = loads.at(at);
      if (load.bypass === Bypass.Awaited && load.gate.bypassStore === store.storeNumber)
        this.give(load, store);
    }
  }

  private give(load: Load, store: Store): void {
    const { destination, instruction } = load.uop;
    load.bypass = destination.isReady ? Bypass.None : Bypass.Given;
    if (destination.isReady) return;
    const { value } = this;
    const { lo, hi } = store.uop.c;
    const shift = 8 * load.gate.bypassOffset;
    if (shift === 0) value.lo = lo;
    else value.lo = shift < 32 ? (lo >>> shift) | (hi << (32 - shift)) : (hi >>> shift) | 0;
    value.hi = shift < 32 ? (hi >>> shift) | 0 : 0;
    extend(value, load.size, instruction.extension);
    destination.isGuess = true;
    this.recovery.publish(destination, value.lo, value.hi, Doubt.Guess);
    // The data has to come from its own unit, as any register does.
    const reachesAt = this.pipeline.organisation.reachesAt(store.uop.c, load.uop);
    destination.writtenAt = Math.max(destination.writtenAt, reachesAt);
  }
}
