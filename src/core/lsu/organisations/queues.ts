import { mechanism } from '../../../base/setting.js';
import type { Uop } from '../../state/window.js';
import type { Load, Store } from '../entries.js';
import type { QueueHost } from './contract.js';
import { Admission, type LoadStoreOrganisation } from './contract.js';

/** Each load searches the store queue, and each store the load queue, without limit or delay. */
export class SearchedQueues implements LoadStoreOrganisation {
  readonly hasBanks = false;
  readonly takesAddressFirst = true;
  readonly refusesForRoom = false;

  constructor(protected readonly host: QueueHost) {}

  admits(_uop: Uop): boolean {
    return true;
  }

  addLoad(_load: Load): void {}

  addStore(_store: Store): void {}

  readonly findSources = (load: Load): Admission => {
    const awaited = this.host.stores.findSources(load);
    if (awaited === undefined) return Admission.Granted;
    awaited.addWaiter(load.uop);
    return Admission.Blocked;
  };

  readonly enterLoad = (load: Load): boolean => {
    this.host.loads.recordAccess(load);
    return true;
  };

  readonly enterStore = (store: Store): Admission => {
    if (!store.hasAddress) this.host.stores.recordAddress(store);
    return Admission.Granted;
  };

  readonly findViolated = (store: Store, start: number): Load | undefined =>
    this.host.loads.findViolated(store, start);

  restartPoint(load: Load): number {
    return load.instructionNumber;
  }

  withdrawLoad(): void {}

  withdrawStore(): void {}

  discardFrom(): void {}

  readonly commitEnd = (): number => this.host.window.dispatched;
}

export const queues = mechanism({
  name: 'queues',
  description: 'Loads search the store queue, and stores search the load queue',
  parameters: {},
  create: (_parameters, host: QueueHost): LoadStoreOrganisation => new SearchedQueues(host),
});
