import { pcIndex } from '../../base/pc-index.js';
import { count, mechanism, powerOfTwo } from '../../base/setting.js';
import type { Cache } from '../cache.js';
import type { PrefetchedCaches, Prefetcher, Prefetchers } from './contract.js';

const MAX_CONFIDENCE = 3;
const CONFIDENT = 2;

/**
 * A reference prediction table: Chen and Baer, "Effective Hardware-Based Data Prefetching for
 * High-Performance Processors", IEEE Transactions on Computers, 1995.
 * Unlike the paper: a 2-bit counter replaces the four states, there is no look-ahead PC, and it
 * runs `degree` strides ahead, taking a stride shorter than a line as one line.
 */
class StridePrefetcher implements Prefetcher {
  private readonly owner: Int32Array;
  private readonly lastAddress: Int32Array;
  private readonly stride: Int32Array;
  private readonly confidence: Uint8Array;

  constructor(
    private readonly cache: Cache,
    private readonly entries: number,
    private readonly degree: number,
  ) {
    this.owner = new Int32Array(entries);
    this.lastAddress = new Int32Array(entries);
    this.stride = new Int32Array(entries);
    this.confidence = new Uint8Array(entries);
  }

  observe(pc: number, address: number, now: number): void {
    const entry = pcIndex(pc, this.entries);
    const last = this.lastAddress[entry];
    const delta = (address - last) | 0;
    this.lastAddress[entry] = address;
    if (this.owner[entry] !== pc) {
      this.owner[entry] = pc;
      this.stride[entry] = this.confidence[entry] = 0;
    } else if (delta !== this.stride[entry]) {
      if (this.confidence[entry] > 0) this.confidence[entry]--;
      else this.stride[entry] = delta;
    } else {
      if (this.confidence[entry] < MAX_CONFIDENCE) this.confidence[entry]++;
      const isNewLine = (address ^ last) >>> this.cache.lineBits !== 0;
      if (isNewLine && this.confidence[entry] >= CONFIDENT) this.runAhead(address, delta, now);
    }
  }

  private runAhead(address: number, stride: number, now: number): void {
    const lineBytes = 1 << this.cache.lineBits;
    const step = stride > 0 ? Math.max(stride, lineBytes) : Math.min(stride, -lineBytes);
    for (let ahead = 1; ahead <= this.degree; ahead++)
      this.cache.prefetch((address + Math.imul(ahead, step)) | 0, now);
  }
}

export const stride = mechanism({
  name: 'stride',
  description: 'Fills the L1D ahead of loads whose address moves by a constant stride',
  paper: 'Chen and Baer, IEEE TC 1995',
  parameters: {
    entries: powerOfTwo(256, 1, 65536, 'Loads tracked, direct-mapped by PC'),
    degree: count(4, 1, 64, 'Strides, or lines, fetched ahead'),
  },
  create: ({ entries, degree }, { l1d }: PrefetchedCaches): Prefetchers => ({
    l1d: new StridePrefetcher(l1d, entries, degree),
  }),
});
