/**
 * What happened to a load before it was squashed and fetched again. Dependence predictors learn from this at commit,
 * so it is kept from the core's own values, with no help from the emulator. Wrong paths reuse a position, and a load
 * or store may first go to a wrong address. So each event is noted with its path and its addresses, and counts only
 * if the load commits with the same ones.
 */
import { onHost } from '../../base/compilable.js';
import type { Uop } from '../state/window.js';
import type { Load, Store } from './entries.js';
import type { StoreQueue } from './store-queue.js';

const enum EventKind {
  Dispatch,
  Violation,
  WrongBypass,
}

export class LoadEvent {
  kind: EventKind = EventKind.Dispatch;
  /** As `PathReporter.signature` was for the load. */
  path = 0;
  address = 0;
  /** The store that violated it; or, of a dispatch, the oldest store in flight. */
  storeNumber = 0;
  storeAddress = 0;
  cycle = 0;
  next: LoadEvent | undefined = undefined;
}

const newEvent = onHost(() => new LoadEvent(), { returns: () => [new LoadEvent()] });

export class LoadHistory {
  /** Of the last load given to `recall`: the oldest store in flight at its first dispatch. */
  oldestStore = 0;
  /** Likewise its first violation, if it had one, and whether a bypass to it failed its check. */
  violation: LoadEvent | undefined = undefined;
  wasBypassedWrongly = false;
  private spare: LoadEvent | undefined = undefined;

  constructor(private readonly stores: StoreQueue) {}

  /** Most loads are dispatched once, so the latest dispatch is kept in the `Uop`, and needs no event. */
  noteDispatch(uop: Uop, path: number): void {
    if (uop.loadPosition !== uop.position) {
      if (uop.loadEvents !== undefined) this.forget(uop);
      uop.loadPosition = uop.position;
    } else if (uop.loadPath === path) return;
    else this.note(uop, EventKind.Dispatch).storeNumber = uop.oldestStore;
    uop.loadPath = path;
    uop.oldestStore = this.stores.committed;
  }

  noteViolation(load: Load, store: Store, now: number): void {
    const event = this.note(load.uop, EventKind.Violation);
    event.address = load.address;
    event.storeNumber = store.storeNumber;
    event.storeAddress = store.address;
    event.cycle = now;
  }

  noteWrongBypass(load: Load): void {
    this.note(load.uop, EventKind.WrongBypass).address = load.address;
  }

  /** The load is committing, so its path, its address and those of the older stores are final. */
  recall({ uop, address }: Load): void {
    this.oldestStore = uop.oldestStore;
    this.violation = undefined;
    this.wasBypassedWrongly = false;
    // Newest first, so the earliest is what is left.
    for (let event = uop.loadEvents; event !== undefined; event = event.next) {
      if (event.path !== uop.loadPath) continue;
      if (event.kind === EventKind.Dispatch) this.oldestStore = event.storeNumber;
      else if (event.address !== address) continue;
      else if (event.kind === EventKind.WrongBypass) this.wasBypassedWrongly = true;
      else if (this.stores.at(event.storeNumber).address === event.storeAddress) this.violation = event;
    }
  }

  private note(uop: Uop, kind: EventKind): LoadEvent {
    const event = this.spare ?? newEvent();
    this.spare = event.next;
    event.kind = kind;
    event.path = uop.loadPath;
    event.next = uop.loadEvents;
    uop.loadEvents = event;
    return event;
  }

  private forget(uop: Uop): void {
    for (let event = uop.loadEvents; event !== undefined; event = uop.loadEvents) {
      uop.loadEvents = event.next;
      event.next = this.spare;
      this.spare = event;
    }
  }
}
