import { overlap } from '../../base/overlap.js';
import { isWithin } from '../../base/position.js';
import type { Word } from '../../base/word.js';
import type { BranchOp } from '../../predict/branch/contracts.js';
import type { Gate, MemoryOp } from '../../predict/contracts.js';
import type { DataOp, Prediction } from '../../predict/data-contract.js';
import type { Oracle } from '../../predict/oracle/contract.js';
import { NextPc } from '../check/trace.js';
import type { Shared } from '../pipeline.js';
import type { Uop } from '../state/window.js';
import { WrongPathShadow } from './wrong-path-shadow.js';

type Uses = Shared<
  'clock' | 'window' | 'loads' | 'stores' | 'hierarchy' | 'emulator' | 'memory' | 'registers' | 'lead'
>;

/** Reads the emulator's future, for the mechanisms that declare themselves oracles. */
export class TraceOracle implements Oracle {
  private readonly shadow: WrongPathShadow;
  private readonly linked: Word = { lo: 0, hi: 0 };

  constructor(private readonly pipeline: Uses) {
    this.shadow = new WrongPathShadow(pipeline);
  }

  address(op: DataOp, out: Word): boolean {
    const uop = this.pipeline.window.uops[op.slot];
    if (!this.knows(uop)) return false;
    out.lo = uop.effect.address;
    out.hi = 0;
    return true;
  }

  value(op: DataOp, out: Word): boolean {
    const uop = this.pipeline.window.uops[op.slot];
    if (!this.knows(uop)) return false;
    out.lo = uop.effect.lo;
    out.hi = uop.effect.hi;
    return true;
  }

  isValue(op: DataOp, prediction: Prediction): boolean {
    const { window, stores, lead } = this.pipeline;
    const { linked } = this;
    const uop = window.uops[op.slot];
    if (!this.knows(uop)) return false;
    if (!prediction.isLink) return prediction.is(uop.effect.lo, uop.effect.hi);
    const storeNumber = (prediction.storeNumber - lead.stores) | 0;
    if (!isWithin(storeNumber, stores.committed, (op.storeNumber - lead.stores) | 0)) return false;
    const { effect } = stores.at(storeNumber).uop;
    linked.lo = effect.lo;
    linked.hi = effect.hi;
    op.extend(linked);
    return linked.lo === uop.effect.lo && linked.hi === uop.effect.hi;
  }

  hitsL1(op: DataOp): boolean {
    const { window, hierarchy, clock } = this.pipeline;
    const uop = window.uops[op.slot];
    return this.knows(uop) && hierarchy.l1d.holdsAll(uop.effect.address, op.size, clock.now);
  }

  producers(load: MemoryOp, gate: Pick<Gate, 'waitForStore'>): void {
    const { loads, stores } = this.pipeline;
    const { uop } = loads.entries[load.slot];
    const { shadow } = this;
    const isKnown = this.knows(uop);
    if (!isKnown) shadow.reach(uop);
    const address = isKnown ? uop.effect.address : shadow.of(uop).address;
    let unwritten = (1 << (isKnown ? load.size : shadow.of(uop).size)) - 1;
    for (let number = load.storeNumber; number !== stores.committed && unwritten !== 0; ) {
      number = (number - 1) | 0;
      const store = stores.at(number);
      const written = isKnown
        ? overlap(address, load.size, store.uop.effect.address, store.size)
        : overlap(address, load.size, shadow.of(store.uop).address, shadow.of(store.uop).size);
      const bytes = written & unwritten;
      if (bytes !== 0) gate.waitForStore(number);
      unwritten &= ~bytes;
    }
  }

  /** Something has been squashed. */
  invalidate(): void {
    this.shadow.invalidate();
  }

  outcome(branch: BranchOp): boolean {
    const uop = this.pipeline.window.uops[branch.slot];
    if (!this.knows(uop)) return false;
    const { effect } = uop;
    branch.isTaken = effect.isTaken;
    branch.nextPc = effect.nextPc;
    return true;
  }

  private knows(uop: Uop): boolean {
    return uop.isOnPath && uop.effect.nextPc !== NextPc.Stopped;
  }
}
