/**
 * The ports of a banked predictor. In each cycle a bank serves one look-up, or else the oldest update in its
 * queue. A cycle's updates are made when a later cycle first asks for anything, since only then is it known
 * which banks were free.
 */
import { pcIndex } from '../../../base/pc-index.js';
import type { DataContext } from '../../data-contract.js';

/** A context that the `banks` filter may have added to. */
export interface BankedContext extends DataContext {
  readonly tableBanks?: Banks;
}

const NEVER = -1;

export class Banks {
  readonly conflicts: { count: number };
  readonly drops: { count: number };
  private readonly clock: DataContext['clock'];
  private readonly lookedUpAt: number[];
  private readonly queues: { serve(bank: number): void; readonly waiting: number }[] = [];
  /** The first cycle whose updates have not been made. */
  private cycle = 0;

  constructor(
    readonly count: number,
    readonly queueEntries: number,
    { clock, stats }: DataContext,
  ) {
    this.clock = clock;
    this.lookedUpAt = Array.from({ length: count }, () => NEVER);
    this.conflicts = stats.counter('bankConflicts');
    this.drops = stats.counter('droppedUpdates');
  }

  /** Four neighbours of 4 bytes, or four of 2 in one doubleword, are in four banks. */
  bankOf(pc: number): number {
    return pcIndex(pc, this.count);
  }

  /** Returns whether the bank was free for this look-up. */
  lookUp(pc: number): boolean {
    this.catchUp();
    const bank = this.bankOf(pc);
    if (this.lookedUpAt[bank] === this.cycle) {
      this.conflicts.count++;
      return false;
    }
    this.lookedUpAt[bank] = this.cycle;
    return true;
  }

  /** The queues of one table, or one component of a hybrid. `create` makes a blank update. */
  queuesOf<Update>(create: () => Update, apply: (update: Update) => void): UpdateQueues<Update> {
    const queues = new UpdateQueues(this, create, apply);
    this.queues.push(queues);
    return queues;
  }

  catchUp(): void {
    const { now } = this.clock;
    for (let isWaiting = true; isWaiting && this.cycle < now; this.cycle++) {
      isWaiting = false;
      for (const queues of this.queues) {
        for (let bank = 0; bank < this.count && queues.waiting > 0; bank++)
          if (this.lookedUpAt[bank] !== this.cycle) queues.serve(bank);
        isWaiting ||= queues.waiting > 0;
      }
    }
    this.cycle = now;
  }
}

/** A FIFO for each bank. An update is a copy, so it outlives its instruction's commit or squash. */
export class UpdateQueues<Update> {
  waiting = 0;
  /** By bank. */
  private readonly rings: Update[][];
  private readonly oldest: Int32Array;
  private readonly lengths: Int32Array;

  constructor(
    private readonly banks: Banks,
    create: () => Update,
    private readonly apply: (update: Update) => void,
  ) {
    this.rings = Array.from({ length: banks.count }, () =>
      Array.from({ length: banks.queueEntries }, create),
    );
    this.oldest = new Int32Array(banks.count);
    this.lengths = new Int32Array(banks.count);
  }

  /** A place for the caller to fill in, unless the queue is full and the update is to be dropped. */
  add(pc: number): Update | undefined {
    const { banks } = this;
    const bank = banks.bankOf(pc);
    banks.catchUp();
    if (this.lengths[bank] === banks.queueEntries) {
      banks.drops.count++;
      return undefined;
    }
    this.waiting++;
    return this.rings[bank][(this.oldest[bank] + this.lengths[bank]++) % banks.queueEntries];
  }

  serve(bank: number): void {
    if (this.lengths[bank] === 0) return;
    const oldest = this.oldest[bank];
    this.oldest[bank] = (oldest + 1) % this.banks.queueEntries;
    this.lengths[bank]--;
    this.waiting--;
    this.apply(this.rings[bank][oldest]);
  }
}
