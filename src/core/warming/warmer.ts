/**
 * Functional warming, as in Wunderlich, Wenisch, Falsafi and Hoe, "SMARTS", ISCA 2003: the emulator runs,
 * and the caches, TLBs, prefetchers and predictors see each instruction, with no pipeline.
 * There are no wrong paths, and each access ends before the next starts.
 */
import { onHost } from '../../base/compilable.js';
import type { Instruction } from '../../isa/decoder.js';
import { Kind } from '../../isa/definition.js';
import { Effect, type InstructionWatcher } from '../../isa/emulator.js';
import type { Path } from '../../isa/translator/path-recorder.js';
import { Engine } from '../engine.js';
import type { Shared } from '../pipeline.js';
import { BranchTrainer } from './branch-trainer.js';
import { DataTrainer } from './data-trainer.js';

type Uses = ConstructorParameters<typeof DataTrainer>[0] &
  Shared<'registers' | 'hierarchy' | 'branches' | 'plugin'>;

export interface Warming {
  /** What was touched before the emulator's present state, as `RecentLines` lists it. */
  readonly recentLines: Int32Array;
  /** What led to that state, if it was recorded. */
  readonly path?: Path;
  readonly instructions: number;
  /** Gets the instructions warmed so far. */
  readonly onProgress?: (instructions: number) => void;
}

const INSTRUCTIONS_PER_SLICE = 100_000;
const INSTRUCTIONS_WORTH_COMPILING = 1_000_000;

/** It moves the emulator and the clock on, so it must run before any stage is made. */
export class Warmer implements InstructionWatcher {
  private readonly progress = { instructions: 0 };
  private hasEnded = false;
  private fetchedLine = -1;
  private readonly effect = new Effect();
  private readonly branches: BranchTrainer;
  private readonly data: DataTrainer | undefined;

  constructor(
    private readonly pipeline: Uses,
    private readonly warming: Warming,
  ) {
    this.branches = new BranchTrainer(pipeline);
    this.data = pipeline.dataPredictors.arePresent ? new DataTrainer(pipeline) : undefined;
  }

  run(): void {
    const { pipeline, progress } = this;
    const { emulator } = pipeline;
    const { recentLines, path, instructions, onProgress = () => {} } = this.warming;
    pipeline.hierarchy.preload(recentLines);
    if (path) this.branches.replay(path);
    if (instructions === 0 || emulator.exitCode !== undefined) return;
    // All that is decoded would be copied for compiled code, and most of it will not run again.
    emulator.code.flush();
    const plugin = this.data && pipeline.plugin;
    const engine = new Engine(this.runSlice, { counts: progress, emulator, plugin });
    emulator.memory.withoutCore(() => engine.run(instructions, onProgress, INSTRUCTIONS_WORTH_COMPILING));
    pipeline.registers.copyFrom(emulator);
  }

  see(instruction: Instruction, effect: Effect): void {
    const { data } = this;
    const { hierarchy, clock, lead } = this.pipeline;
    const { pc, kind } = instruction;
    if (pc >>> hierarchy.l1i.lineBits !== this.fetchedLine) {
      this.fetchedLine = pc >>> hierarchy.l1i.lineBits;
      clock.now = hierarchy.fetch(pc, clock.now);
    }
    if (kind === Kind.Compute) data?.compute(instruction, effect);
    else if (kind >= Kind.Branch) {
      this.branches.train(instruction, effect.nextPc);
      data?.branch(instruction, effect.nextPc);
    } else this.access(instruction, effect);
    if (data !== undefined) lead.addInstruction();
  }

  private access(instruction: Instruction, effect: Effect): void {
    const { data } = this;
    const { hierarchy, clock } = this.pipeline;
    const { pc, kind, size } = instruction;
    const { address } = effect;
    data?.predict(instruction, effect);
    const start = clock.now;
    const translatedAt = hierarchy.translateData(address, size, start);
    const isLoad = kind === Kind.Load;
    const missesL1 = data !== undefined && isLoad && !hierarchy.l1d.holdsAll(address, size, translatedAt);
    clock.now = isLoad
      ? hierarchy.load(pc, address, size, translatedAt)
      : hierarchy.store(address, size, translatedAt);
    data?.finish(effect, clock.now - start, missesL1);
  }

  /** Returns false at the end. */
  private readonly runSlice = (): boolean => {
    const { progress } = this;
    const { emulator, lead } = this.pipeline;
    const end = Math.min(this.warming.instructions, progress.instructions + INSTRUCTIONS_PER_SLICE);
    while (progress.instructions < end && !this.hasEnded) {
      progress.instructions += emulator.runPlain(this.effect, end - progress.instructions, this);
      if (progress.instructions === end || !this.stepAlone()) continue;
      progress.instructions++;
      if (this.data !== undefined) lead.addInstruction();
    }
    return end < this.warming.instructions && !this.hasEnded;
  };

  private readonly stepAlone = onHost(
    (): boolean => {
      const { emulator } = this.pipeline;
      const isCompleted = emulator.stepAlone(emulator.instructions);
      this.hasEnded = emulator.exitCode !== undefined;
      return isCompleted;
    },
    {
      returns: () => [true],
      shares: (): object[] => {
        const { emulator } = this.pipeline;
        return [this, emulator, emulator.memory, emulator.code];
      },
    },
  );
}
