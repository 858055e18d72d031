/**
 * A stream prefetcher: each stream finds the stride, in lines, of one region, and stays ahead of it.
 * It starts one stride ahead, and goes one further each time that a prefetch of its own comes late.
 *
 * This is the baseline of Orosa, Azevedo and Mutlu, "AVPP", TACO 2018, Table 2 and section 7.10. The paper
 * gives only "16 stream buffers, 64-line buffers", which are the sizes of the prefetcher in its simulator,
 * ZSim (Sanchez and Kozyrakis, ISCA 2013), so the rules are those of ZSim's public source. Unlike there:
 * - at the L2 it also sees the lines of stores and of code;
 * - a repeat of a stream's last line is ignored, and falling streams run as far ahead as rising ones;
 * - the least recently used stream is replaced even if its lines are still far away;
 * - a prefetch needs a free MSHR.
 * The paper does not detail its L1 version. Here that learns from misses and from the first use of each
 * prefetched line, since other hits would hide the stride, and takes no load queue entry or port.
 */
import { capacity, count, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import type { Cache } from '../cache.js';
import { Lookup, LruTable } from '../lru-table.js';
import { LEVEL, type PrefetchedCaches, type Prefetcher, placeAt } from './contract.js';

const PARAMETERS = {
  level: LEVEL,
  streams: capacity(16, 1, 1024, 'Regions tracked; replacement is LRU'),
  regionLines: powerOfTwo(64, 4, 4096, 'Lines in a region, which no prefetch leaves'),
  depth: count(8, 1, 64, 'The most strides that a stream runs ahead'),
};

const enum Confidence {
  Initial = 1,
  Confident = 2,
  Max = 3,
}

/** Positions are lines from the start of the region. */
class Stream {
  stride = 1;
  last = 0;
  /** The furthest position that it has prefetched with this stride. */
  head = 0;
  /** By position: prefetched, and not used since. */
  readonly isAwaited: Uint8Array;
  private lastStep = 0;
  private confidence: number = Confidence.Initial;

  constructor(lines: number) {
    this.isAwaited = new Uint8Array(lines);
  }

  start(position: number): void {
    this.stride = 1;
    this.last = this.head = position;
    this.lastStep = 0;
    this.confidence = Confidence.Initial;
    this.isAwaited.fill(0);
  }

  /** Returns whether the step is by a trusted stride. */
  stepTo(position: number): boolean {
    const step = position - this.last;
    const isExpected = step === this.stride;
    if (isExpected) this.confidence = Math.min(Confidence.Max, this.confidence + 1);
    else {
      this.confidence = Math.max(0, this.confidence - 1);
      this.head = position;
      if (this.confidence < Confidence.Confident && step === this.lastStep) {
        this.stride = step;
        this.confidence = Confidence.Initial;
      }
    }
    this.last = position;
    this.lastStep = step;
    return isExpected && this.confidence >= Confidence.Confident;
  }
}

class StreamPrefetcher implements Prefetcher {
  private readonly regions: LruTable;
  private readonly streams: Stream[];
  private readonly regionBits: number;
  private readonly depth: number;

  constructor(
    private readonly cache: Cache,
    { streams, regionLines, depth }: ValuesOf<typeof PARAMETERS>,
    private readonly ignoresHits: boolean,
  ) {
    this.regions = new LruTable(1, streams);
    this.streams = Array.from({ length: streams }, () => new Stream(regionLines));
    this.regionBits = log2(regionLines);
    this.depth = depth;
  }

  observe(_pc: number, address: number, now: number, isMiss: boolean): void {
    const { cache, regions } = this;
    const line = address >>> cache.lineBits;
    const region = line >>> this.regionBits;
    const firstLine = region << this.regionBits;
    const position = line - firstLine;
    const entry = regions.peek(region);
    const wasAwaited = entry !== Lookup.Miss && this.streams[entry].isAwaited[position] === 1;
    if (this.ignoresHits && !isMiss && !wasAwaited) return;

    const stream = this.streams[regions.findOrClaim(region)];
    if (entry === Lookup.Miss) stream.start(position);
    stream.isAwaited[position] = 0;
    if (position === stream.last || !stream.stepTo(position)) return;

    if ((stream.head - position) * stream.stride < 0) stream.head = position;
    const isLate = wasAwaited && !isMiss && !cache.holdsAll(address, 1, now);
    const hasAdvanced = this.advance(stream, firstLine, now);
    if (hasAdvanced && isLate && (stream.head - position) / stream.stride < this.depth)
      this.advance(stream, firstLine, now);
  }

  private advance(stream: Stream, firstLine: number, now: number): boolean {
    const next = stream.head + stream.stride;
    if (next >>> this.regionBits !== 0 || stream.isAwaited[next] === 1) return false;
    if (!this.cache.prefetch((firstLine + next) << this.cache.lineBits, now)) return false;
    stream.isAwaited[next] = 1;
    stream.head = next;
    return true;
  }
}

export const stream = mechanism({
  name: 'stream',
  description: 'Follows a stride within each of a few regions, and runs further ahead when it is late',
  paper: "Orosa, Azevedo and Mutlu, TACO 2018, Table 2; the rules are from ZSim's source",
  parameters: PARAMETERS,
  create: (parameters, caches: PrefetchedCaches) =>
    placeAt(parameters.level, (level) => new StreamPrefetcher(caches[level], parameters, level === 'l1d')),
});
