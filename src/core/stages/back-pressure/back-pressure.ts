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

  /** As `decodeLimit`, if there were room for them all. `afterRename` must follow. */
  renameLimit(width: number, now: number): number {
    const { window, robWalker, credits } = this;
    const isUnwinding = now < robWalker.renameAt;
    const limit = isUnwinding ? 0 : width;
    if (!this.hasSkidBuffers) return limit;
    this.isRenameStalled = (isUnwinding || credits?.areSpent() === true) && now > robWalker.fetchAt;
    const offered = this.renameInput.receive(window.renamed, window.decoded, this.decodedCapacity, now);
    return Math.min(limit, offered);
  }

  /** The entries of the reorder buffer that rename may take in this cycle. */
  robRoom(): number {
    const { window, robWalker, credits } = this;
    if (robWalker.heldEntries !== 0) robWalker.release();
    const free = this.robEntries - robWalker.heldEntries - ((window.renamed - window.committed) | 0);
    return credits === undefined ? free : Math.min(free, credits.reorderBuffer);
  }

  /** How many of `offered` instructions the credits for the later queues let rename take. */
  queueLimit(offered: number): number {
    const { credits } = this;
    if (credits === undefined) return offered;
    return credits.areSpent() ? 0 : Math.min(offered, credits.issueQueue);
  }

  /** Whether so many instructions use up this cycle's credits for the issue queue. */
  fillsIssueQueue(renamed: number): boolean {
    return this.credits !== undefined && renamed >= this.credits.issueQueue;
  }

  /** Whether rename, being out of credits, has stopped decode before its next instruction could reach it. */
  keepsNextInDecode(now: number): boolean {
    if (!this.isRenameStalled || now < this.robWalker.renameAt) return false;
    const { window } = this;
    return window.renamed === window.decoded && window.decoded !== window.fetched;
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
