import { Register } from '../../isa/registers.js';
import type { Pipeline } from '../pipeline.js';

/** Maps registers onto physical ones, and takes a place in the reorder buffer. */
export class Rename {
  private readonly width: number;
  private readonly depth: number;
  private readonly robEntries: number;
  private readonly usesCredits: boolean;

  constructor(private readonly pipeline: Pipeline) {
    const { core } = pipeline.config;
    this.width = core.renameWidth;
    this.depth = core.renameToDispatch;
    this.robEntries = core.robEntries;
    this.usesCredits = core.allocateAt === 'rename';
  }

  readonly tick = (now: number): boolean => {
    const { window, robWalker, credits, renameInput, hasSkidBuffers, decodedCapacity } = this.pipeline;
    const isUnwinding = now < robWalker.renameAt;
    const isFull = this.usesCredits && credits.areSpent();
    let most = isUnwinding || isFull ? 0 : this.width;
    if (this.usesCredits) most = Math.min(most, credits.reorderBuffer, credits.issueQueue);
    if (hasSkidBuffers)
      most = Math.min(most, renameInput.receive(window.renamed, window.decoded, decodedCapacity, now));
    if (robWalker.heldEntries > 0) robWalker.release();

    const count = most > 0 ? this.rename(now, most) : 0;
    let isBusy = count > 0;
    if (hasSkidBuffers && renameInput.settle(count, now > robWalker.fetchAt && (isUnwinding || isFull)))
      isBusy = true;
    if (this.usesCredits && credits.refresh(count)) isBusy = true;
    return isBusy;
  };

  /** Takes up to `most` instructions, and returns how many. */
  private readonly rename = (now: number, most: number): number => {
    const { window, registers, renamedCapacity, robWalker, credits } = this.pipeline;
    const { map } = registers;
    const start = window.renamed;
    const room = Math.min(
      most,
      (window.decoded - start) | 0,
      renamedCapacity - ((start - window.dispatched) | 0),
      this.robEntries - robWalker.heldEntries - ((start - window.committed) | 0),
    );
    let count = 0;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      const { instruction } = uop;
      const { rd } = instruction;
      const free = registers.freeListOf(rd);
      if (uop.stageAt > now || (rd !== Register.Zero && free.freeCount === 0)) break;
      if (this.usesCredits && !credits.claim(instruction.kind)) break;
      uop.arrivesAt = Math.max(uop.stageAt, robWalker.renameAt) + this.depth;
      uop.stageAt = now + this.depth;
      uop.a = map[instruction.sourceA];
      uop.b = map[instruction.sourceB];
      uop.c = map[instruction.sourceC];
      if (rd === Register.Zero) continue;
      uop.replaced = map[rd];
      map[rd] = uop.destination = free.allocate();
    }
    window.renamed = (start + count) | 0;
    return count;
  };
}
