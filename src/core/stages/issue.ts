import { cycleArray, earliest } from '../../base/cycles.js';
import { Kind, Unit } from '../../isa/definition.js';
import { Operands } from '../../isa/operands.js';
import { Register } from '../../isa/registers.js';
import type { Pipeline } from '../pipeline.js';
import { Event } from '../state/clock.js';
import { Doubt } from '../state/registers.js';
import { Cycle, Execution, type Uop } from '../state/window.js';

/** The functional units of one kind. */
class UnitPool {
  private readonly count: number;
  /** If pipelined: how many were claimed in the last cycle that any was. */
  private claimedAt: number = Cycle.Never;
  private claimed = 0;
  /** If not: when each is free. A squashed operation keeps its unit to the end. */
  private readonly freeAt: number[] | undefined;

  constructor(count: number, isPipelined: boolean) {
    this.count = count;
    this.freeAt = isPipelined ? undefined : cycleArray(count);
  }

  /** Takes a unit for so many cycles, if one is free. */
  claim(now: number, cycles: number): boolean {
    if (this.freeAt !== undefined) return this.claimWhole(this.freeAt, now, cycles);
    if (this.claimedAt !== now) {
      this.claimedAt = now;
      this.claimed = 0;
    }
    return ++this.claimed <= this.count;
  }

  private claimWhole(freeAt: number[], now: number, cycles: number): boolean {
    const unit = earliest(freeAt);
    if (freeAt[unit] > now) return false;
    freeAt[unit] = now + cycles;
    return true;
  }
}

function hasGuessedResult({ instruction, destination }: Uop): boolean {
  return instruction.kind === Kind.Compute && instruction.rd !== Register.Zero && destination.isGuess;
}

/** Picks the oldest ready instructions, and computes their results from physical registers. */
export class Issue {
  /** By `Unit`. */
  private readonly pools: UnitPool[];
  private readonly latencies: number[];
  /** The cycles for which an operation has its unit to itself. */
  private readonly occupancies: number[];
  private readonly operands: Operands;
  private readonly width: number;
  private readonly defersGuesses: boolean;
  /** Of a guessed result that is no load's. */
  private readonly compareLatency: number;

  constructor(private readonly pipeline: Pipeline) {
    const { units, core, lsu, speculation } = pipeline.config;
    const { floatMultiply, floatDivide } = units;
    const configs = [
      units.alu,
      units.multiply,
      units.divide,
      units.address,
      units.floatAdd,
      floatMultiply,
      floatDivide,
    ];
    this.pools = configs.map(({ count, pipelined }) => new UnitPool(count, pipelined));
    if (units.divide.usesMultipliers)
      this.pools[Unit.Multiply] = this.pools[Unit.Divide] = new UnitPool(units.multiply.count, false);
    if (floatDivide.usesMultipliers)
      this.pools[Unit.FloatMultiply] = this.pools[Unit.FloatDivide] = new UnitPool(
        floatMultiply.count,
        false,
      );
    this.latencies = configs.map(({ latency }) => latency);
    this.latencies[Unit.Address] += lsu.schedulerLatency;
    // These two share the units of their kin.
    this.pools.push(this.pools[Unit.FloatMultiply], this.pools[Unit.FloatDivide]);
    this.latencies.push(floatMultiply.fusedLatency, floatDivide.rootLatency);
    this.occupancies = [...configs, floatMultiply, floatDivide].map(({ pipelined }, unit) =>
      pipelined ? 1 : this.latencies[unit],
    );
    this.operands = new Operands(pipeline.floatStatus);
    this.width = core.issueWidth;
    const { value, renaming, watchResults } = pipeline.guessers;
    this.defersGuesses = speculation.realOperandsFirst && (value ?? renaming) !== undefined;
    this.compareLatency = watchResults ? speculation.compareLatency : 0;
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
    const { organisation, guessers, gatesIssue, gates } = this.pipeline;
    const { ready } = this.pipeline.scheduler;
    let candidates = ready.size;
    if (candidates === 0 || room === 0) return 0;
    let issued = 0;
    for (let uop = ready.oldest(); ; uop = ready.after(uop)) {
      const { unit } = uop.instruction;
      const latency = this.latencies[unit];
      const isEligible = !(skipsGuesses && uop.readsGuess()) && organisation.mayIssue(uop, now);
      if (gatesIssue && unit === Unit.Address && gates.holdsFromIssue(uop, now)) ready.remove(uop);
      else if (isEligible && this.pools[unit].claim(now, this.occupancies[unit])) {
        organisation.issued(uop, now);
        ready.remove(uop);
        if (guessers.areAny && guessers.watch(uop)) guessers.recordOf(uop).issuedAt = now;
        this.execute(
          uop,
          now + latency + (this.compareLatency > 0 && hasGuessedResult(uop) ? this.compareLatency : 0),
        );
        if (++issued === room) return issued;
      }
      if (--candidates === 0) return issued;
    }
  };

  private readonly execute = (uop: Uop, finishesAt: number): void => {
    const { pipeline, operands: x } = this;
    const { a, b, c, instruction } = uop;
    if (instruction.hasAddend === true) {
      x.cLo = c.lo;
      x.cHi = c.hi;
      c.isConsumed = true;
    }
    x.evaluate(instruction, a.lo, a.hi, b.lo, b.hi);
    uop.lo = x.lo;
    uop.hi = x.hi;
    uop.execution = Execution.Running;
    uop.finishesAt = finishesAt;
    pipeline.clock.schedule(uop, Event.Executed, finishesAt);

    if (uop.isOnPath === false) pipeline.counts.wrongPathExecuted++;
    if (pipeline.tracksDoubt) {
      a.isConsumed = b.isConsumed = true;
      // An instruction that may have to issue again keeps its entry.
      if (pipeline.reissues && uop.operandDoubt() !== Doubt.None) return;
    }
    if (!(pipeline.holdsIssueEntries && pipeline.awaitsData(uop))) pipeline.scheduler.releaseEntry(uop);
  };
}
