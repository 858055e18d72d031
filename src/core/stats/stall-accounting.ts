/**
 * The counts behind the CPI stack. Each cycle has `commitWidth` slots. Those that go unused are charged to the
 * instruction that commit was waiting for, by what that was doing meanwhile. docs/reference/statistics.md defines the causes.
 */
import { Kind } from '../../isa/definition.js';
import { Bypass, type Load } from '../lsu/entries.js';
import type { Shared } from '../pipeline.js';
import type { Uop } from '../state/window.js';

type Uses = Shared<'counts' | 'window' | 'loads' | 'watcher' | 'config'>;

export const enum Stall {
  Execute,
  Load,
  Memory,
  Dependence,
  Store,
  Branch,
  Misspeculation,
  FrontEnd,
  System,
  Count,
}

/** Commit slots: those that were used, and the rest by the cause of their loss. */
export type CommitSlots = Record<'base' | (typeof STALL_NAMES)[number], number>;

/** By `Stall`. */
const STALL_NAMES = [
  'execute',
  'load',
  'memory',
  'dependence',
  'store',
  'branch',
  'misspeculation',
  'frontEnd',
  'system',
] as const;

const ISSUE_AND_EXECUTE = 2;

export class StallAccounting {
  /** Unused slots, by `Stall`. */
  private readonly lost = new Float64Array(Stall.Count);
  /** While a wait is charged: the first slot that has not been. They are numbered from the first of cycle 0. */
  private nextSlot = 0;
  /** Where fetch last started again on the correct path, and why, by window slot. */
  private readonly restartPositions: Int32Array;
  private readonly restartCauses: Uint8Array;
  private latestSquash: Stall = Stall.Branch;
  /** The position of the youngest such restart. */
  private lastRestart: number;
  private readonly width: number;
  /** The fewest cycles from dispatch to commit. An instruction that arrives late is late by that much more. */
  private readonly leastTransit: number;

  constructor(private readonly pipeline: Uses) {
    this.width = pipeline.config.core.commitWidth;
    this.leastTransit = ISSUE_AND_EXECUTE + pipeline.config.core.writebackToCommit;
    this.lastRestart = pipeline.window.fetched;
    this.restartPositions = new Int32Array(pipeline.window.uops.length);
    this.restartCauses = new Uint8Array(pipeline.window.uops.length).fill(Stall.FrontEnd);
  }

  slots(): CommitSlots {
    const lost = STALL_NAMES.map((name, cause) => [name, this.lost[cause]]);
    return { base: this.pipeline.counts.instructions, ...Object.fromEntries(lost) };
  }

  /** The instruction at this position is to be fetched anew. */
  noteRestart(position: number, isOnPath: boolean, cause: Stall): void {
    this.latestSquash = cause;
    if (!isOnPath) return;
    const { mask } = this.pipeline.window;
    // Those of younger instructions have been overtaken.
    const younger = Math.min((this.lastRestart - position) | 0, mask);
    for (let ahead = 1; ahead <= younger; ahead++)
      this.restartCauses[(position + ahead) & mask] = Stall.FrontEnd;
    this.lastRestart = position;
    this.restartPositions[position & mask] = position;
    this.restartCauses[position & mask] = cause;
  }

  /** `uop` is the first to commit in this cycle, and the slots from `firstUnused` on have been lost. */
  readonly chargeWaitFor = (uop: Uop, runsAlone: boolean, firstUnused: number, now: number): void => {
    const end = now * this.width;
    const { kind } = uop.instruction;
    const isRestart = this.restartPositions[uop.slot] === uop.position;
    this.nextSlot = firstUnused;
    const earliest = Math.min(uop.arrivesAt + this.leastTransit, now);
    this.charge(uop, earliest * this.width, isRestart ? this.restartCauses[uop.slot] : Stall.FrontEnd);

    // An unwinding may have kept commit from an instruction that was ready.
    const readyAt = this.pipeline.config.core.squashStopsCommit ? uop.stageAt : now;
    if (runsAlone) this.charge(uop, end, Stall.System);
    else if (kind === Kind.Load) this.chargeLoad(this.pipeline.loads.of(uop), readyAt * this.width);
    else this.charge(uop, readyAt * this.width, kind === Kind.Store ? Stall.Store : Stall.Execute);
    if (end > this.nextSlot) this.pipeline.watcher?.heldUp?.(uop, end - this.nextSlot);
    this.chargeUntil(end, this.latestSquash);
  };

  /**
   * A wait for stores is over before the load is the oldest, but the load is late by as much. So the last
   * slots go to that wait, and those before them to what the access took beyond a hit.
   */
  private chargeLoad(load: Load, end: number): void {
    const { l1d, lsu, speculation } = this.pipeline.config;
    const isCovered = load.forwardedBytes === (1 << load.size) - 1;
    const isCompared = load.hasValuePrediction || load.bypass === Bypass.Delivered;
    const hit =
      (isCovered ? lsu.forwardLatency : l1d.latency) + (isCompared ? speculation.compareLatency : 0);
    const held = Math.max(0, load.disambiguatedAt - load.addressReadyAt) * this.width;
    const missed = Math.max(0, load.arrivedAt - load.disambiguatedAt - hit) * this.width;
    this.charge(load.uop, end - held - missed, Stall.Load);
    this.charge(load.uop, end - held, Stall.Memory);
    this.charge(load.uop, end, Stall.Dependence);
  }

  private charge(uop: Uop, until: number, cause: Stall): void {
    if (until > this.nextSlot) this.pipeline.watcher?.waitedFor?.(uop, cause, until - this.nextSlot);
    this.chargeUntil(until, cause);
  }

  private chargeUntil(slot: number, cause: Stall): void {
    if (slot <= this.nextSlot) return;
    this.lost[cause] += slot - this.nextSlot;
    this.nextSlot = slot;
  }
}
