/**
 * A local-history and a global-history predictor, with a choice between them made by global
 * history. Kessler, "The Alpha 21264 Microprocessor", IEEE Micro, 1999.
 * Unlike the 21264, the local counters have 2 bits and local histories move speculatively.
 */
import { pcIndex } from '../../base/pc-index.js';
import { count, flag, mechanism, powerOfTwo, type ValuesOf } from '../../base/setting.js';
import { TwoBitCounters } from '../parts/counters.js';
import { BranchUnit } from './branch-unit.js';
import type { BranchContext, DirectionPredictor } from './contracts.js';

const PARAMETERS = {
  localHistories: powerOfTwo(2048, 1, 1 << 20, 'Local histories, indexed by PC'),
  localEntries: powerOfTwo(2048, 1, 1 << 24, 'Counters indexed by a local history'),
  globalEntries: powerOfTwo(8192, 1, 1 << 24, 'Counters indexed by the global history'),
  choiceEntries: powerOfTwo(8192, 1, 1 << 24, 'Counters that choose, indexed by the global history'),
  initialCounter: count(1, 0, 3, 'What every counter starts at; 2 and 3 mean taken, or global'),
  historyHasJumps: flag(
    false,
    'Whether a jump counts as a taken branch in the global history and its counters',
  ),
};

/** What a branch in flight remembers of its prediction. */
class BranchInfo {
  localIndex = 0;
  localHistory = 0;
  globalHistory = 0;
  localPredictedTaken = false;
  globalPredictedTaken = false;
}

class Tournament implements DirectionPredictor {
  private readonly localHistories: Int32Array;
  private readonly local: TwoBitCounters;
  private readonly global: TwoBitCounters;
  private readonly prefersGlobal: TwoBitCounters;
  private readonly seesJumps: boolean;
  private globalHistory = 0;
  private readonly infos: BranchInfo[];

  constructor(parameters: ValuesOf<typeof PARAMETERS>, slots: number) {
    this.localHistories = new Int32Array(parameters.localHistories);
    this.local = new TwoBitCounters(parameters.localEntries, parameters.initialCounter);
    this.global = new TwoBitCounters(parameters.globalEntries, parameters.initialCounter);
    this.prefersGlobal = new TwoBitCounters(parameters.choiceEntries, parameters.initialCounter);
    this.seesJumps = parameters.historyHasJumps;
    this.infos = Array.from({ length: slots }, () => new BranchInfo());
  }

  readonly predict = (slot: number, pc: number): boolean => {
    const { local, global, prefersGlobal, globalHistory } = this;
    const info = this.infos[slot];
    info.localIndex = pcIndex(pc, this.localHistories.length);
    info.localHistory = this.localHistories[info.localIndex];
    info.globalHistory = globalHistory;
    info.localPredictedTaken = local.isHigh(info.localHistory);
    info.globalPredictedTaken = global.isHigh(globalHistory & (global.entries - 1));
    return prefersGlobal.isHigh(globalHistory & (prefersGlobal.entries - 1))
      ? info.globalPredictedTaken
      : info.localPredictedTaken;
  };

  speculate(slot: number, isTaken: boolean): void {
    const info = this.infos[slot];
    const bit = isTaken ? 1 : 0;
    this.localHistories[info.localIndex] = ((info.localHistory << 1) | bit) & (this.local.entries - 1);
    this.globalHistory = (info.globalHistory << 1) | bit;
  }

  undo(slot: number): void {
    const info = this.infos[slot];
    this.localHistories[info.localIndex] = info.localHistory;
    this.globalHistory = info.globalHistory;
  }

  readonly train = (slot: number, isTaken: boolean): void => {
    const { global, prefersGlobal } = this;
    const { localHistory, globalHistory, localPredictedTaken, globalPredictedTaken } = this.infos[slot];
    if (localPredictedTaken !== globalPredictedTaken) {
      prefersGlobal.move(globalHistory & (prefersGlobal.entries - 1), globalPredictedTaken === isTaken);
    }
    this.local.move(localHistory, isTaken);
    global.move(globalHistory & (global.entries - 1), isTaken);
  };

  speculateJump(slot: number): void {
    if (!this.seesJumps) return;
    this.infos[slot].globalHistory = this.globalHistory;
    this.globalHistory = (this.globalHistory << 1) | 1;
  }

  undoJump(slot: number): void {
    if (this.seesJumps) this.globalHistory = this.infos[slot].globalHistory;
  }

  trainJump(slot: number): void {
    if (this.seesJumps) this.global.move(this.infos[slot].globalHistory & (this.global.entries - 1), true);
  }
}

export const tournament = mechanism({
  name: 'tournament',
  description: 'Local or global history, whichever has done better',
  paper: 'Kessler, IEEE Micro 1999',
  parameters: PARAMETERS,
  create: (parameters, context: BranchContext) =>
    new BranchUnit(new Tournament(parameters, context.slots), context),
});
