import type { Instruction } from '../../isa/decoder.js';
import { Kind } from '../../isa/definition.js';
import { Register } from '../../isa/registers.js';
import type { BranchContext, BranchOp, BranchPredictor, DirectionPredictor } from './contracts.js';
import { PathTargets } from './path-targets.js';
import { ReturnStack, Target, TargetBuffer } from './targets.js';

// The instruction set's hints for a return stack.
const isLink = (register: number): boolean => register === Register.Ra || register === Register.T0;
const isReturn = ({ sourceA, rd }: Instruction): boolean => isLink(sourceA) && sourceA !== rd;

/** A direction predictor with the target predictors around it. */
export class BranchUnit implements BranchPredictor {
  private readonly btb: TargetBuffer;
  private readonly indirect: TargetBuffer | undefined;
  private readonly recentTargets: PathTargets | undefined;
  private readonly fallsThrough: boolean;
  private readonly returns: ReturnStack | undefined;
  private readonly pathMask: number;
  private path = 0;
  /** By slot: the path history before the branch. */
  private readonly pathBefore: Int32Array;

  constructor(
    private readonly direction: DirectionPredictor,
    context: BranchContext,
  ) {
    const { targets, slots } = context;
    const { indirectEntries, returnStackEntries } = targets;
    this.btb = new TargetBuffer(targets.btbEntries, targets.btbWays);
    const scheme = indirectEntries > 0 ? targets.indirectScheme : undefined;
    this.indirect =
      scheme === 'target-cache' ? new TargetBuffer(indirectEntries, targets.indirectWays) : undefined;
    this.recentTargets = scheme === 'recent-targets' ? new PathTargets(context) : undefined;
    this.fallsThrough = targets.btbMiss === 'fall-through';
    this.returns = returnStackEntries > 0 ? new ReturnStack(returnStackEntries, slots) : undefined;
    this.pathMask = (1 << targets.indirectHistoryBits) - 1;
    this.pathBefore = new Int32Array(slots);
  }

  readonly predict = (branch: BranchOp): void => {
    const { slot, instruction } = branch;
    const { kind, pc, fallThrough } = instruction;
    let returnAddress: number = Target.Unknown;
    if (kind !== Kind.Branch && this.returns !== undefined) {
      returnAddress = this.returns.update(slot, isReturn(instruction), isLink(instruction.rd), fallThrough);
    }

    if (kind === Kind.JumpRegister) {
      const target = this.usesReturnStack(instruction) ? returnAddress : this.indirectTarget(pc);
      branch.isTaken = true;
      branch.nextPc = target === Target.Unknown ? fallThrough : target;
      branch.needsDecode = false;
    } else {
      let isTaken = kind === Kind.Jump || this.direction.predict(slot, pc);
      const lacksTarget = isTaken && this.btb.find(pc, 0) === Target.Unknown;
      if (lacksTarget && this.fallsThrough && kind === Kind.Branch) isTaken = false;
      branch.isTaken = isTaken;
      branch.nextPc = isTaken ? instruction.target : fallThrough;
      branch.needsDecode = isTaken && lacksTarget;
    }
    this.pathBefore[slot] = this.path;
    this.extendHistories(branch);
  };

  learnTarget({ instruction, nextPc }: BranchOp): void {
    this.btb.learn(instruction.pc, 0, nextPc);
  }

  /** The return stack stays as it is: a call or return is one wherever it goes. */
  correct(branch: BranchOp): void {
    const { instruction } = branch;
    this.rewindHistories(branch);
    if (this.isIndirect(instruction)) this.recentTargets?.learn(instruction.pc, branch.nextPc);
    else if (this.fallsThrough && instruction.kind === Kind.Branch && branch.isTaken)
      this.learnTarget(branch);
    this.extendHistories(branch);
  }

  readonly squash = (branch: BranchOp): void => {
    this.rewindHistories(branch);
    if (branch.instruction.kind !== Kind.Branch) this.returns?.undo(branch.slot);
  };

  readonly commit = (branch: BranchOp): void => {
    const { slot, instruction } = branch;
    if (instruction.kind === Kind.Branch) this.direction.train(slot, branch.isTaken);
    else this.direction.trainJump?.(slot);
    if (this.isIndirect(instruction) && this.recentTargets === undefined) {
      this.learnTarget(branch);
      this.indirect?.learn(instruction.pc, this.pathBefore[slot], branch.nextPc);
    }
  };

  private usesReturnStack(instruction: Instruction): boolean {
    return this.returns !== undefined && isReturn(instruction);
  }

  private isIndirect(instruction: Instruction): boolean {
    return instruction.kind === Kind.JumpRegister && !this.usesReturnStack(instruction);
  }

  private indirectTarget(pc: number): number {
    if (this.recentTargets !== undefined) return this.recentTargets.find(pc);
    const target = this.indirect?.find(pc, this.path) ?? Target.Unknown;
    return target === Target.Unknown ? this.btb.find(pc, 0) : target;
  }

  private extendHistories({ slot, instruction, isTaken, nextPc }: BranchOp): void {
    this.recentTargets?.extend(slot, isTaken, this.isIndirect(instruction) ? nextPc : Target.Unknown);
    if (instruction.kind !== Kind.Branch) this.direction.speculateJump?.(slot);
    if (instruction.kind === Kind.Branch) {
      this.direction.speculate(slot, isTaken);
      this.path = ((this.path << 1) | (isTaken ? 1 : 0)) & this.pathMask;
    } else if (instruction.kind === Kind.JumpRegister && !isReturn(instruction)) {
      this.path = ((this.path << 3) ^ ((nextPc >>> 1) & 0xff)) & this.pathMask;
    }
  }

  private rewindHistories({ slot, instruction }: BranchOp): void {
    this.path = this.pathBefore[slot];
    if (instruction.kind === Kind.Branch) this.direction.undo(slot);
    else this.direction.undoJump?.(slot);
    this.recentTargets?.rewind(slot);
  }
}
