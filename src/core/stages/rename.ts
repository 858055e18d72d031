import { Register } from '../../isa/registers.js';
import type { Pipeline } from '../pipeline.js';

/** Maps registers onto physical ones, and takes a place in the reorder buffer. */
export class Rename {
  private readonly width: number;
  private readonly depth: number;
  private readonly robEntries: number;

  constructor(private readonly pipeline: Pipeline) {
    const { core } = pipeline.config;
    this.width = core.renameWidth;
    this.depth = core.renameToDispatch;
    this.robEntries = core.robEntries;
  }

  readonly tick = (now: number): boolean => {
    const { window, registers, renamedCapacity, unwoundAt } = this.pipeline;
    if (now < unwoundAt) return false;
    const { map } = registers;
    const start = window.renamed;
    const room = Math.min(
      this.width,
      (window.decoded - start) | 0,
      renamedCapacity - ((start - window.dispatched) | 0),
      this.robEntries - ((start - window.committed) | 0),
    );
    let count = 0;
    for (let uop = window.at(start); count < room; uop = uop.next, count++) {
      const { instruction } = uop;
      const { rd } = instruction;
      const free = registers.freeListOf(rd);
      if (uop.stageAt > now || (rd !== Register.Zero && free.freeCount === 0)) break;
      uop.stageAt = now + this.depth;
      uop.a = map[instruction.sourceA];
      uop.b = map[instruction.sourceB];
      uop.c = map[instruction.sourceC];
      if (rd === Register.Zero) continue;
      uop.replaced = map[rd];
      map[rd] = uop.destination = free.allocate();
    }
    window.renamed = (start + count) | 0;
    return count > 0;
  };
}
