import { rarely } from '../../base/compilable.js';
import { FIRST_POSITION } from '../../base/position.js';
import type { Emulator } from '../../isa/emulator.js';
import type { Window } from '../state/window.js';

/** Slots that the window needs beyond its instructions, so that the emulator runs in batches. */
export const RUN_AHEAD_SLOTS = 16;
const LONGEST_BATCH = 64;

export const enum NextPc {
  /** After an instruction that the emulator will not run until the core commits it. No PC is odd. */
  Stopped = 1,
}

/**
 * Runs the emulator ahead on the correct path, and leaves each instruction's effect in the window
 * at its position. Effects serve the commit check, oracles and statistics, and nothing else.
 */
export class Trace {
  private end = FIRST_POSITION;

  constructor(
    private readonly emulator: Emulator,
    private readonly window: Window,
  ) {}

  /** Sees that the effect is there at the position that fetch has come to on the correct path. */
  reach(position: number): void {
    if (position === this.end) this.runAhead();
  }

  /** No path leads on from a stop, so this is not called again until that instruction commits. */
  private runAhead(): void {
    rarely();
    const { window, emulator } = this;
    const room = Math.min(LONGEST_BATCH, (window.committed + window.uops.length - this.end) | 0);
    const count = emulator.runPlain(window.at(this.end).effect, room);
    this.end = (this.end + count) | 0;
    if (count === room) return;
    const { effect } = window.at(this.end);
    effect.pc = emulator.pc;
    effect.nextPc = NextPc.Stopped;
    this.end = (this.end + 1) | 0;
  }
}
