/** The commit check: what the core computed must equal what the emulator did. It is always on. */
import { SpeculaError } from '../../base/errors.js';
import { hex, type Word } from '../../base/word.js';

import { disassemble } from '../../isa/disassembler.js';
import { REGISTER_NAMES, Register } from '../../isa/registers.js';
import type { Pipeline } from '../pipeline.js';
import type { Uop } from '../state/window.js';
import { NextPc } from './trace.js';

function failure(pipeline: Pipeline, uop: Uop, what: string, core: string, emulator: string): Error {
  const { instruction } = uop;
  return new SpeculaError(
    `the commit check failed at pc ${hex(instruction.pc)} (${disassemble(instruction)}), cycle ${pipeline.clock.now}: ` +
      `the ${what} is ${core} in the core and ${emulator} in the emulator. This is a fault in Specula, so ` +
      'there is no result. Please report it with the program and the command.',
  );
}

function mismatch(pipeline: Pipeline, uop: Uop, what: string, core: number, emulator: number): Error {
  return failure(pipeline, uop, what, hex(core), hex(emulator));
}

function wrongValue(pipeline: Pipeline, uop: Uop, what: string, { lo, hi }: Word): Error {
  return failure(pipeline, uop, what, hex(lo, hi), hex(uop.effect.lo, uop.effect.hi));
}

function wrongRegister(pipeline: Pipeline, uop: Uop, index: number): Error {
  const { lo, hi } = pipeline.registers.map[index];
  const expected = pipeline.emulator.registers;
  return failure(
    pipeline,
    uop,
    `register ${REGISTER_NAMES[index]}`,
    hex(lo, hi),
    hex(expected[2 * index], expected[2 * index + 1]),
  );
}

/** For every instruction that the emulator has already run. */
export function checkResult(pipeline: Pipeline, uop: Uop): void {
  const { effect, instruction, destination } = uop;
  if (instruction.pc !== effect.pc) throw mismatch(pipeline, uop, 'PC', instruction.pc, effect.pc);
  if (effect.nextPc === NextPc.Stopped) throw failure(pipeline, uop, 'outcome', 'a result', 'a fault');
  if (instruction.rd !== Register.Zero && (destination.lo !== effect.lo || destination.hi !== effect.hi))
    throw wrongValue(pipeline, uop, 'result', destination);
}

export function checkAddress(pipeline: Pipeline, uop: Uop, address: number): void {
  if (address !== uop.effect.address) throw mismatch(pipeline, uop, 'address', address, uop.effect.address);
}

export function checkStoreData(pipeline: Pipeline, uop: Uop, data: Word): void {
  if (data.lo !== uop.effect.lo || data.hi !== uop.effect.hi) throw wrongValue(pipeline, uop, 'data', data);
}

export function checkNextPc(pipeline: Pipeline, uop: Uop): void {
  if (uop.nextPc !== uop.effect.nextPc)
    throw mismatch(pipeline, uop, 'next PC', uop.nextPc, uop.effect.nextPc);
}

/** For an instruction at which the emulator has stopped: the core must have come to the same one. */
export function checkStop(pipeline: Pipeline, uop: Uop): void {
  const { effect } = uop;
  const { pc } = uop.instruction;
  if (pc !== effect.pc) throw mismatch(pipeline, uop, 'PC', pc, effect.pc);
  if (effect.nextPc !== NextPc.Stopped) throw failure(pipeline, uop, 'outcome', 'a fault', 'a result');

  // It and everything younger have been discarded, so the rename map is the architectural state.
  const expected = pipeline.emulator.registers;
  for (let index = 1; index < Register.Count; index++) {
    const { lo, hi } = pipeline.registers.map[index];
    if (lo !== expected[2 * index] || hi !== expected[2 * index + 1])
      throw wrongRegister(pipeline, uop, index);
  }
}
