import type { Emulator } from '../isa/emulator.js';
import { Signal } from '../isa/fault.js';
import type { Environment } from '../isa/system-unit.js';
import { Exception } from '../isa/traps.js';
import { Access } from '../mem/guest-memory.js';
import { Htif } from './bare-metal/htif.js';
import { Semihosting } from './bare-metal/semihosting.js';
import type { Guest } from './guest.js';
import type { AttributesState } from './linux/attributes.js';
import { LinuxCalls } from './linux/calls.js';
import type { SignalState } from './linux/signals.js';

/** `csrr t1, mtvec`, with which picolibc's start-up code follows its `csrw mtvec, t0`. */
const PICOLIBC_READ_BACK = 0x3050_2373;

/** HTIF keeps nothing outside the guest's memory. */
export interface EnvironmentState {
  readonly signals: SignalState;
  readonly attributes: AttributesState;
  readonly semihosting: { readonly errno: number; readonly readsPastEnd: number };
}

/** Sends a guest's `ecall`, `ebreak` and stores to `tohost` where they belong. */
export class GuestEnvironment implements Environment {
  guest!: Guest;
  private linux!: LinuxCalls;
  private semihosting!: Semihosting;
  private htif: Htif | undefined = undefined;

  /** A hart is made with its environment, so the environment learns of the hart afterwards. */
  serve(guest: Guest): void {
    const { htif } = guest.executable;
    this.guest = guest;
    this.linux = new LinuxCalls(guest);
    this.semihosting = new Semihosting(guest);
    if (htif) this.htif = new Htif(guest, htif, this.linux);
  }

  save(): EnvironmentState {
    const { signals, attributes } = this.linux;
    const { errno, readsPastEnd } = this.semihosting;
    return { signals: signals.save(), attributes: attributes.save(), semihosting: { errno, readsPastEnd } };
  }

  restore({ signals, attributes, semihosting }: EnvironmentState): void {
    this.linux.signals.restore(signals);
    this.linux.attributes.restore(attributes);
    Object.assign(this.semihosting, semihosting);
  }

  get isBareMetal(): boolean {
    return this.guest.executable.isBareMetal;
  }

  environmentCall(hart: Emulator): void {
    if (!hart.traps.enter(Exception.EnvironmentCall)) this.linux.call();
  }

  breakpoint(hart: Emulator): void {
    if (this.semihosting.isCallAt(hart.pc)) this.semihosting.call();
    else if (!hart.traps.enter(Exception.Breakpoint)) {
      hart.raise(
        Signal.Trap,
        'breakpoint: an ebreak, which compilers emit for __builtin_trap and null dereferences',
      );
    }
  }

  /** picolibc's own handler only dumps the registers, and Specula's report of a fault says more. */
  acceptsTrapHandler(hart: Emulator): boolean {
    const { bytes } = this.guest;
    if (!this.isBareMetal) return false;
    const next = (hart.pc >>> 0) + 4;
    const readsBack =
      hart.memory.allowsRange(next, 4, Access.Read) &&
      bytes.input(next, 4).readUInt32LE() === PICOLIBC_READ_BACK;
    return this.htif !== undefined || !readsBack;
  }

  onWatchedStore(): void {
    this.htif?.poll();
  }

  interrupt(): void {
    this.linux.signals.interrupt();
  }

  warn(message: string): void {
    this.guest.console.warn(message);
  }
}
