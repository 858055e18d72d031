import { SpeculaError } from '../../base/errors.js';
import { hex, type Word } from '../../base/word.js';
import { disassemble } from '../../isa/disassembler.js';
import type { Emulator } from '../../isa/emulator.js';
import { REGISTER_NAMES, Register } from '../../isa/registers.js';
import type { Clock } from '../state/clock.js';
import type { RegisterFiles } from '../state/registers.js';
import type { Uop } from '../state/window.js';
import { NextPc } from './trace.js';

function failure(clock: Clock, { instruction }: Uop, what: string, core: string, emulator: string): Error {
  return new SpeculaError(
    `the commit check failed at pc ${hex(instruction.pc)} (${disassemble(instruction)}), cycle ${clock.now}: ` +
      `the ${what} is ${core} in the core and ${emulator} in the emulator. This is a fault in Specula, so ` +
      'there is no result. Please report it with the program and the command.',
  );
}

function mismatch(clock: Clock, uop: Uop, what: string, core: number, emulator: number): Error {
  return failure(clock, uop, what, hex(core), hex(emulator));
}

function wrongValue(clock: Clock, uop: Uop, what: string, { lo, hi }: Word): Error {
  return failure(clock, uop, what, hex(lo, hi), hex(uop.effect.lo, uop.effect.hi));
}

function wrongRegister(
  clock: Clock,
  uop: Uop,
  index: number,
  { lo, hi }: Word,
  { registers }: Emulator,
): Error {
  const expected = hex(registers[2 * index], registers[2 * index + 1]);
  return failure(clock, uop, `register ${REGISTER_NAMES[index]}`, hex(lo, hi), expected);
}

/** What the core computed must equal what the emulator did. This check is always on. */
export class CommitCheck {
  constructor(
    private readonly clock: Clock,
    private readonly registers: RegisterFiles,
    private readonly emulator: Emulator,
  ) {}

  /** For every instruction that the emulator has already run. */
  result(uop: Uop): void {
    const { clock } = this;
    const { effect, instruction, destination } = uop;
    if (instruction.pc !== effect.pc) throw mismatch(clock, uop, 'PC', instruction.pc, effect.pc);
    if (effect.nextPc === NextPc.Stopped) throw failure(clock, uop, 'outcome', 'a result', 'a fault');
    if (instruction.rd !== Register.Zero && (destination.lo !== effect.lo || destination.hi !== effect.hi))
      throw wrongValue(clock, uop, 'result', destination);
  }

  address(uop: Uop, address: number): void {
    if (address !== uop.effect.address)
      throw mismatch(this.clock, uop, 'address', address, uop.effect.address);
  }

  storeData(uop: Uop, data: Word): void {
    if (data.lo !== uop.effect.lo || data.hi !== uop.effect.hi)
      throw wrongValue(this.clock, uop, 'data', data);
  }

  nextPc(uop: Uop): void {
    if (uop.nextPc !== uop.effect.nextPc)
      throw mismatch(this.clock, uop, 'next PC', uop.nextPc, uop.effect.nextPc);
  }

  /** For an instruction at which the emulator has stopped: the core must have come to the same one. */
  stop(uop: Uop): void {
    const { clock, emulator } = this;
    const { effect } = uop;
    const { pc } = uop.instruction;
    if (pc !== effect.pc) throw mismatch(clock, uop, 'PC', pc, effect.pc);
    if (effect.nextPc !== NextPc.Stopped) throw failure(clock, uop, 'outcome', 'a fault', 'a result');

    // It and everything younger have been discarded, so the rename map is the architectural state.
    const expected = emulator.registers;
    for (let index = 1; index < Register.Count; index++) {
      const register = this.registers.map[index];
      if (register.lo !== expected[2 * index] || register.hi !== expected[2 * index + 1])
        throw wrongRegister(clock, uop, index, register, emulator);
    }
  }
}
