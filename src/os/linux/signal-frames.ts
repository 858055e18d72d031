/** The frame in which Linux keeps a thread's state while a signal handler runs. */
import { Register } from '../../isa/registers.js';
import { Page } from '../../mem/flat-space.js';
import { Access } from '../../mem/guest-memory.js';
import { Errno, fail } from '../errno.js';
import { type Guest, Identity } from '../guest.js';

export interface Action {
  readonly handler: number;
  readonly flags: number;
  readonly blocks: bigint;
}

interface Interrupted {
  readonly pc: number;
  readonly blocked: bigint;
}

/** A `siginfo_t`, then a `ucontext_t`. The PC stands in for x0, and f0 follows x31. */
const enum Frame {
  Code = 8,
  Sender = 16,
  Context = 128,
  Blocked = Context + 40,
  Registers = Context + 176,
  FloatStatus = Registers + 64 * 8,
  Bytes = Registers + 32 * 8 + 528,
}

const SAVED_REGISTERS = 64;
const ON_ALTERNATE_STACK = 0x0800_0000;
const SENT_BY_TKILL = -6;
/** `li a7, 139; ecall`. Unwinders know a signal's frame by these very words. */
const RETURN_CODE = Buffer.from('9308b008' + '73000000', 'hex');

export class SignalFrames {
  alternateStack = { start: 0, bytes: 0 };
  returnCode: number | undefined = undefined;

  constructor(private readonly guest: Guest) {}

  get isOnAlternateStack(): boolean {
    const depth = this.stackPointer - this.alternateStack.start;
    return depth > 0 && depth <= this.alternateStack.bytes;
  }

  /** Saves the hart's state, and gives it a handler's arguments. */
  push(signal: number, { flags }: Action, { pc, blocked }: Interrupted): void {
    const { hart, bytes } = this.guest;
    const { start, bytes: room } = this.alternateStack;
    const switches = flags & ON_ALTERNATE_STACK && room > 0 && !this.isOnAlternateStack;
    const address = Math.floor(((switches ? start + room : this.stackPointer) - Frame.Bytes) / 16) * 16;
    const frame = bytes.output(address, Frame.Bytes).fill(0);
    frame.writeInt32LE(signal, 0);
    frame.writeInt32LE(SENT_BY_TKILL, Frame.Code);
    frame.writeInt32LE(Identity.Process, Frame.Sender);
    frame.writeInt32LE(Identity.User, Frame.Sender + 4);
    frame.writeBigUInt64LE(blocked, Frame.Blocked);
    frame.writeUInt32LE(pc >>> 0, Frame.Registers);
    for (let register = 1; register < SAVED_REGISTERS; register++)
      frame.writeBigUInt64LE(BigInt.asUintN(64, hart.read(register)), Frame.Registers + 8 * register);
    frame.writeUInt32LE(hart.fcsr, Frame.FloatStatus);

    this.returnCode ??= this.mapReturnCode();
    hart.write(Register.Ra, BigInt(this.returnCode));
    hart.write(Register.Sp, BigInt(address));
    hart.write(Register.A0, BigInt(signal));
    hart.write(Register.A1, BigInt(address));
    hart.write(Register.A2, BigInt(address + Frame.Context));
  }

  /** Restores the hart's state from the frame at its stack pointer. */
  pop(): Interrupted {
    const { hart, bytes } = this.guest;
    const frame = bytes.input(this.stackPointer, Frame.Bytes);
    for (let register = 1; register < SAVED_REGISTERS; register++)
      hart.write(register, frame.readBigUInt64LE(Frame.Registers + 8 * register));
    hart.fcsr = frame[Frame.FloatStatus];
    return { pc: frame.readUInt32LE(Frame.Registers) & ~1, blocked: frame.readBigUInt64LE(Frame.Blocked) };
  }

  private get stackPointer(): number {
    return Number(this.guest.hart.read(Register.Sp));
  }

  /** Linux has it in the vDSO, which a guest lacks. */
  private mapReturnCode(): number {
    const { hart, space } = this.guest;
    const start = space.findFree(Page.Size) ?? fail(Errno.ENOMEM);
    space.map(start, start + Page.Size, Access.Read | Access.Execute);
    hart.memory.writableBytes(start, RETURN_CODE.length).set(RETURN_CODE);
    return start;
  }
}
