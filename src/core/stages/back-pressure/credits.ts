import { FIRST_POSITION } from '../../../base/position.js';
import { Kind } from '../../../isa/definition.js';
import type { LoadQueue } from '../../lsu/load-queue.js';
import type { StoreQueue } from '../../lsu/store-queue.js';
import type { RobWalker } from '../../recovery/rob-walker.js';
import type { MachineConfig } from '../../settings.js';
import type { Scheduler } from '../../state/scheduler.js';
import type { Window } from '../../state/window.js';

/**
 * The free entries of the queues and the reorder buffer, as rename knows them when it is the stage
 * that waits for room. A freed entry is signalled a cycle later, and a load's two, since commit tells the queue first.
 */
export class Credits {
  reorderBuffer: number;
  issueQueue: number;
  private loadQueue: number;
  private storeQueue: number;
  /** Where the tails of the load and store queues will be, once all that is renamed has been dispatched. */
  private loadsEnd = FIRST_POSITION;
  private storesEnd = FIRST_POSITION;
  private loadsHead = FIRST_POSITION;
  private lastRenamed = 0;
  private readonly robEntries: number;
  private readonly loadEntries: number;
  private readonly storeEntries: number;

  constructor(
    core: MachineConfig['core'],
    private readonly window: Window,
    private readonly scheduler: Scheduler,
    private readonly loads: LoadQueue,
    private readonly stores: StoreQueue,
    private readonly robWalker: RobWalker,
  ) {
    this.reorderBuffer = this.robEntries = core.robEntries;
    this.issueQueue = core.issueQueueEntries;
    this.loadQueue = this.loadEntries = core.loadQueueEntries;
    this.storeQueue = this.storeEntries = core.storeQueueEntries;
  }

  /** Whether rename stalls even with nothing to rename. */
  areSpent(): boolean {
    return this.reorderBuffer <= 0 || this.issueQueue <= 0 || (this.loadQueue <= 0 && this.storeQueue <= 0);
  }

  /** Claims the entry that a load or store needs. Returns false if there is none. */
  claim(kind: Kind): boolean {
    if (kind === Kind.Load) {
      if (this.loadQueue <= 0) return false;
      this.loadQueue--;
      this.loadsEnd = (this.loadsEnd + 1) | 0;
    } else if (kind === Kind.Store) {
      if (this.storeQueue <= 0) return false;
      this.storeQueue--;
      this.storesEnd = (this.storesEnd + 1) | 0;
    }
    return true;
  }

  /** Takes the counts for the next cycle, after `renamed` instructions in this one. Returns whether any moves. */
  refresh(renamed: number): boolean {
    const { window, scheduler, loads, stores, robWalker } = this;
    // For a cycle, an instruction is counted both as in the reorder buffer and as on its way to dispatch.
    const occupied = ((window.renamed - window.committed) | 0) + robWalker.heldEntries + this.lastRenamed;
    const reorderBuffer = this.robEntries - occupied;
    const issueQueue = scheduler.freeEntries - ((window.renamed - window.dispatched) | 0);
    const loadQueue = this.loadEntries - loads.lent - ((this.loadsEnd - this.loadsHead) | 0);
    const storeQueue = this.storeEntries - ((this.storesEnd - stores.head) | 0);
    const moves =
      reorderBuffer !== this.reorderBuffer ||
      issueQueue !== this.issueQueue ||
      loadQueue !== this.loadQueue ||
      storeQueue !== this.storeQueue ||
      loads.head !== this.loadsHead ||
      this.lastRenamed > 0;
    this.reorderBuffer = reorderBuffer;
    this.issueQueue = issueQueue;
    this.loadQueue = loadQueue;
    this.storeQueue = storeQueue;
    this.loadsHead = loads.head;
    this.lastRenamed = renamed;
    return moves;
  }

  /** A squash has left nothing between rename and dispatch. */
  forgetClaims(): void {
    this.loadsEnd = this.loads.tail;
    this.storesEnd = this.stores.tail;
  }
}
