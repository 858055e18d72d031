/** What a system call is. */
import type { Emulator } from '../../isa/emulator.js';
import { Register } from '../../isa/registers.js';
import type { CallName } from './call-numbers.js';

const MOST_ARGUMENTS = 6;

/** A call's arguments, as int32 halves. Each is read as the C type that the call gives it. */
export class Arguments {
  private readonly halves = new Int32Array(2 * MOST_ARGUMENTS);

  static of(values: readonly number[]): Arguments {
    const made = new Arguments();
    new BigInt64Array(made.halves.buffer).set(values.map(BigInt));
    return made;
  }

  load({ registers }: Emulator): void {
    for (let half = 0; half < this.halves.length; half++)
      this.halves[half] = registers[2 * Register.A0 + half];
  }

  int(index: number): number {
    return this.halves[2 * index];
  }

  long(index: number): number {
    return this.halves[2 * index + 1] * 2 ** 32 + (this.halves[2 * index] >>> 0);
  }

  /** A pointer or a size. One too large to be exact is far outside the guest's space. */
  unsigned(index: number): number {
    return (this.halves[2 * index + 1] >>> 0) * 2 ** 32 + (this.halves[2 * index] >>> 0);
  }
}

/** Returns the result, or undefined to leave a0 alone. It fails by throwing a `CallFailure`. */
export type Handler = (args: Arguments) => number | undefined;

export type Handlers = Partial<Record<CallName, Handler>>;

/** For advice and requests that mean nothing to one process on a machine of its own. */
export const succeed: Handler = () => 0;
