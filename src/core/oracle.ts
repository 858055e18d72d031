import { overlap } from '../base/overlap.js';
import type { Word } from '../base/word.js';
import type { BranchOp } from '../predict/branch/contracts.js';
import type { Gate, MemoryOp, Oracle } from '../predict/contracts.js';
import type { LoadQueue } from './lsu/load-queue.js';
import type { StoreQueue } from './lsu/store-queue.js';
import { NextPc } from './state/trace.js';
import type { Uop, Window } from './state/window.js';

/** Reads the emulator's future for the oracle predictors and for statistics. */
export class TraceOracle implements Oracle {
  constructor(
    private readonly window: Window,
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
  ) {}

  address(load: MemoryOp, out: Word): boolean {
    const { uop } = this.loads.entries[load.slot];
    if (!this.knows(uop)) return false;
    out.lo = uop.effect.address;
    out.hi = 0;
    return true;
  }

  value(load: MemoryOp, out: Word): boolean {
    const { uop } = this.loads.entries[load.slot];
    if (!this.knows(uop)) return false;
    const { effect } = uop;
    out.lo = effect.lo;
    out.hi = effect.hi;
    return true;
  }

  producers(load: MemoryOp, gate: Pick<Gate, 'waitForStore'>): void {
    const { stores } = this;
    const { uop } = this.loads.entries[load.slot];
    if (!this.knows(uop)) return;
    const { address } = uop.effect;
    let unwritten = (1 << load.size) - 1;
    for (let number = load.storeNumber; number !== stores.committed && unwritten !== 0; ) {
      number = (number - 1) | 0;
      const store = stores.at(number);
      const bytes = overlap(address, load.size, store.uop.effect.address, store.size) & unwritten;
      if (bytes !== 0) gate.waitForStore(number);
      unwritten &= ~bytes;
    }
  }

  foresee(branch: BranchOp): boolean {
    const uop = this.window.uops[branch.slot];
    if (!this.knows(uop)) return false;
    const { effect } = uop;
    branch.isTaken = effect.isTaken;
    branch.nextPc = effect.nextPc;
    return true;
  }

  isTrueAddress(uop: Uop, address: number): boolean {
    return this.knows(uop) && uop.effect.address === address;
  }

  private knows(uop: Uop): boolean {
    return uop.isOnPath && uop.effect.nextPc !== NextPc.Stopped;
  }
}
