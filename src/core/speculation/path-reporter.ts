import { FIRST_POSITION } from '../../base/position.js';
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
  private readonly step = new Step();

  constructor(private readonly predictor: DependencePredictor) {}

  add(uop: Uop): void {
    uop.queuePosition = this.nextBranch;
    this.nextBranch = (this.nextBranch + 1) | 0;
    this.report(uop);
  }

  /** Also for a branch that has gone another way, once everything younger has been squashed. */
  report(uop: Uop): void {
    this.predictor.followBranch?.(this.step.describe(uop, uop.queuePosition));
  }
}
