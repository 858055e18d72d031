/** Machine-mode exceptions. There are no interrupts, and no supervisor mode. */
import { Csr, type CsrFile } from './csr.js';
import type { Emulator } from './emulator.js';
import type { Fault } from './fault.js';

/** As `mcause` numbers them. */
export const enum Exception {
  FetchAccess = 1,
  Illegal = 2,
  Breakpoint = 3,
  LoadMisaligned = 4,
  LoadAccess = 5,
  StoreMisaligned = 6,
  StoreAccess = 7,
  /** From user mode. */
  EnvironmentCall = 8,
  MachineCall = 11,
}

/** Fields of `mstatus`. */
const INTERRUPTS_ON = 1n << 3n;
const INTERRUPTS_WERE_ON = 1n << 7n;
const PREVIOUS_MODE = 3n << 11n;

/** After this many faults with no return between them, the handler is taken to fault itself. */
const MOST_UNRETURNED_FAULTS = 10_000;

export interface TrapState {
  readonly isMachineMode: boolean;
  readonly hasHandler: boolean;
  /** The faults since the last `mret`, and the first of them. */
  readonly unreturned: { count: number; pc: number; signal: number; cause: string } | null;
}

export class Traps {
  isMachineMode = true;
  /** The environment lets exceptions go to `mtvec`. */
  hasHandler = false;
  private unreturnedFaults = 0;
  private firstUnreturned: Fault | undefined = undefined;

  constructor(
    private readonly hart: Emulator,
    private readonly csrs: CsrFile,
  ) {}

  save(): TrapState {
    const { isMachineMode, hasHandler, unreturnedFaults: count, firstUnreturned: first } = this;
    const unreturned = first && {
      count,
      pc: first.instruction.pc >>> 0,
      signal: first.signal,
      cause: first.cause,
    };
    return { isMachineMode, hasHandler, unreturned: unreturned ?? null };
  }

  restore({ isMachineMode, hasHandler, unreturned }: TrapState): void {
    this.isMachineMode = isMachineMode;
    this.hasHandler = hasHandler;
    if (!unreturned) return;
    const { count, pc, signal, cause } = unreturned;
    this.unreturnedFaults = count;
    this.firstUnreturned = { signal, instruction: this.hart.code.at(pc | 0), cause };
  }

  /** Abandons the current instruction for the handler. Returns false if there is none. */
  enter(exception: Exception, value = 0n): boolean {
    const { hart, csrs } = this;
    const vector = csrs.read(Csr.TrapVector) & ~3n;
    if (!this.hasHandler || vector >> 32n !== 0n || !hart.code.canFetch(Number(vector) | 0)) return false;
    const isMachineCall = exception === Exception.EnvironmentCall && this.isMachineMode;
    const status = csrs.read(Csr.Status);
    const saved =
      (status & INTERRUPTS_ON ? INTERRUPTS_WERE_ON : 0n) | (this.isMachineMode ? PREVIOUS_MODE : 0n);
    csrs.write(Csr.Status, (status & ~(INTERRUPTS_ON | INTERRUPTS_WERE_ON | PREVIOUS_MODE)) | saved);
    csrs.write(Csr.TrapPc, BigInt(hart.pc >>> 0));
    csrs.write(Csr.TrapCause, BigInt(isMachineCall ? Exception.MachineCall : exception));
    csrs.write(Csr.TrapValue, value);
    this.isMachineMode = true;
    hart.abandonFor(Number(vector));
    return true;
  }

  /** Passes a fault to the handler, or ends the guest with it. */
  deliver(fault: Fault, exception: Exception, value: bigint): void {
    this.firstUnreturned ??= fault;
    if (++this.unreturnedFaults > MOST_UNRETURNED_FAULTS) this.hart.end(this.firstUnreturned);
    else if (!this.enter(exception, value)) this.hart.end(fault);
  }

  /** `mret`. */
  leave(): void {
    const { csrs } = this;
    const status = csrs.read(Csr.Status);
    const restored = INTERRUPTS_WERE_ON | (status & INTERRUPTS_WERE_ON ? INTERRUPTS_ON : 0n);
    csrs.write(Csr.Status, (status & ~(INTERRUPTS_ON | PREVIOUS_MODE)) | restored);
    this.isMachineMode = (status & PREVIOUS_MODE) === PREVIOUS_MODE;
    this.unreturnedFaults = 0;
    this.firstUnreturned = undefined;
    this.hart.continueAt(Number(csrs.read(Csr.TrapPc) & 0xfffffffen));
  }
}
