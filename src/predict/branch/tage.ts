/**
 * TAGE: a bimodal base, and tagged tables whose history lengths form a geometric series. The
 * longest match provides the prediction, and a misprediction allocates in a longer table.
 * Seznec and Michaud, "A case for (partially) TAgged GEometric history length branch prediction",
 * JILP 2006. Unlike the paper: all tables have one size and tag width, the history holds conditional
 * branches only with no path history, and ageing halves the useful counters.
 */
import { pcIndex } from '../../base/pc-index.js';
import { count, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import { TwoBitCounters } from '../parts/counters.js';
import { BranchUnit } from './branch-unit.js';
import type { BranchContext, DirectionPredictor } from './contracts.js';
import { FoldedHistory } from './folded-history.js';

const PARAMETERS = {
  tables: count(7, 1, 20, 'Tagged tables'),
  entries: powerOfTwo(2048, 2, 1 << 20, 'Entries in each tagged table'),
  baseEntries: powerOfTwo(16384, 1, 1 << 24, 'Counters in the bimodal base'),
  tagBits: count(
    13,
    2,
    15,
    'Tag width. Long histories alias if this, or one less, is the width of the index',
  ),
  minHistory: count(5, 1, 4096, 'History length of the first table'),
  maxHistory: count(200, 1, 4096, 'History length of the last table'),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

const BASE = -1;
const BRANCHES_BETWEEN_AGEINGS = 256 * 1024;

class TaggedTable {
  /** No tag is negative, so a fresh table matches nothing. */
  readonly tags: Int16Array;
  /** -4 to 3; taken from 0 up. */
  readonly counters: Int8Array;
  readonly useful: Uint8Array;
  /** By slot: where the branch looked, and for what. */
  readonly indexOf: Int32Array;
  readonly tagOf: Int16Array;

  constructor(
    readonly historyLength: number,
    entries: number,
    slots: number,
  ) {
    this.tags = new Int16Array(entries).fill(-1);
    this.counters = new Int8Array(entries);
    this.useful = new Uint8Array(entries);
    this.indexOf = new Int32Array(slots);
    this.tagOf = new Int16Array(slots);
  }
}

/** What a branch in flight remembers of its prediction. */
class BranchInfo {
  baseIndex = 0;
  provider = BASE;
  providerPredictedTaken = false;
  alternatePredictedTaken = false;
  providerWasNew = false;
  predictedTaken = false;
}

class Tage implements DirectionPredictor {
  private readonly base: TwoBitCounters;
  private readonly tables: TaggedTable[];
  private readonly infos: BranchInfo[];
  private readonly indexBits: number;
  private readonly tagMask: number;
  /** The one history of outcomes, at three widths. */
  private readonly forIndex: FoldedHistory;
  private readonly forTag: FoldedHistory;
  private readonly forTagShifted: FoldedHistory;
  /** -8 to 7: from 0 up, the alternate prediction overrides a newly allocated provider. */
  private useAltOnNewlyAllocated = 0;
  private untilAgeing = BRANCHES_BETWEEN_AGEINGS;
  private random = 1;

  constructor(parameters: Parameters, slots: number) {
    const { tables, minHistory, maxHistory } = parameters;
    const lengthOf = (rank: number): number =>
      Math.round(minHistory * (maxHistory / minHistory) ** (rank / Math.max(1, tables - 1))) | 0;
    this.base = new TwoBitCounters(parameters.baseEntries);
    this.tables = Array.from(
      { length: tables },
      (_, rank) => new TaggedTable(lengthOf(rank), parameters.entries, slots),
    );
    this.infos = Array.from({ length: slots }, () => new BranchInfo());
    this.indexBits = log2(parameters.entries);
    this.tagMask = (1 << parameters.tagBits) - 1;
    this.forIndex = new FoldedHistory(this.indexBits, maxHistory, slots);
    this.forTag = new FoldedHistory(parameters.tagBits, maxHistory, slots);
    this.forTagShifted = new FoldedHistory(parameters.tagBits - 1, maxHistory, slots);
  }

  readonly predict = (slot: number, pc: number): boolean => {
    const info = this.infos[slot];
    const { tables, indexBits, forIndex, forTag, forTagShifted } = this;
    const pcHash = pcIndex(pc ^ ((pc >>> (indexBits + 2)) << 2), 1 << indexBits);
    info.baseIndex = pcIndex(pc, this.base.entries);
    info.provider = BASE;
    info.providerWasNew = false;
    info.providerPredictedTaken = info.alternatePredictedTaken = this.base.isHigh(info.baseIndex);

    // From the longest history down: the first match provides, and the second is the alternate.
    for (let rank = tables.length - 1; rank >= 0; rank--) {
      const table = tables[rank];
      const length = table.historyLength;
      const index = pcHash ^ forIndex.last(length);
      const tag = ((pc >>> 1) ^ forTag.last(length) ^ (forTagShifted.last(length) << 1)) & this.tagMask;
      table.indexOf[slot] = index;
      table.tagOf[slot] = tag;
      if (table.tags[index] !== tag) continue;
      const counter = table.counters[index];
      if (info.provider !== BASE) {
        info.alternatePredictedTaken = counter >= 0;
        break;
      }
      info.provider = rank;
      info.providerPredictedTaken = counter >= 0;
      info.providerWasNew = (counter === 0 || counter === -1) && table.useful[index] === 0;
    }
    info.predictedTaken =
      info.providerWasNew && this.useAltOnNewlyAllocated >= 0
        ? info.alternatePredictedTaken
        : info.providerPredictedTaken;
    return info.predictedTaken;
  };

  readonly speculate = (_slot: number, isTaken: boolean): void => {
    const bit = isTaken ? 1 : 0;
    this.forIndex.shift(bit);
    this.forTag.shift(bit);
    this.forTagShifted.shift(bit);
  };

  readonly undo = (): void => {
    this.forIndex.unshift();
    this.forTag.unshift();
    this.forTagShifted.unshift();
  };

  readonly train = (slot: number, isTaken: boolean): void => {
    const info = this.infos[slot];
    if (info.provider === BASE) this.base.move(info.baseIndex, isTaken);
    else this.trainProvider(info, slot, isTaken);
    if (info.predictedTaken !== isTaken && info.providerPredictedTaken !== isTaken)
      this.allocate(info.provider + 1, slot, isTaken);

    if (--this.untilAgeing === 0) {
      this.untilAgeing = BRANCHES_BETWEEN_AGEINGS;
      for (const { useful } of this.tables)
        for (let index = 0; index < useful.length; index++) useful[index] >>= 1;
    }
  };

  private trainProvider(info: BranchInfo, slot: number, isTaken: boolean): void {
    const { tags, counters, useful, indexOf, tagOf } = this.tables[info.provider];
    const index = indexOf[slot];
    // An older branch may have taken the entry since this one was predicted.
    if (tags[index] !== tagOf[slot]) return;
    counters[index] = isTaken ? Math.min(3, counters[index] + 1) : Math.max(-4, counters[index] - 1);
    if (info.providerPredictedTaken === info.alternatePredictedTaken) return;
    const step = info.providerPredictedTaken === isTaken ? 1 : -1;
    useful[index] = Math.max(0, Math.min(3, useful[index] + step));
    if (info.providerWasNew)
      this.useAltOnNewlyAllocated = Math.max(-8, Math.min(7, this.useAltOnNewlyAllocated - step));
  }

  /** Takes one entry that is not useful, each table being twice as likely as the next longer. */
  private allocate(firstRank: number, slot: number, isTaken: boolean): void {
    const { tables } = this;
    let chosen: TaggedTable | undefined;
    for (let rank = firstRank; rank < tables.length; rank++) {
      if (tables[rank].useful[tables[rank].indexOf[slot]] !== 0) continue;
      chosen = tables[rank];
      this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
      if (this.random < 0) break;
    }
    if (chosen === undefined) {
      for (let rank = firstRank; rank < tables.length; rank++)
        tables[rank].useful[tables[rank].indexOf[slot]]--;
      return;
    }
    const index = chosen.indexOf[slot];
    chosen.tags[index] = chosen.tagOf[slot];
    chosen.counters[index] = isTaken ? 0 : -1;
  }
}

export const tage = mechanism({
  name: 'tage',
  description: 'Tagged tables with geometrically longer histories',
  paper: 'Seznec and Michaud, JILP 2006',
  parameters: PARAMETERS,
  conflict: ({ minHistory, maxHistory }) =>
    minHistory > maxHistory
      ? `minHistory (${minHistory}) must be at most maxHistory (${maxHistory})`
      : undefined,
  create: (parameters, context: BranchContext) =>
    new BranchUnit(new Tage(parameters, context.slots), context),
});
