import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import type { Shared } from '../pipeline.js';
import { Event } from '../state/clock.js';
import { Speculation } from '../state/registers.js';
import { Cycle, Execution, type Uop } from '../state/window.js';
import { Stall } from '../stats/stall-accounting.js';
import type { Recovery } from './recovery.js';

type Uses = Shared<
  'clock' | 'counts' | 'window' | 'branches' | 'path' | 'dataPredictors' | 'robWalker' | 'config'
>;

/** Compares where a branch or jump really goes with where fetch went. */
export class BranchResolver {
  private readonly isEager: boolean;
  private readonly waitsToBeOldest: boolean;
  private readonly squashDelay: number;

  constructor(
    private readonly pipeline: Uses,
    private readonly recovery: Recovery,
  ) {
    const { core, speculation } = pipeline.config;
    this.isEager = speculation.branchResolve === 'eager';
    this.waitsToBeOldest = speculation.branchResolve === 'commit';
    this.squashDelay = Math.min(core.squashDelay, core.redirectLatency);
  }

  readonly onExecuted = (uop: Uop): void => {
    const { kind, rd, target, fallThrough } = uop.instruction;
    if (kind === Kind.Branch) {
      uop.isTaken = uop.lo !== 0;
      uop.nextPc = uop.isTaken ? target : fallThrough;
    } else {
      uop.nextPc = kind === Kind.Jump ? target : uop.lo & ~1;
      uop.faults = kind === Kind.JumpRegister && uop.hi !== 0;
      // The return address depends on no operand, so a reissue leaves it alone.
      if (rd !== Register.Zero && !uop.destination.isReady) {
        this.recovery.writeRegister(uop.destination, fallThrough, 0, Speculation.None);
      }
    }
    this.resolve(uop);
  };

  /** Redirects fetch if need be, unless the branch must first see its operands verified, or be the oldest. */
  readonly resolve = (uop: Uop): void => {
    const { pipeline } = this;
    const { now } = pipeline.clock;
    if (uop.nextPc === uop.followedPc) {
      pipeline.window.markDone(uop, now);
      return;
    }
    if (!this.isEager && ((uop.a.speculation | uop.b.speculation) & Speculation.Data) !== 0) return;
    if (this.waitsToBeOldest && uop.position !== pipeline.window.committed) return;
    if (this.squashDelay === 0) this.redirect(uop);
    else if (uop.finishesAt === Cycle.Never) this.redirectLater(uop, now);
  };

  /** `core.squashDelay`: the branch finishes a second time, so that a squash or a reissue meanwhile calls this off. */
  private redirectLater(uop: Uop, now: number): void {
    uop.finishesAt = now + this.squashDelay;
    this.pipeline.clock.schedule(uop, Event.Executed, uop.finishesAt);
    this.pipeline.robWalker.announce(now, uop.finishesAt);
  }

  /** Resolves the oldest instruction, if it is a branch that has waited to be so. Returns whether it was. */
  resolveOldest(): boolean {
    const { window } = this.pipeline;
    if (window.committed === window.dispatched) return false;
    const uop = window.at(window.committed);
    const { kind } = uop.instruction;
    if (kind !== Kind.Branch && kind !== Kind.Jump && kind !== Kind.JumpRegister) return false;
    if (uop.isDone || uop.execution !== Execution.Finished || uop.finishesAt !== Cycle.Never) return false;
    this.resolve(uop);
    return true;
  }

  /** Comes `squashDelay` cycles after the misprediction was found. */
  readonly redirect = (uop: Uop): void => {
    const { pipeline } = this;
    const foundAt = pipeline.clock.now - this.squashDelay;
    if (uop.isOnPath && uop.nextPc !== uop.effect.nextPc && !uop.faults) pipeline.counts.falseRedirects++;
    pipeline.counts.anyPath.redirects++;
    uop.finishesAt = Cycle.Never;
    uop.followedPc = uop.nextPc;
    // A branch that fetch had right is redirected, and then redirected back, only by a wrong value.
    const cause = uop.nextPc === uop.predictedPc ? Stall.Misspeculation : Stall.Branch;
    this.recovery.squashAfter(uop, uop.nextPc, foundAt, cause);
    pipeline.branches.correct(uop);
    pipeline.path.report(uop);
    if (pipeline.dataPredictors.watchFetch) pipeline.dataPredictors.followBranch(uop);
    pipeline.window.markDone(uop, foundAt);
  };
}
