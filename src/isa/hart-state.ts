/** All that a hart holds between two instructions, apart from memory, as plain data. */
import { Workspace } from '../mem/workspace.js';
import type { Emulator } from './emulator.js';
import { Fcsr, Rounding } from './float/format.js';
import type { Marker } from './m5ops.js';
import { Register } from './registers.js';
import type { TrapState } from './traps.js';

export interface HartState {
  readonly pc: number;
  /** x0 to x31, and then f0 to f31. */
  readonly registers: readonly bigint[];
  readonly fcsr: number;
  readonly reservation: number;
  /** By number: a plain register's value, or how far a written counter is from its source. */
  readonly csrs: readonly (readonly [number, bigint])[];
  readonly traps: TrapState;
  readonly instructions: number;
  readonly loads: number;
  readonly stores: number;
  readonly interruptAt: number;
  readonly pastMarkers: readonly [earlier: Marker, last: Marker];
}

const reservationOf = ({ memory }: Emulator): Int32Array => memory.cells(Workspace.Reservation, 1);

export function saveHart(hart: Emulator): HartState {
  const { fcsr, instructions, loads, stores, interruptAt, pastMarkers } = hart;
  return {
    pc: hart.pc >>> 0,
    registers: Array.from({ length: Register.Count }, (_, register) => hart.read(register)),
    fcsr,
    reservation: reservationOf(hart)[0] >>> 0,
    csrs: [...hart.csrs.written],
    traps: hart.traps.save(),
    instructions,
    loads,
    stores,
    interruptAt,
    pastMarkers,
  };
}

/** A count that came through a message may be a boxed double, which would slow every use of its field. */
const compact = (count: number): number => ((count | 0) === count ? count | 0 : count);

/** The hart is new, and its memory is in place. */
export function restoreHart(hart: Emulator, state: HartState): void {
  hart.pc = state.pc | 0;
  for (const [register, value] of state.registers.entries()) hart.write(register, value);
  hart.fcsr = state.fcsr;
  hart.code.setDynamicRounding(hart.fcsr >> Fcsr.RoundingShift <= Rounding.NearestAway);
  reservationOf(hart)[0] = state.reservation;
  for (const [number, value] of state.csrs) hart.csrs.written.set(number, value);
  hart.traps.restore(state.traps);
  hart.instructions = compact(state.instructions);
  hart.loads = compact(state.loads);
  hart.stores = compact(state.stores);
  hart.interruptAt = state.interruptAt;
  hart.pastMarkers = state.pastMarkers;
}
