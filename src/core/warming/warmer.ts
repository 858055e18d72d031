/**
 * Functional warming, as in Wunderlich, Wenisch, Falsafi and Hoe, "SMARTS", ISCA 2003: the emulator runs,
 * and the caches, TLBs, prefetchers and branch predictor see each instruction, with no pipeline.
 * There are no wrong paths, and each access ends before the next starts.
 */
import { Kind } from '../../isa/definition.js';
import { Effect } from '../../isa/emulator.js';
import type { Path } from '../../isa/translator/path-recorder.js';
import type { Shared } from '../pipeline.js';
import { BranchTrainer } from './branch-trainer.js';

type Uses = Shared<'clock' | 'registers' | 'hierarchy' | 'emulator' | 'branches' | 'counts' | 'plugin'>;

export interface Warming {
  /** What was touched before the emulator's present state, as `RecentLines` lists it. */
  readonly recentLines: Int32Array;
  /** What led to that state. */
  readonly path: Path;
  readonly instructions: number;
}

const BATCH = 256;

/** It moves the emulator and the clock on, so it must run before any stage is made. */
export class Warmer {
  private now = 0;
  private fetchedLine = -1;
  private readonly effects = Effect.chain(BATCH);
  private readonly trainer: BranchTrainer;

  constructor(private readonly pipeline: Uses) {
    this.trainer = new BranchTrainer(pipeline);
  }

  run({ recentLines, path, instructions }: Warming): void {
    const { pipeline } = this;
    const { emulator } = pipeline;
    pipeline.hierarchy.preload(recentLines);
    this.trainer.replay(path);
    const end = emulator.instructions + instructions;
    emulator.memory.withoutCore(() => {
      while (emulator.instructions < end && emulator.exitCode === undefined) {
        const wanted = Math.min(BATCH, end - emulator.instructions);
        const count = emulator.runPlain(this.effects, wanted);
        this.show(count);
        if (count < wanted) emulator.stepAlone(emulator.instructions);
      }
    });
    pipeline.registers.copyFrom(emulator);
    pipeline.clock.now = this.now;
  }

  private show(count: number): void {
    const { hierarchy, emulator } = this.pipeline;
    const { code } = emulator;
    const { lineBits } = hierarchy.l1i;
    let { now, fetchedLine } = this;
    let instruction = code.nowhere;
    for (let effect = this.effects, done = 0; done < count; effect = effect.next, done++) {
      const { pc, address } = effect;
      instruction = code.after(instruction, pc);
      const { kind, size } = instruction;
      if (pc >>> lineBits !== fetchedLine) {
        fetchedLine = pc >>> lineBits;
        now = hierarchy.fetch(pc, now);
      }
      if (kind === Kind.Compute) continue;
      if (kind >= Kind.Branch) this.trainer.train(instruction, effect.nextPc);
      else {
        now = hierarchy.translateData(address, size, now);
        now =
          kind === Kind.Load ? hierarchy.load(pc, address, size, now) : hierarchy.store(address, size, now);
      }
    }
    this.now = now;
    this.fetchedLine = fetchedLine;
  }
}
