import type { Pipeline } from '../pipeline.js';
import type { Fetch } from './fetch.js';

/** A stage of the front end. It gives fetch the targets that the BTB did not have. */
export class Decode {
  private readonly width: number;
  private readonly depth: number;
  private readonly redirectLatency: number;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly fetch: Fetch,
  ) {
    this.width = pipeline.config.core.decodeWidth;
    this.depth = pipeline.config.core.decodeToRename;
    this.redirectLatency = pipeline.config.core.decodeRedirectLatency;
  }

  readonly tick = (now: number): boolean =>
    this.pipeline.hasSkidBuffers ? this.decodeFromBuffer(now) : this.decode(now, this.width) > 0;

  private readonly decodeFromBuffer = (now: number): boolean => {
    const { window, decodeInput, renameInput } = this.pipeline;
    // What arrives now left the fetch queue a cycle ago, on the signal of the cycle before that.
    const sent = decodeInput.wasBlocking ? 0 : this.width;
    const offered = decodeInput.receive(window.decoded, window.fetched, sent, now);
    const isStalled = renameInput.wasBlocking;
    const count = isStalled ? 0 : this.decode(now, Math.min(this.width, offered));
    return decodeInput.settle(count, isStalled) || count > 0;
  };

  /** Takes up to `most` instructions, and returns how many. */
  private readonly decode = (now: number, most: number): number => {
    const { window, decodedCapacity } = this.pipeline;
    const start = window.decoded;
    const room = Math.min(
      most,
      decodedCapacity - ((start - window.renamed) | 0),
      (window.fetched - start) | 0,
    );
    let count = 0;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      if (uop.stageAt > now) break;
      uop.stageAt = now + this.depth;
      if (uop.needsDecode) {
        this.pipeline.branches.learnTarget(uop);
        this.fetch.followJump(now + this.redirectLatency);
      }
    }
    window.decoded = (start + count) | 0;
    return count;
  };
}
