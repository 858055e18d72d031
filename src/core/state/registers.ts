import type { Word } from '../../base/word.js';
import { Register } from '../../isa/registers.js';

/** Why a value may yet change. It passes from sources to results, and clears in the same order. */
export const enum Speculation {
  None = 0,
  /** It derives from a predicted address or value that is not verified yet. */
  Data = 1,
  /** It derives from a load that an older store may still overlap. Kept under `reissue` only. */
  Order = 2,
}

/** Names one source of one instruction: `slot << SourceBits | source`. */
export const enum Link {
  End = -1,
  SourceBits = 2,
  SourceMask = 3,
}

export class PhysicalRegister implements Word {
  lo = 0;
  hi = 0;
  isReady = true;
  /** When it was last written, and in which task. Only a split window reads them. */
  writtenAt = 0;
  task = 0;
  speculation: Speculation = Speculation.None;
  /** It holds a value predictor's prediction. */
  holdsPrediction = false;
  /** Some instruction has read it. Kept only if there are predictions, for `speculation.onlyIfConsumed`. */
  isConsumed = false;
  /** The youngest of the operands that wait on it; see `Scheduler`. */
  firstConsumer: number = Link.End;
  nextFree: PhysicalRegister = this;
}

/** One file of physical registers: those of it that no name is mapped to. */
class FreeList {
  private firstFree = new PhysicalRegister();
  freeCount = 0;

  constructor(count: number) {
    while (this.freeCount < count) this.release(new PhysicalRegister());
  }

  allocate(): PhysicalRegister {
    const register = this.firstFree;
    this.firstFree = register.nextFree;
    this.freeCount--;
    register.isReady = false;
    register.holdsPrediction = false;
    register.isConsumed = false;
    register.firstConsumer = Link.End;
    return register;
  }

  release(register: PhysicalRegister): void {
    register.nextFree = this.firstFree;
    this.firstFree = register;
    this.freeCount++;
  }
}

/** The integer and floating-point files, with the rename map onto them. */
export class RegisterFiles {
  /** x0, and every absent source. */
  readonly zero = new PhysicalRegister();
  /** By architectural register. */
  readonly map: PhysicalRegister[];
  /** The core's `fcsr`, for the rounding mode, which only an instruction that runs alone can change. */
  readonly floatStatus = new Int32Array(1);
  private readonly integers: FreeList;
  private readonly floats: FreeList;

  constructor(integers: number, floats: number) {
    this.map = Array.from({ length: Register.Count }, (_, index) =>
      index === 0 ? this.zero : new PhysicalRegister(),
    );
    this.integers = new FreeList(integers - (Register.F0 - 1));
    this.floats = new FreeList(floats - (Register.Count - Register.F0));
  }

  freeListOf(register: number): FreeList {
    return register < Register.F0 ? this.integers : this.floats;
  }

  /** Takes on the emulator's registers. Nothing may be in flight. */
  copyFrom({ registers: architectural, fcsr }: { registers: Int32Array; fcsr: number }): void {
    this.floatStatus[0] = fcsr;
    for (let index = 1; index < Register.Count; index++) {
      const register = this.map[index];
      register.lo = architectural[2 * index];
      register.hi = architectural[2 * index + 1];
      register.isReady = true;
      register.speculation = Speculation.None;
    }
  }
}
