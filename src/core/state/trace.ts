import { FIRST_POSITION } from '../../base/position.js';
import { ringCapacity } from '../../base/word.js';
import { Effect, type Emulator } from '../../isa/emulator.js';

/** Instructions that the emulator runs at a time. */
const BATCH = 128;

export const enum NextPc {
  /** After an instruction that the emulator will not run until the core commits it. No PC is odd. */
  Stopped = 1,
}

/**
 * What the emulator did, running ahead on the correct path. Effects are at the positions of their
 * instructions in the window. They serve the commit check, oracles and statistics, and nothing else.
 */
export class Trace {
  private readonly effects: Effect[];
  private readonly mask: number;
  private end = FIRST_POSITION;

  constructor(
    private readonly emulator: Emulator,
    windowSlots: number,
  ) {
    this.effects = Array.from({ length: ringCapacity(windowSlots + BATCH) }, () => new Effect());
    this.mask = this.effects.length - 1;
  }

  at(position: number): Effect {
    return this.effects[position & this.mask];
  }

  /** The effect at the position that fetch has come to on the correct path. */
  reach(position: number): Effect {
    if (position === this.end) this.runAhead();
    return this.at(position);
  }

  /** No path leads on from a stop, so this is not called again until that instruction commits. */
  private runAhead(): void {
    const { emulator } = this;
    for (let count = 0; count < BATCH; count++) {
      const effect = this.at(this.end);
      this.end = (this.end + 1) | 0;
      if (!emulator.step(effect)) {
        effect.nextPc = NextPc.Stopped;
        return;
      }
    }
  }
}
