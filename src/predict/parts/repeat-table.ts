import type { Prediction, PredictorStats } from '../data-contract.js';
import type { Confidence } from './confidence/contract.js';
import { type ConfidenceParameters, createConfidence } from './confidence/schemes.js';

/** No tag is negative. */
const INVALID = -1;
export const MAX_TAG_BITS = 30;

export interface RepeatTableShape {
  readonly entries: number;
  readonly tagBits: number;
  /** What `storageBits` counts for an entry's word. */
  readonly wordBits: number;
  /** Whether a miss only lowers an entry's confidence, and replaces the entry once that is 0. */
  readonly protectsConfident: boolean;
}

/** The XOR of a number's pieces of some width. */
export function fold(value: number, bits: number): number {
  if (bits === 0) return 0;
  let folded = 0;
  for (let rest = value; rest !== 0; rest >>>= bits) folded ^= rest;
  return folded & ((1 << bits) - 1);
}

/**
 * A tagged, direct-mapped table of words that gain confidence by repeating. Callers work out the
 * entry, and the tag, of which the low bits are kept. Under `confidence = none` there are no tags.
 */
export class RepeatTable {
  readonly storageBits: number;
  private readonly confidence: Confidence;
  private readonly protectsConfident: boolean;
  private readonly tagMask: number;
  private readonly tags: Int32Array;
  private readonly los: Int32Array;
  private readonly his: Int32Array;

  constructor(
    { entries, wordBits, protectsConfident, ...shape }: RepeatTableShape,
    parameters: ConfidenceParameters,
    private readonly stats: PredictorStats,
  ) {
    const tagBits = parameters.confidence === 'none' ? 0 : shape.tagBits;
    this.confidence = createConfidence(parameters, entries, stats);
    this.protectsConfident = protectsConfident;
    this.tagMask = (1 << tagBits) - 1;
    this.tags = new Int32Array(entries).fill(INVALID);
    this.los = new Int32Array(entries);
    this.his = new Int32Array(entries);
    this.storageBits = entries * (tagBits + wordBits) + this.confidence.storageBits;
  }

  holds(entry: number, tag: number): boolean {
    return this.tags[entry] === (tag & this.tagMask);
  }

  /** Offers the word on a hit, and returns whether it is confident. */
  read(entry: number, tag: number, out: Prediction): boolean {
    this.stats.reads++;
    if (!this.holds(entry, tag)) return false;
    out.offer(this.los[entry], this.his[entry]);
    out.confidence = this.confidence.level(entry);
    return out.confidence >= this.confidence.threshold;
  }

  train(entry: number, tag: number, lo: number, hi: number): void {
    const { confidence } = this;
    this.stats.writes++;
    if (this.holds(entry, tag)) {
      confidence.train(entry, this.los[entry] === lo && this.his[entry] === hi);
    } else if (this.protectsConfident && this.tags[entry] !== INVALID && !confidence.isExhausted(entry)) {
      confidence.weaken?.(entry);
      return;
    } else {
      this.tags[entry] = tag & this.tagMask;
      confidence.reset(entry);
    }
    this.los[entry] = lo;
    this.his[entry] = hi;
  }
}
