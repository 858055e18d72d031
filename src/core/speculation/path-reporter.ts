import { FIRST_POSITION } from '../../base/position.js';
import { scramble } from '../../base/scramble.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import type { DependencePredictor, PathStep } from '../../predict/contracts.js';
import type { Uop } from '../state/window.js';

export class Step implements PathStep {
  branchNumber = 0;
  pc = 0;
  nextPc = 0;
  isTaken = false;
  isConditional = false;
  isIndirect = false;
  isCall = false;

  describe({ instruction, nextPc, isTaken }: Uop, branchNumber: number): this {
    this.branchNumber = branchNumber;
    this.pc = instruction.pc;
    this.nextPc = nextPc;
    this.isConditional = instruction.kind === Kind.Branch;
    this.isTaken = isTaken || !this.isConditional;
    this.isIndirect = instruction.kind === Kind.JumpRegister;
    this.isCall = instruction.rd !== Register.Zero;
    return this;
  }
}

/** Numbers the dispatched branches and jumps, and tells the dependence predictor where each goes. */
export class PathReporter {
  nextBranch = FIRST_POSITION;
  /** A hash of where every dispatched branch has gone, which tells one path to a position from another. */
  signature = 0;
  private readonly step = new Step();

  constructor(private readonly predictor: DependencePredictor) {}

  add(uop: Uop): void {
    uop.queuePosition = this.nextBranch;
    uop.pathBefore = this.signature;
    this.nextBranch = (this.nextBranch + 1) | 0;
    this.report(uop);
  }

  /** Also for a branch that has gone another way, once everything younger has been squashed. */
  report(uop: Uop): void {
    this.signature = scramble(uop.pathBefore ^ uop.nextPc);
    this.predictor.followBranch?.(this.step.describe(uop, uop.queuePosition));
  }

  /** The youngest branch has been squashed. */
  remove(uop: Uop): void {
    this.nextBranch = uop.queuePosition;
    this.signature = uop.pathBefore;
  }

  /** An instruction has run alone. It may have trapped, so what was dispatched behind it was another path. */
  restart(): void {
    this.signature = scramble(~this.signature);
  }
}
