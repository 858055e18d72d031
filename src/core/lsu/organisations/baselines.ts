/**
 * The two organisations in which no load passes a store of unknown address, as described in Franklin
 * and Sohi, "ARB: A Hardware Mechanism for Dynamic Reordering of Memory References", 1996, section 2.
 * Both search the queues as usual, and a load that matches a store waits for its data.
 */
import { mechanism } from '../../../base/setting.js';
import type { Load, Store } from '../entries.js';
import type { LoadStoreOrganisation, QueueHost } from './contract.js';
import { SearchedQueues } from './queues.js';

class StallingStoreQueue extends SearchedQueues {
  /** The address counts as known once its register is ready: the original added it as the store entered. */
  override admits(): boolean {
    const { stores } = this.host;
    return stores.tail === stores.committed || stores.at(stores.tail - 1).uop.pendingSources === 0;
  }

  override addLoad({ gate }: Load): void {
    gate.orderFrom(this.host.stores.committed);
  }
}

class DependenceMatrix extends SearchedQueues {
  override addLoad({ gate }: Load): void {
    gate.orderFrom(this.host.stores.committed);
  }

  override addStore({ gate }: Store): void {
    gate.orderFrom(this.host.stores.committed);
  }
}

export const storeQueue = mechanism({
  name: 'store-queue',
  description: 'A store of unknown address keeps every younger instruction out of the window',
  paper: 'IBM 360/91; Franklin and Sohi 1996, section 2',
  parameters: {},
  create: (_parameters, host: QueueHost): LoadStoreOrganisation => new StallingStoreQueue(host),
});

export const dependenceMatrix = mechanism({
  name: 'dependence-matrix',
  description: 'A store of unknown address holds the younger loads and stores, and nothing else',
  paper: 'HPS; Franklin and Sohi 1996, section 2',
  parameters: {},
  create: (_parameters, host: QueueHost): LoadStoreOrganisation => new DependenceMatrix(host),
});
