import { IntList } from '../../base/int-list.js';
import { isBefore, isWithin } from '../../base/position.js';
import type { LoadGate } from '../../predict/contracts.js';

/** The stores that a load or store must wait for. A gate is closed if there are any. */
export class GateState implements LoadGate {
  /** Something has been asked of it. If not, the fields below `isPredicted` are stale. */
  isClosed = false;
  /** The dependence predictor has asked. */
  isPredicted = false;
  waitsForAllAddresses = false;
  waitsForAllStores = false;
  /** Store numbers. */
  readonly stores = new IntList();
  /** Every store before this one must issue. */
  issuedEnd = 0;
  /** The machine itself, whatever the predictor says, lets it pass no unknown address from this store on. */
  orderedStart = 0;
  hasBypass = false;
  bypassStore = 0;
  bypassOffset = 0;
  /** The operation's own store number. */
  private end = 0;

  constructor(private readonly queue: { readonly committed: number }) {}

  open(storeNumber: number): void {
    this.end = storeNumber;
    this.isClosed = this.isPredicted = false;
  }

  waitForStore(storeNumber: number): void {
    if (!this.isInFlight(storeNumber)) return;
    this.isPredicted = true;
    this.addStore(storeNumber);
  }

  waitForStoresThrough(storeNumber: number): void {
    if (!this.isInFlight(storeNumber)) return;
    this.close();
    this.isPredicted = true;
    if (!isBefore(storeNumber, this.issuedEnd)) this.issuedEnd = (storeNumber + 1) | 0;
  }

  waitForAllAddresses(): void {
    this.close();
    this.isPredicted = this.waitsForAllAddresses = true;
  }

  waitForAllStores(): void {
    this.close();
    this.isPredicted = this.waitsForAllStores = true;
  }

  bypass(storeNumber: number, offset: number): void {
    if (!this.isInFlight(storeNumber)) return;
    this.waitForStore(storeNumber);
    this.hasBypass = true;
    this.bypassStore = storeNumber | 0;
    this.bypassOffset = offset & 7;
  }

  /** A wait for a store that the core itself imposes. */
  addStore(storeNumber: number): void {
    this.close();
    this.stores.push(storeNumber);
  }

  /** Likewise for every older store's address. */
  addAllAddresses(): void {
    this.close();
    this.waitsForAllAddresses = true;
  }

  orderFrom(storeNumber: number): void {
    if (!isBefore(storeNumber, this.end)) return;
    this.close();
    if (isBefore(storeNumber, this.orderedStart)) this.orderedStart = storeNumber;
  }

  /** Most gates stay open, so what the last operation asked for is cleared only here. */
  private close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.waitsForAllAddresses = this.waitsForAllStores = this.hasBypass = false;
    this.stores.clear();
    this.issuedEnd = this.queue.committed;
    this.orderedStart = this.end;
  }

  private isInFlight(storeNumber: number): boolean {
    return isWithin(storeNumber, this.queue.committed, this.end);
  }
}
