/**
 * VTAGE's tables: a base indexed by PC, and tagged tables indexed by the PC with ever longer global
 * branch histories. The longest that matches provides the word, which is a value or a stride.
 * Perais and Seznec, "Practical Data Value Speculation for Future High-End Processors", HPCA 2014.
 * The shape is as Orosa et al. (sections 3 and 7.1) and Sheikh et al. (table 4) describe it. The update
 * rules are unverified: neither gives them, and they are recalled from the original. The hashes are ours.
 */
import { itemsOf, risingList } from '../../../base/list-setting.js';
import { pcIndex } from '../../../base/pc-index.js';
import { SeededRandom, scramble } from '../../../base/scramble.js';
import { count, flag, powerOfTwo, type ValuesOf, withDefaults } from '../../../base/setting.js';
import type { PathStep } from '../../contracts.js';
import type { DataContext, DataOp, Prediction, PredictorStats } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import {
  CONFIDENCE_PARAMETERS,
  confidenceConflict,
  createConfidence,
} from '../../parts/confidence/schemes.js';
import { PathHistory, Step } from '../../parts/path-history.js';

const MAX_TAG_BITS = 30;
/** No tag is negative. */
const INVALID = -1;

const enum Rank {
  None = -1,
  Base = 0,
}

export const VTAGE_PARAMETERS = {
  entries: powerOfTwo(512, 1, 1 << 20, 'Entries in the base table, which the PC alone indexes'),
  historyEntries: powerOfTwo(64, 1, 1 << 16, 'Entries in each table that has a history'),
  histories: risingList('2/4/8/16/32/64', 1, 1024, "Conditional branches in each of those tables' history"),
  tagBits: count(12, 1, MAX_TAG_BITS, 'Bits in a tag, before tagGrowth'),
  tagGrowth: count(
    1,
    0,
    4,
    'Bits added to the tag in the first table with a history, and again in each next',
  ),
  taggedBase: flag(false, 'Whether the base table has tags too'),
  usefulBit: flag(
    true,
    'Whether a useful bit protects a tagged entry from replacement; if not, its confidence does',
  ),
  ...withDefaults(CONFIDENCE_PARAMETERS, { confidence: 'probabilistic' }),
};
export type VtageParameters = ValuesOf<typeof VTAGE_PARAMETERS>;

export function tagWidthConflict({ tagBits, tagGrowth, histories }: VtageParameters): string | undefined {
  const widest = tagBits + tagGrowth * itemsOf(histories).length;
  if (widest <= MAX_TAG_BITS) return undefined;
  return `tagBits and tagGrowth give the last table a tag of ${widest} bits. Lower either, to give at most ${MAX_TAG_BITS}`;
}

export function vtageConflict(parameters: VtageParameters): string | undefined {
  if (parameters.confidence === 'tag' && !parameters.taggedBase)
    return 'confidence = tag needs a tag in every table. Set taggedBase = true, or use confidence = none';
  return tagWidthConflict(parameters) ?? confidenceConflict(parameters);
}

const outcomeOf = (step: PathStep): number => (step.isConditional ? Number(step.isTaken) : Step.Ignored);

/** What one instruction's look-up found. */
class LookUp {
  rank: number = Rank.None;
  entry = 0;
  tag = 0;
  lo = 0;
  hi = 0;
}

export class VtageTables {
  readonly storageBits: number;
  private readonly stats: PredictorStats;
  private readonly history: PathHistory;
  private readonly confidence: Confidence;
  private readonly random = new SeededRandom();
  private readonly baseEntries: number;
  private readonly historyEntries: number;
  private readonly hasUsefulBit: boolean;
  /** By rank. */
  private readonly lengths: Int32Array;
  private readonly tagMasks: Int32Array;
  private readonly freeRanks: Int32Array;
  /** By entry: the base's first, and then each rank's. */
  private readonly tags: Int32Array;
  private readonly lo: Int32Array;
  private readonly hi: Int32Array;
  private readonly isUseful: Uint8Array;
  /** By slot. */
  private readonly lookUps: LookUp[];
  /** Where `locate` leaves its answer. */
  private entry = 0;
  private tag = 0;

  constructor(parameters: VtageParameters, context: DataContext, wordBits: number) {
    const { entries, historyEntries, tagBits, tagGrowth, taggedBase, usefulBit } = parameters;
    const lengths = [0, ...itemsOf(parameters.histories)];
    const widths = lengths.map((_, rank) => (rank > 0 || taggedBase ? tagBits + rank * tagGrowth : 0));
    const total = entries + historyEntries * (lengths.length - 1);
    this.stats = context.stats;
    this.history = new PathHistory(Math.max(...lengths), context, outcomeOf);
    this.confidence = createConfidence(parameters, total, context.stats);
    this.baseEntries = entries;
    this.historyEntries = historyEntries;
    this.hasUsefulBit = usefulBit;
    this.lengths = Int32Array.from(lengths);
    this.tagMasks = Int32Array.from(widths, (bits) => 2 ** bits - 1);
    this.freeRanks = new Int32Array(lengths.length);
    this.tags = new Int32Array(total).fill(INVALID).fill(0, 0, taggedBase ? 0 : entries);
    this.lo = new Int32Array(total);
    this.hi = new Int32Array(total);
    this.isUseful = new Uint8Array(total);
    this.lookUps = Array.from({ length: context.instructionSlots }, () => new LookUp());
    this.storageBits = widths.reduce(
      (sum, bits, rank) =>
        sum + (rank > 0 ? historyEntries : entries) * (wordBits + bits + (usefulBit && bits > 0 ? 1 : 0)),
      this.confidence.storageBits,
    );
  }

  followBranch(step: PathStep): void {
    this.history.follow(step);
  }

  /** Offers the provider's word, if there is a provider, and returns whether it is confident. */
  lookUp(op: DataOp, out: Prediction): boolean {
    const lookUp = this.lookUps[op.slot];
    this.stats.reads += this.lengths.length;
    lookUp.rank = this.longestMatch(op, this.lengths.length - 1);
    if (lookUp.rank === Rank.None) return false;
    lookUp.entry = this.entry;
    lookUp.tag = this.tag;
    lookUp.lo = this.lo[this.entry];
    lookUp.hi = this.hi[this.entry];
    out.offer(lookUp.lo, lookUp.hi);
    out.confidence = this.confidence.level(this.entry);
    return out.confidence >= this.confidence.threshold;
  }

  /**
   * At the commit of an instruction that was looked up, with the word that it should have been offered.
   * `wasMispredicted` is for a word that, right or not, was made into a wrong prediction.
   */
  train(op: DataOp, lo: number, hi: number, wasMispredicted = false): void {
    const lookUp = this.lookUps[op.slot];
    const hasProvider = lookUp.rank !== Rank.None;
    const wasRight = hasProvider && lookUp.lo === lo && lookUp.hi === hi;
    if (hasProvider && this.tags[lookUp.entry] === lookUp.tag)
      this.trainProvider(op, lo, hi, wasRight && !wasMispredicted);
    if (!wasRight) this.allocate(op, lookUp.rank + 1, lo, hi);
  }

  private trainProvider(op: DataOp, lo: number, hi: number, wasRight: boolean): void {
    const { rank, entry } = this.lookUps[op.slot];
    // An older instance may have replaced the word since the look-up.
    const holdsWord = this.holds(entry, lo, hi);
    this.stats.writes++;
    if (!holdsWord) {
      this.isUseful[entry] = 0;
      if (this.confidence.isExhausted(entry)) this.write(entry, lo, hi);
    } else if (this.hasUsefulBit && this.isUseful[entry] === 0) {
      const isRedundant = this.longestMatch(op, rank - 1) !== Rank.None && this.holds(this.entry, lo, hi);
      if (!isRedundant) this.isUseful[entry] = 1;
    }
    this.confidence.train(entry, wasRight && holdsWord);
  }

  /** Takes a replaceable entry of rank `lowest` or above: the base's if it can, or else one at random. */
  private allocate(op: DataOp, lowest: number, lo: number, hi: number): void {
    const { freeRanks } = this;
    let free = 0;
    for (let rank = lowest; rank < this.lengths.length; rank++) {
      const entry = this.locate(op, rank);
      if (this.hasUsefulBit ? this.isUseful[entry] === 0 : this.confidence.isExhausted(entry))
        freeRanks[free++] = rank;
    }
    if (free === 0) {
      this.ageCandidates(op, lowest);
      return;
    }
    const entry = this.locate(op, freeRanks[freeRanks[0] === Rank.Base ? 0 : this.random.below(free)]);
    this.stats.writes++;
    this.tags[entry] = this.tag;
    this.write(entry, lo, hi);
    this.confidence.reset(entry);
  }

  /** After a failed allocation: clears each candidate's useful bit, or else lowers its confidence. */
  private ageCandidates(op: DataOp, lowest: number): void {
    const { confidence } = this;
    for (let rank = lowest; rank < this.lengths.length; rank++) {
      const entry = this.locate(op, rank);
      this.stats.writes++;
      if (this.hasUsefulBit) this.isUseful[entry] = 0;
      else if (confidence.weaken === undefined) confidence.train(entry, false);
      else confidence.weaken(entry);
    }
  }

  /** The highest rank up to `highest` that has the instruction's tag. That entry is left located. */
  private longestMatch(op: DataOp, highest: number): number {
    let rank = highest;
    while (rank !== Rank.None && this.tags[this.locate(op, rank)] !== this.tag) rank--;
    return rank;
  }

  private locate(op: DataOp, rank: number): number {
    const { history, historyEntries } = this;
    const context = history.hash(history.depthOf(op), this.lengths[rank]);
    const key = scramble(Math.imul(op.pc + rank, 0x2c1b_3c6d) ^ context);
    this.tag = scramble(key) & this.tagMasks[rank];
    this.entry =
      rank === Rank.Base
        ? pcIndex(op.pc, this.baseEntries)
        : this.baseEntries + (rank - 1) * historyEntries + (key & (historyEntries - 1));
    return this.entry;
  }

  private holds(entry: number, lo: number, hi: number): boolean {
    return this.lo[entry] === lo && this.hi[entry] === hi;
  }

  private write(entry: number, lo: number, hi: number): void {
    this.lo[entry] = lo;
    this.hi[entry] = hi;
  }
}
