import { Kind } from '../../isa/definition.js';
import { Speculation } from '../state/registers.js';
import type { Scheduler } from '../state/scheduler.js';
import { Execution, type Uop } from '../state/window.js';
import { LoadState } from './entries.js';
import type { LoadQueue } from './load-queue.js';
import type { StoreQueue } from './store-queue.js';

/** `lsu.holdIssueEntry`: as in gem5, a load or store keeps its issue queue entry until it has its data. */
export class HeldEntries {
  constructor(
    private readonly scheduler: Scheduler,
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
    private readonly reissues: boolean,
  ) {}

  /** Whether an instruction that has issued is to keep its entry until `release`. */
  keeps(uop: Uop): boolean {
    const { kind } = uop.instruction;
    if (kind === Kind.Load) return this.loads.of(uop).state !== LoadState.Loaded;
    return kind === Kind.Store && !this.stores.of(uop).hasIssued;
  }

  /** It now has its data. It may still have to issue, or issue again. */
  release(uop: Uop): void {
    const mayReissue = this.reissues && uop.operandSpeculation() !== Speculation.None;
    if (uop.execution !== Execution.Waiting && !mayReissue) this.scheduler.releaseEntry(uop);
  }
}
