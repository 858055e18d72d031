import type { Pipeline } from '../pipeline.js';
import type { Fetch } from './fetch.js';

/** A stage of the front end. It gives fetch the targets that the BTB did not have. */
export class Decode {
  private readonly width: number;
  private readonly depth: number;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly fetch: Fetch,
  ) {
    this.width = pipeline.config.core.decodeWidth;
    this.depth = pipeline.config.core.decodeToRename;
  }

  readonly tick = (now: number): boolean => {
    const { window, decodedCapacity } = this.pipeline;
    const start = window.decoded;
    const room = Math.min(
      this.width,
      decodedCapacity - ((start - window.renamed) | 0),
      (window.fetched - start) | 0,
    );
    let count = 0;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      if (uop.stageAt > now) break;
      uop.stageAt = now + this.depth;
      if (uop.needsDecode) {
        this.pipeline.branches.learnTarget(uop);
        this.fetch.resume(now + 1);
      }
    }
    window.decoded = (start + count) | 0;
    return count > 0;
  };
}
