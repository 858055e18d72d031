import { cycleArray, earliest } from '../../base/cycles.js';
import { Operands } from '../../isa/operands.js';
import type { Pipeline } from '../pipeline.js';
import type { UnitConfig } from '../settings.js';
import { Event } from '../state/clock.js';
import { Doubt } from '../state/registers.js';
import { Cycle, Execution, type Uop } from '../state/window.js';

/** The functional units of one kind. */
class UnitPool {
  readonly latency: number;
  private readonly count: number;
  /** If pipelined: how many were claimed in the last cycle that any was. */
  private claimedAt: number = Cycle.Never;
  private claimed = 0;
  /** If not: when each is free. A squashed operation keeps its unit to the end. */
  private readonly freeAt: number[] | undefined;

  constructor({ count, latency, pipelined }: UnitConfig) {
    this.count = count;
    this.latency = latency;
    this.freeAt = pipelined ? undefined : cycleArray(count);
  }

  claim(now: number): boolean {
    if (this.freeAt !== undefined) return this.claimWhole(this.freeAt, now);
    if (this.claimedAt !== now) {
      this.claimedAt = now;
      this.claimed = 0;
    }
    return ++this.claimed <= this.count;
  }

  private claimWhole(freeAt: number[], now: number): boolean {
    const unit = earliest(freeAt);
    if (freeAt[unit] > now) return false;
    freeAt[unit] = now + this.latency;
    return true;
  }
}

/** Picks the oldest ready instructions, and computes their results from physical registers. */
export class Issue {
  /** By `Unit`. */
  private readonly pools: UnitPool[];
  private readonly operands = new Operands();
  private readonly width: number;
  private readonly defersGuesses: boolean;

  constructor(private readonly pipeline: Pipeline) {
    const { units, core, speculation } = pipeline.config;
    this.pools = [units.alu, units.multiply, units.divide, units.address].map((unit) => new UnitPool(unit));
    this.width = core.issueWidth;
    this.defersGuesses = speculation.realOperandsFirst && pipeline.chooser.value !== undefined;
  }

  readonly tick = (now: number): boolean => {
    if (this.pipeline.scheduler.ready.size === 0) return false;
    let issued = this.select(now, this.width, this.defersGuesses);
    if (this.defersGuesses) issued += this.select(now, this.width - issued, false);
    this.pipeline.counts.issued += issued;
    return true;
  };

  /** Issues up to `room` instructions, and returns how many. */
  private readonly select = (now: number, room: number, skipsGuesses: boolean): number => {
    const { ready } = this.pipeline.scheduler;
    let candidates = ready.size;
    if (candidates === 0 || room === 0) return 0;
    let issued = 0;
    for (let uop = ready.oldest(); ; uop = ready.after(uop)) {
      const pool = this.pools[uop.instruction.unit];
      if (!(skipsGuesses && (uop.a.isGuess || uop.b.isGuess)) && pool.claim(now)) {
        ready.remove(uop);
        this.execute(uop, now + pool.latency);
        if (++issued === room) return issued;
      }
      if (--candidates === 0) return issued;
    }
  };

  private readonly execute = (uop: Uop, finishesAt: number): void => {
    const { pipeline, operands: x } = this;
    const { a, b } = uop;
    x.evaluate(uop.instruction, a.lo, a.hi, b.lo, b.hi);
    uop.lo = x.lo;
    uop.hi = x.hi;
    uop.execution = Execution.Running;
    uop.finishesAt = finishesAt;
    pipeline.clock.schedule(uop, Event.Executed, finishesAt);

    if (uop.isOnPath === false) pipeline.counts.wrongPathExecuted++;
    if (pipeline.tracksDoubt) {
      a.isConsumed = b.isConsumed = true;
      // An instruction that may have to issue again keeps its entry.
      if (pipeline.reissues && (a.doubt | b.doubt) !== Doubt.None) return;
    }
    pipeline.scheduler.releaseEntry(uop);
  };
}
