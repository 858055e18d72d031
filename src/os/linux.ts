import type { Emulator } from '../isa/emulator.js';
import { Register } from '../isa/registers.js';
import { Page } from '../mem/flat-space.js';
import { Access, type GuestMemory } from '../mem/guest-memory.js';
import type { Console } from './console.js';

const enum Call {
  Read = 63,
  Write = 64,
  Exit = 93,
  ExitGroup = 94,
  Brk = 214,
}

const enum Errno {
  BadDescriptor = 9,
  BadAddress = 14,
  NoSuchCall = 38,
}

export const pageEnd = (address: number): number => Math.ceil(address / Page.Size) * Page.Size;

/** The Linux system calls that a freestanding program needs. */
export class LinuxCalls {
  private heapEnd: number;

  constructor(
    private readonly memory: GuestMemory,
    private readonly console: Console,
    private readonly heap: { start: number; limit: number },
  ) {
    this.heapEnd = heap.start;
  }

  call(hart: Emulator): void {
    const number = Number(hart.read(Register.A7));
    if (number === Call.Exit || number === Call.ExitGroup) {
      hart.exitCode = Number(hart.read(Register.A0) & 0xffn);
      return;
    }
    const [a, b, c] = [Register.A0, Register.A1, Register.A2].map((register) => Number(hart.read(register)));
    hart.write(Register.A0, BigInt(this.resultOf(number, a, b, c)));
  }

  private resultOf(number: number, a: number, b: number, c: number): number {
    switch (number) {
      case Call.Read:
        return this.read(a, b, c);
      case Call.Write:
        return this.write(a, b, c);
      case Call.Brk:
        return this.brk(a);
      default:
        this.console.warn(`system call ${number} is not supported, and returns ENOSYS`);
        return -Errno.NoSuchCall;
    }
  }

  private read(descriptor: number, buffer: number, length: number): number {
    if (descriptor !== 0) return -Errno.BadDescriptor;
    if (!this.memory.allowsRange(buffer, length, Access.Write)) return -Errno.BadAddress;
    return length === 0 ? 0 : this.console.read(this.memory.writableBytes(buffer, length));
  }

  private write(descriptor: number, buffer: number, length: number): number {
    if (descriptor !== 1 && descriptor !== 2) return -Errno.BadDescriptor;
    if (!this.memory.allowsRange(buffer, length, Access.Read)) return -Errno.BadAddress;
    this.console.write(descriptor, this.memory.bytes(buffer, length));
    return length;
  }

  /** As in Linux, a request that cannot be met returns the unchanged end. */
  private brk(requested: number): number {
    if (requested < this.heap.start || requested > this.heap.limit) return this.heapEnd;
    const [from, to] = [pageEnd(this.heapEnd), pageEnd(requested)];
    if (to > from) this.memory.map(from, to - from, Access.Read | Access.Write);
    else this.memory.unmap(to, from - to);
    this.heapEnd = requested;
    return requested;
  }
}
