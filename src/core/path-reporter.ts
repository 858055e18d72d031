import { FIRST_POSITION } from '../base/position.js';
import { Kind } from '../isa/definition.js';
import { Register } from '../isa/registers.js';
import type { DependencePredictor, PathStep } from '../predict/contracts.js';
import type { Uop } from './state/window.js';

/** Numbers the dispatched branches and jumps, and tells the dependence predictor where each goes. */
export class PathReporter {
  nextBranch = FIRST_POSITION;
  private readonly step = {
    branchNumber: 0,
    pc: 0,
    nextPc: 0,
    isTaken: false as boolean,
    isConditional: false as boolean,
    isIndirect: false as boolean,
    isCall: false as boolean,
  } satisfies PathStep;

  constructor(private readonly predictor: DependencePredictor) {}

  add(uop: Uop): void {
    uop.queuePosition = this.nextBranch;
    this.nextBranch = (this.nextBranch + 1) | 0;
    if (this.predictor.followBranch !== undefined) this.report(uop);
  }

  /** Also for a branch that has gone another way, once everything younger has been squashed. */
  report({ queuePosition, instruction, nextPc, isTaken }: Uop): void {
    const { step } = this;
    step.branchNumber = queuePosition;
    step.pc = instruction.pc;
    step.nextPc = nextPc;
    step.isConditional = instruction.kind === Kind.Branch;
    step.isTaken = isTaken || !step.isConditional;
    step.isIndirect = instruction.kind === Kind.JumpRegister;
    step.isCall = instruction.rd !== Register.Zero;
    this.predictor.followBranch?.(step);
  }
}
