import type { Kind } from '../../../isa/definition.js';
import type { RobWalker } from '../../recovery/rob-walker.js';
import type { MachineConfig } from '../../settings.js';
import { frontEndOf } from '../../state/front-end.js';
import type { Window } from '../../state/window.js';
import type { Credits } from './credits.js';
import { SkidBuffer } from './skid-buffer.js';

/**
 * What holds decode and rename back besides a full queue, on machines such as gem5's: stall signals that take a
 * cycle to arrive, credits for the later queues, and the walk through the reorder buffer after a squash. The default
 * machine has none of these, and every method then lets everything through.
 */
export class BackPressure {
  private readonly hasSkidBuffers: boolean;
  private readonly decodeInput: SkidBuffer;
  private readonly renameInput: SkidBuffer;
  private readonly decodedCapacity: number;
  private readonly robEntries: number;
  /** In this cycle: whether rename signals a stall to decode, even with an empty skid buffer. */
  private isRenameStalled = false;

  constructor(
    config: MachineConfig,
    private readonly window: Window,
    private readonly robWalker: RobWalker,
    private readonly credits: Credits | undefined,
  ) {
    this.hasSkidBuffers = config.core.backPressure === 'skid-buffers';
    this.decodeInput = new SkidBuffer(window);
    this.renameInput = new SkidBuffer(window);
    this.decodedCapacity = frontEndOf(config).decodedCapacity;
    this.robEntries = config.core.robEntries;
  }

  /** Instructions that have left the fetch queue, and that decode has not taken. */
  heldBeforeDecode(): number {
    return this.decodeInput.held;
  }

  /** How many of `width` instructions decode may take in this cycle. `afterDecode` must follow. */
  decodeLimit(width: number, now: number): number {
    if (!this.hasSkidBuffers) return width;
    const { window, decodeInput } = this;
    // What arrives now left the fetch queue a cycle ago, on the signal of the cycle before that.
    const sent = decodeInput.wasBlocking ? 0 : width;
    const offered = decodeInput.receive(window.decoded, window.fetched, sent, now);
    return this.renameInput.wasBlocking ? 0 : Math.min(width, offered);
  }

  /** Returns whether a signal is on its way, so that the next cycle may not be skipped. */
  afterDecode(decoded: number): boolean {
    return this.hasSkidBuffers && this.decodeInput.settle(decoded, this.renameInput.wasBlocking);
  }

  /** As `decodeLimit`. `afterRename` must follow. */
  renameLimit(width: number, now: number): number {
    const { window, robWalker, credits } = this;
    const isStalled = now < robWalker.renameAt || credits?.areSpent() === true;
    let limit = isStalled ? 0 : width;
    if (credits !== undefined) limit = Math.min(limit, credits.reorderBuffer, credits.issueQueue);
    if (this.hasSkidBuffers) {
      this.isRenameStalled = isStalled && now > robWalker.fetchAt;
      const offered = this.renameInput.receive(window.renamed, window.decoded, this.decodedCapacity, now);
      limit = Math.min(limit, offered);
    }
    if (robWalker.heldEntries === 0) return limit;
    robWalker.release();
    const occupied = robWalker.heldEntries + ((window.renamed - window.committed) | 0);
    return Math.min(limit, this.robEntries - occupied);
  }

  /** Whether an instruction may be renamed, as far as the load and store queues go. If so, it has its entry. */
  claimQueueEntry(kind: Kind): boolean {
    return this.credits === undefined || this.credits.claim(kind);
  }

  /** The first cycle in which the last squash lets rename work. */
  renameResumesAt(): number {
    return this.robWalker.renameAt;
  }

  /** As `afterDecode`. */
  afterRename(renamed: number): boolean {
    const signalMoves = this.hasSkidBuffers && this.renameInput.settle(renamed, this.isRenameStalled);
    return this.credits?.refresh(renamed) === true || signalMoves;
  }

  /** A squash has left nothing between fetch and dispatch. */
  flush(): void {
    this.decodeInput.clear();
    this.renameInput.clear();
    this.credits?.forgetClaims();
  }
}
