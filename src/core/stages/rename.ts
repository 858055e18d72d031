import { Register } from '../../isa/registers.js';
import type { MachineConfig } from '../settings.js';
import { frontEndOf } from '../state/front-end.js';
import type { RegisterFiles } from '../state/registers.js';
import type { Uop, Window } from '../state/window.js';
import type { BackPressure } from './back-pressure/back-pressure.js';

/** Maps registers onto physical ones, and takes a place in the reorder buffer. */
export class Rename {
  private readonly width: number;
  private readonly depth: number;
  private readonly robEntries: number;
  private readonly capacity: number;

  constructor(
    config: MachineConfig,
    private readonly window: Window,
    private readonly registers: RegisterFiles,
    private readonly backPressure: BackPressure,
  ) {
    this.width = config.core.renameWidth;
    this.depth = config.core.renameToDispatch;
    this.robEntries = config.core.robEntries;
    this.capacity = frontEndOf(config).renamedCapacity;
  }

  readonly tick = (now: number): boolean => {
    const { window, backPressure } = this;
    const start = window.renamed;
    const room = Math.min(
      backPressure.renameLimit(this.width, now),
      (window.decoded - start) | 0,
      this.capacity - ((start - window.dispatched) | 0),
      this.robEntries - ((start - window.committed) | 0),
    );
    let count = 0;
    for (let uop = window.at(start); count < room && this.rename(uop, now); uop = uop.next) count++;
    window.renamed = (start + count) | 0;
    return backPressure.afterRename(count) || count > 0;
  };

  /** Returns false if the instruction has not arrived, or must wait for a register. */
  private rename(uop: Uop, now: number): boolean {
    const { registers, backPressure } = this;
    const { map } = registers;
    const { sourceA, sourceB, sourceC, rd, kind } = uop.instruction;
    const free = registers.freeListOf(rd);
    if (uop.stageAt > now || (rd !== Register.Zero && free.freeCount === 0)) return false;
    if (!backPressure.claimQueueEntry(kind)) return false;

    uop.a = map[sourceA];
    uop.b = map[sourceB];
    uop.c = map[sourceC];
    if (rd !== Register.Zero) {
      uop.replaced = map[rd];
      map[rd] = uop.destination = free.allocate();
    }
    uop.arrivesAt = Math.max(uop.stageAt, backPressure.renameResumesAt()) + this.depth;
    uop.stageAt = now + this.depth;
    return true;
  }
}
