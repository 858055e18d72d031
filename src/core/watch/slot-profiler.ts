import { PcMap } from '../../base/pc-map.js';
import type { Uop } from '../state/window.js';
import type { Stall } from '../stats/stall-accounting.js';
import type { Watcher } from './contract.js';

/** Plain counts, so that an interval's are the difference of two. */
export interface SlotStatistics {
  instructions: number;
  lostSlots: number;
}

class SlotCounts {
  instructions = 0;
  lostSlots = 0;

  constructor(readonly pc: number) {}
}

/** Shares all commit slots out among the static instructions: those that each used, and those lost in waiting for it. */
export class SlotProfiler implements Watcher {
  private readonly counts = new PcMap((pc) => new SlotCounts(pc));
  /** An instruction that runs alone has left the window by the time that it completes. */
  private alonePc = 0;

  waitedFor(uop: Uop, _cause: Stall, slots: number): void {
    this.counts.at(uop.instruction.pc).lostSlots += slots;
  }

  heldUp(uop: Uop, slots: number): void {
    this.counts.at(uop.instruction.pc).lostSlots += slots;
  }

  committed(uop: Uop): void {
    this.counts.at(uop.instruction.pc).instructions++;
  }

  runsAlone(uop: Uop): void {
    this.alonePc = uop.instruction.pc;
  }

  ranAlone(_uop: Uop, isCompleted: boolean): void {
    if (isCompleted) this.counts.at(this.alonePc).instructions++;
  }

  /** Everything counted so far, by PC as an unsigned number. */
  statistics(): Record<number, SlotStatistics> {
    return Object.fromEntries(
      [...this.counts.values()].map(({ pc, instructions, lostSlots }) => [
        pc >>> 0,
        { instructions, lostSlots },
      ]),
    );
  }
}
