import { onHost } from '../../base/compilable.js';
import { Kind } from '../../isa/definition.js';
import type { CommitCheck } from '../check/commit-check.js';
import type { Shared } from '../pipeline.js';
import type { Flusher } from '../recovery/flusher.js';
import type { Uop } from '../state/window.js';
import { Stall } from '../stats/stall-accounting.js';
import type { Fetch } from './fetch.js';

type Uses = Shared<
  'clock' | 'registers' | 'window' | 'hierarchy' | 'memory' | 'stalls' | 'path' | 'config' | 'emulator'
>;

/**
 * Lets the emulator run an instruction that must run alone: a system instruction, an atomic, a store
 * to a device, or one that faults or is interrupted. It is the oldest, and the store queue has drained.
 */
export class Serializer {
  /** The last instruction to run alone has ended the guest. */
  hasEnded = false;
  private readonly redirectLatency: number;
  /** The guest's cycle counter gave each skipped instruction one cycle. */
  private readonly cyclesBefore: number;

  constructor(
    private readonly pipeline: Uses,
    private readonly fetch: Fetch,
    private readonly flusher: Flusher,
    private readonly check: CommitCheck,
  ) {
    this.redirectLatency = pipeline.config.core.redirectLatency;
    this.cyclesBefore = pipeline.emulator.instructions - pipeline.clock.now;
  }

  /** Empties the window, and starts fetch again. Returns whether the instruction completed. */
  run(uop: Uop, now: number): boolean {
    const { pipeline } = this;
    const { emulator, window } = pipeline;
    const { kind, size } = uop.instruction;
    const address = uop.a.lo;
    this.flusher.discardFrom(uop.position);
    this.check.stop(uop);
    const isCompleted = this.stepAlone(now);
    pipeline.registers.copyFrom(emulator);
    pipeline.path.restart();
    window.restartAt((uop.position + 1) | 0);
    pipeline.stalls.noteRestart(window.fetched, true, Stall.System);
    const isAtomic = isCompleted && kind === Kind.System && size > 0;
    const doneAt = isAtomic ? this.accessAtomically(address, size, now) : now;
    this.fetch.redirect(emulator.pc, true, Math.max(doneAt, now + this.redirectLatency));
    return isCompleted;
  }

  /** `cyclesBefore` is added here, so that it is no constant of the compiled code, which then serves any start. */
  private readonly stepAlone = onHost(
    (now: number): boolean => {
      const { emulator } = this.pipeline;
      const isCompleted = emulator.stepAlone(this.cyclesBefore + now);
      this.hasEnded = emulator.exitCode !== undefined;
      return isCompleted;
    },
    {
      returns: () => [true],
      shares: (): object[] => {
        const { emulator, memory } = this.pipeline;
        return [this, emulator, emulator.memory, emulator.code, memory];
      },
    },
  );

  /** An atomic takes its line as a store does. Returns when the cache has finished with it. */
  private accessAtomically(address: number, size: number, now: number): number {
    const { hierarchy } = this.pipeline;
    const translatedAt = hierarchy.translateData(address, size, now);
    return hierarchy.store(address, size, hierarchy.l1d.acceptsAt(address, translatedAt));
  }
}
