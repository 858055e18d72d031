/**
 * Two-bit counters indexed by PC, which is Smith's bimodal predictor (ISCA 1981), or by PC XOR the
 * global history, which is McFarling's gshare ("Combining Branch Predictors", DEC WRL TN-36, 1993).
 * A history shorter than the index meets its upper bits, as McFarling has it.
 */
import { pcIndex } from '../../base/pc-index.js';
import { count, mechanism, powerOfTwo } from '../../base/setting.js';
import { log2 } from '../../base/word.js';
import { TwoBitCounters } from '../parts/counters.js';
import { BranchUnit } from './branch-unit.js';
import type { BranchContext, DirectionPredictor } from './contracts.js';

class Gshare implements DirectionPredictor {
  private readonly counters: TwoBitCounters;
  private readonly historyMask: number;
  private readonly historyShift: number;
  private history = 0;
  /** By slot. */
  private readonly historyBefore: Int32Array;
  private readonly index: Int32Array;

  constructor(entries: number, historyBits: number, slots: number) {
    const usedBits = Math.min(historyBits, log2(entries));
    this.counters = new TwoBitCounters(entries);
    this.historyMask = (1 << usedBits) - 1;
    this.historyShift = log2(entries) - usedBits;
    this.historyBefore = new Int32Array(slots);
    this.index = new Int32Array(slots);
  }

  predict(slot: number, pc: number): boolean {
    this.index[slot] = pcIndex(pc, this.counters.entries) ^ (this.history << this.historyShift);
    return this.counters.isHigh(this.index[slot]);
  }

  speculate(slot: number, isTaken: boolean): void {
    this.historyBefore[slot] = this.history;
    this.history = ((this.history << 1) | (isTaken ? 1 : 0)) & this.historyMask;
  }

  undo(slot: number): void {
    this.history = this.historyBefore[slot];
  }

  train(slot: number, isTaken: boolean): void {
    this.counters.move(this.index[slot], isTaken);
  }
}

const entries = powerOfTwo(16384, 1, 1 << 24, '2-bit counters');

export const bimodal = mechanism({
  name: 'bimodal',
  description: 'A 2-bit counter for each branch',
  paper: 'Smith, ISCA 1981',
  parameters: { entries },
  create: (parameters, context: BranchContext) =>
    new BranchUnit(new Gshare(parameters.entries, 0, context.slots), context),
});

export const gshare = mechanism({
  name: 'gshare',
  description: '2-bit counters indexed by PC XOR global history',
  paper: 'McFarling, DEC WRL TN-36, 1993',
  parameters: {
    entries,
    historyBits: count(12, 0, 24, 'Global history; no more is used than the index has bits'),
  },
  create: (parameters, context: BranchContext) =>
    new BranchUnit(new Gshare(parameters.entries, parameters.historyBits, context.slots), context),
});
