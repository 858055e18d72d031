import { Register } from '../../isa/registers.js';
import type { MachineConfig } from '../settings.js';
import { frontEndOf } from '../state/front-end.js';
import type { RegisterFiles } from '../state/registers.js';
import type { Uop, Window } from '../state/window.js';
import { Full, type FullStalls, queueOf } from '../stats/full-stalls.js';
import type { BackPressure } from './back-pressure/back-pressure.js';

/** Maps registers onto physical ones, and takes a place in the reorder buffer. */
export class Rename {
  private readonly width: number;
  private readonly depth: number;
  private readonly capacity: number;

  constructor(
    config: MachineConfig,
    private readonly window: Window,
    private readonly registers: RegisterFiles,
    private readonly backPressure: BackPressure,
    private readonly stalls: FullStalls,
  ) {
    this.width = config.core.renameWidth;
    this.depth = config.core.renameToDispatch;
    this.capacity = frontEndOf(config).renamedCapacity;
  }

  readonly tick = (now: number): boolean => {
    const { window, backPressure } = this;
    const start = window.renamed;
    const offered = Math.min(
      backPressure.renameLimit(this.width, now),
      (window.decoded - start) | 0,
      this.capacity - ((start - window.dispatched) | 0),
    );
    const robRoom = backPressure.robRoom();
    const room = Math.min(backPressure.queueLimit(offered), robRoom);
    let count = 0;
    let uop = window.at(start);
    for (; count < room && this.rename(uop, now); uop = uop.next) count++;
    if ((count < offered || backPressure.keepsNextInDecode(now)) && uop.stageAt <= now)
      this.stalls.note(count >= robRoom ? Full.Rob : this.shortageOf(uop, count), now);
    window.renamed = (start + count) | 0;
    return backPressure.afterRename(count) || count > 0;
  };

  /** What keeps back an instruction that has room in the reorder buffer, after `renamed` others in this cycle. */
  private shortageOf({ instruction: { rd, kind } }: Uop, renamed: number): Full {
    if (this.backPressure.fillsIssueQueue(renamed)) return Full.IssueQueue;
    return this.lacksRegister(rd) ? Full.Registers : queueOf(kind);
  }

  private lacksRegister(rd: number): boolean {
    return rd !== Register.Zero && this.registers.freeListOf(rd).freeCount === 0;
  }

  /** Returns false if the instruction has not arrived, or must wait for a register or a queue entry. */
  private rename(uop: Uop, now: number): boolean {
    const { registers, backPressure } = this;
    const { map } = registers;
    const { sourceA, sourceB, sourceC, rd, kind } = uop.instruction;
    if (uop.stageAt > now || this.lacksRegister(rd)) return false;
    if (!backPressure.claimQueueEntry(kind)) return false;

    uop.a = map[sourceA];
    uop.b = map[sourceB];
    uop.c = map[sourceC];
    if (rd !== Register.Zero) {
      uop.replaced = map[rd];
      map[rd] = uop.destination = registers.freeListOf(rd).allocate();
    }
    uop.arrivesAt = Math.max(uop.stageAt, backPressure.renameResumesAt()) + this.depth;
    uop.stageAt = now + this.depth;
    return true;
  }
}
