import { Kind } from '../../isa/definition.js';
import { Operands } from '../../isa/operands.js';
import { Register } from '../../isa/registers.js';
import type { Shared } from '../pipeline.js';
import { Event } from '../state/clock.js';
import { Speculation } from '../state/registers.js';
import { functionalUnits, type UnitClass } from '../state/units.js';
import { Execution, type Uop } from '../state/window.js';

type Uses = Shared<
  | 'clock'
  | 'counts'
  | 'registers'
  | 'scheduler'
  | 'gates'
  | 'organisation'
  | 'dataPredictors'
  | 'reissues'
  | 'tracksSpeculation'
  | 'heldEntries'
  | 'config'
>;

function hasPredictedResult({ instruction, destination }: Uop): boolean {
  return instruction.kind === Kind.Compute && instruction.rd !== Register.Zero && destination.holdsPrediction;
}

/** Picks the oldest ready instructions, and computes their results from physical registers. */
export class Issue {
  /** By `Unit`. */
  private readonly units: UnitClass[];
  private readonly operands: Operands;
  private readonly width: number;
  private readonly defersPredictions: boolean;
  /** For a predicted result of an instruction other than a load. */
  private readonly compareLatency: number;

  constructor(private readonly pipeline: Uses) {
    const { core, speculation } = pipeline.config;
    this.units = functionalUnits(pipeline.config);
    this.operands = new Operands(pipeline.registers.floatStatus);
    this.width = core.issueWidth;
    const { value, renaming, watchResults } = pipeline.dataPredictors;
    this.defersPredictions = speculation.realOperandsFirst && (value ?? renaming) !== undefined;
    this.compareLatency = watchResults ? speculation.compareLatency : 0;
  }

  readonly tick = (now: number): boolean => {
    if (this.pipeline.scheduler.ready.size === 0) return false;
    let issued = this.select(now, this.width, this.defersPredictions);
    if (this.defersPredictions) issued += this.select(now, this.width - issued, false);
    this.pipeline.counts.issued += issued;
    return true;
  };

  /** Issues up to `room` instructions, and returns how many. */
  private readonly select = (now: number, room: number, skipsPredictions: boolean): number => {
    const { organisation, dataPredictors, gates } = this.pipeline;
    const { ready } = this.pipeline.scheduler;
    let candidates = ready.size;
    if (candidates === 0 || room === 0) return 0;
    let issued = 0;
    for (let uop = ready.oldest(); ; uop = ready.after(uop)) {
      const { pool, latency, occupancy } = this.units[uop.instruction.unit];
      const isEligible = !(skipsPredictions && uop.readsPrediction()) && organisation.mayIssue(uop, now);
      if (gates.holdsFromIssue(uop, now)) ready.remove(uop);
      else if (isEligible && pool.claim(now, occupancy)) {
        organisation.issued(uop, now);
        ready.remove(uop);
        if (dataPredictors.arePresent && dataPredictors.watch(uop))
          dataPredictors.recordOf(uop).issuedAt = now;
        this.execute(
          uop,
          now + latency + (this.compareLatency > 0 && hasPredictedResult(uop) ? this.compareLatency : 0),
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
    if (pipeline.tracksSpeculation) {
      a.isConsumed = b.isConsumed = true;
      // An instruction that may have to issue again keeps its entry.
      if (pipeline.reissues && uop.operandSpeculation() !== Speculation.None) return;
    }
    if (pipeline.heldEntries?.keeps(uop) !== true) pipeline.scheduler.releaseEntry(uop);
  };
}
