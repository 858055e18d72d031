import { overlap } from '../../base/overlap.js';
import { byteOf } from '../../base/word.js';
import type { Shared } from '../pipeline.js';
import type { Recovery } from '../recovery/recovery.js';
import { Speculation } from '../state/registers.js';
import { type Load, LoadState, type Store } from './entries.js';

type Uses = Shared<'clock' | 'counts' | 'history' | 'lsq' | 'dependence' | 'reissues' | 'config'>;

/**
 * Deals with the loads that have read a store's bytes from an older source. By address, each is a
 * violation. By value, it is one only if the load has written back something else, as in Moshovos
 * and Sohi, "Memory Dependence Speculation Tradeoffs", HPCA 2000, section 3.4.
 */
export class OrderCheck {
  readonly comparesValues: boolean;

  constructor(
    private readonly pipeline: Uses,
    private readonly recovery: Recovery,
  ) {
    this.comparesValues = pipeline.config.lsu.violationCheck === 'value';
  }

  readonly check = (store: Store): void => {
    const { lsq } = this.pipeline;
    let load = lsq.findViolated(store, store.nextLoad);
    while (load !== undefined) {
      const position = load.uop.queuePosition;
      // A squash takes every younger load with it.
      if (!(this.comparesValues && this.isHarmless(load, store)) && this.violate(load, store)) return;
      load = lsq.findViolated(store, (position + 1) | 0);
    }
  };

  /** Returns whether the load was squashed. */
  private violate(load: Load, store: Store): boolean {
    const { dependence, history, clock, counts } = this.pipeline;
    counts.anyPath.violations++;
    // A reissued store's first address was wrong, which no dependence predictor could know.
    if (!store.isReissued) {
      dependence.violation?.(load, store);
      history.noteViolation(load, store, clock.now);
    }
    return this.recovery.fromViolation(load, store);
  }

  private isHarmless(load: Load, store: Store): boolean {
    const { reissues } = this.pipeline;
    if (load.state === LoadState.InFlight) {
      this.recovery.restartAccess(load);
      return true;
    }
    // A squash can wait for the data. Under reissue, a load is final once the older addresses are.
    if (!store.hasIssued) return !reissues;
    if (reissues && store.speculation !== Speculation.None) return false;

    const bytes =
      overlap(load.address, load.size, store.address, store.span) & ~load.bytesSince(store.storeNumber);
    for (let byte = 0; byte < load.size; byte++) {
      const offset = (load.address + byte - store.address) | 0;
      if (((bytes >> byte) & 1) === 1 && byteOf(load, byte) !== byteOf(store, offset)) return false;
    }
    load.replaceSource(store.storeNumber, bytes);
    store.addReader(load);
    return true;
  }
}
