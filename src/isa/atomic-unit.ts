import { Extension, extend } from '../base/word.js';
import { Access } from '../mem/guest-memory.js';
import { NO_RESERVATION, Workspace } from '../mem/workspace.js';
import type { Instruction } from './decoder.js';
import type { Semantics } from './definition.js';
import type { Emulator } from './emulator.js';
import { raiseBadAccess, raiseMisaligned } from './fault.js';
import { Operands } from './operands.js';
import { Register } from './registers.js';

/** The A extension, for one hart: only another `lr`, an `sc` or an interrupt ends a reservation. */
export class AtomicUnit {
  private readonly reservation: Int32Array;
  private readonly operands: Operands;

  constructor(private readonly hart: Emulator) {
    this.reservation = hart.memory.cells(Workspace.Reservation, 1).fill(NO_RESERVATION);
    this.operands = new Operands(hart.floatStatus);
  }

  dropReservation(): void {
    this.reservation[0] = NO_RESERVATION;
  }

  loadReserved(instruction: Instruction): void {
    const address = this.checkedAddress(instruction, Access.Read);
    if (address === undefined) return;
    const { aLo, aHi } = this.readOperands(instruction, address);
    this.reservation[0] = address;
    this.writeResult(instruction, aLo, aHi);
  }

  storeConditional(instruction: Instruction): void {
    const address = this.checkedAddress(instruction, Access.Write);
    if (address === undefined) return;
    const { bLo, bHi } = this.readOperands(instruction, address);
    const isHeld = this.reservation[0] === address;
    this.dropReservation();
    this.writeResult(instruction, isHeld ? 0 : 1, 0);
    if (isHeld) this.hart.storeAlone(address, instruction.size, bLo, bHi);
  }

  exchange(instruction: Instruction, combine: Semantics): void {
    const address = this.checkedAddress(instruction, Access.Write);
    if (address === undefined) return;
    const x = this.readOperands(instruction, address);
    combine(x);
    this.writeResult(instruction, x.aLo, x.aHi);
    this.hart.storeAlone(address, instruction.size, x.lo, x.hi);
  }

  /** Undefined after a fault. */
  private checkedAddress({ sourceA, size }: Instruction, access: Access): number | undefined {
    const { hart } = this;
    const lo = hart.registers[2 * sourceA];
    const hi = hart.registers[2 * sourceA + 1];
    if (lo & (size - 1)) raiseMisaligned(hart, access === Access.Write, lo, hi);
    else if (hart.memory.allows(lo, hi, size, access)) return lo;
    else raiseBadAccess(hart, access === Access.Write ? 'store to' : 'load from', lo, hi, size);
    return undefined;
  }

  /** Memory is A and rs2 is B. Extending words by their signs keeps both kinds of order. */
  private readOperands({ sourceB, size }: Instruction, address: number): Operands {
    const { hart, operands: x } = this;
    hart.memory.read(address, size, x);
    extend(x, size, Extension.Sign);
    x.aLo = x.lo;
    x.aHi = x.hi;
    x.bLo = hart.registers[2 * sourceB];
    x.bHi = size === 8 ? hart.registers[2 * sourceB + 1] : x.bLo >> 31;
    return x;
  }

  private writeResult({ rd }: Instruction, lo: number, hi: number): void {
    if (rd === Register.Zero) return;
    this.hart.registers[2 * rd] = lo;
    this.hart.registers[2 * rd + 1] = hi;
  }
}
