import { decode, type Instruction } from '../../isa/decoder.js';
import { Kind } from '../../isa/definition.js';
import type { Path } from '../../isa/translator/path-recorder.js';
import { Engine } from '../engine.js';
import type { Shared } from '../pipeline.js';
import { Uop } from '../state/window.js';

type Uses = Shared<'registers' | 'branches' | 'emulator'>;

const STEPS_PER_SLICE = 20_000;
/** Only the branch predictor is compiled for a replay, which takes about as long as this many steps save. */
const STEPS_WORTH_COMPILING = 500_000;

/** Trains the branch and target predictors with no pipeline, so with no wrong paths. */
export class BranchTrainer {
  private readonly branch: Uop;

  constructor(private readonly pipeline: Uses) {
    this.branch = new Uop(0, pipeline.emulator.code.nowhere, pipeline.registers.zero);
  }

  /** Takes a branch through what fetch, decode, execution and commit would do with it. */
  train(instruction: Instruction, nextPc: number): void {
    const { branch } = this;
    const { branches } = this.pipeline;
    branch.instruction = instruction;
    branches.predict(branch);
    if (branch.needsDecode) branches.learnTarget(branch);
    if (instruction.kind === Kind.Branch) branch.isTaken = nextPc !== instruction.fallThrough;
    if (branch.nextPc !== nextPc) {
      branch.nextPc = nextPc;
      branches.correct(branch);
    }
    branches.commit(branch);
  }

  /** The path must end where the emulator now is. */
  replay(path: Path): void {
    const { pipeline } = this;
    if (path.steps.length === 0) return;
    const replay = new Replay(this, path, pipeline.emulator.pc, pipeline.emulator.code.nowhere);
    const { emulator } = pipeline;
    new Engine(replay.runSlice, { counts: { instructions: 0 }, emulator, plugin: undefined }).run(
      path.steps.length,
      () => {},
      STEPS_WORTH_COMPILING,
    );
  }
}

class Replay {
  private next = 0;
  private readonly steps: Int32Array;
  private readonly starts: Int32Array;
  private readonly branches: Instruction[];

  constructor(
    private readonly trainer: BranchTrainer,
    { steps, starts, branchPcs, branchWords }: Path,
    private readonly finalPc: number,
    nowhere: Instruction,
  ) {
    this.steps = steps;
    this.starts = starts;
    // Few of the runs that a large program has ever taken are in one path.
    const branches = new Array<Instruction>(starts.length).fill(nowhere);
    for (let at = 0; at < steps.length; at++) {
      const run = steps[at] >> 1;
      if (steps[at] & 1 && branches[run] === nowhere)
        branches[run] = decode(branchPcs[run], branchWords[run]);
    }
    this.branches = branches;
  }

  /** Returns false at the end of the path. */
  readonly runSlice = (): boolean => {
    const { steps, starts } = this;
    const end = Math.min(this.next + STEPS_PER_SLICE, steps.length);
    for (let at = this.next; at < end; at++) {
      if ((steps[at] & 1) === 0) continue;
      const nextPc = at + 1 < steps.length ? starts[steps[at + 1] >> 1] : this.finalPc;
      this.trainer.train(this.branches[steps[at] >> 1], nextPc);
    }
    this.next = end;
    return end < steps.length;
  };
}
