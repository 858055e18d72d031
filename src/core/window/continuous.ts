import { mechanism } from '../../base/setting.js';
import type { Banks } from '../../predict/contracts.js';
import type { Load, Store } from '../lsu/entries.js';
import type { PhysicalRegister } from '../state/registers.js';
import type { Uop } from '../state/window.js';
import type { WindowOrganisation } from './contract.js';

/** One window, in which everything is known everywhere at once. The others say how they differ from it. */
export class ContinuousWindow implements WindowOrganisation {
  readonly banks: Banks = { count: 1, of: () => 0 };
  readonly hidesInstructions: boolean = false;
  readonly seesAddresses: boolean = true;

  segmentFor(_uop: Uop): number {
    return 0;
  }

  enter(_uop: Uop, _now: number): boolean {
    return true;
  }

  isFull(): boolean {
    return false;
  }

  addLoad(_load: Load): void {}

  fetch(_show: (uop: Uop) => void): boolean {
    return false;
  }

  mayIssue(_uop: Uop, _now: number): boolean {
    return true;
  }

  issued(_uop: Uop, _now: number): void {}

  reachesAt(_register: PhysicalRegister, _uop: Uop): number {
    return 0;
  }

  register(_load: Load, _now: number): void {}

  storeIssued(_store: Store, _now: number): void {}

  wakeUpAt(_load: Load, now: number): number {
    return now;
  }

  commitLoad(_load: Load): void {}

  restartPoint(position: number, _cause: Uop): number {
    return position;
  }

  discardFrom(_position: number): void {}
}

export const continuous = mechanism({
  name: 'continuous',
  description: 'One central window, filled in program order',
  parameters: {},
  create: (): WindowOrganisation => new ContinuousWindow(),
});
