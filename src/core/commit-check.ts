/** The commit check: what the core computed must equal what the emulator did. It is always on. */
import { SpeculaError } from '../base/errors.js';
import { hex } from '../base/word.js';
import { Kind } from '../isa/definition.js';
import { disassemble } from '../isa/disassembler.js';
import { REGISTER_NAMES, Register } from '../isa/registers.js';
import type { Pipeline } from './pipeline.js';
import { NextPc } from './state/trace.js';
import type { Uop } from './state/window.js';

function fail(pipeline: Pipeline, uop: Uop, what: string, core: string, emulator: string): never {
  const { instruction } = uop;
  throw new SpeculaError(
    `the commit check failed at pc ${hex(instruction.pc)} (${disassemble(instruction)}), cycle ${pipeline.clock.now}: ` +
      `the ${what} is ${core} in the core and ${emulator} in the emulator. This is a fault in Specula, so ` +
      'there is no result. Please report it with the program and the command.',
  );
}

function expectSame(pipeline: Pipeline, uop: Uop, what: string, core: number, emulator: number): void {
  if (core !== emulator) fail(pipeline, uop, what, hex(core), hex(emulator));
}

/** For an instruction that the emulator has already run. */
export function checkCommit(pipeline: Pipeline, uop: Uop): void {
  const effect = pipeline.trace.at(uop.position);
  const { kind, pc, rd } = uop.instruction;
  expectSame(pipeline, uop, 'PC', pc, effect.pc);
  if (effect.nextPc === NextPc.Stopped) fail(pipeline, uop, 'outcome', 'a result', 'a fault');
  if (kind === Kind.Load)
    expectSame(pipeline, uop, 'address', pipeline.loads.of(uop).address, effect.address);
  else if (kind >= Kind.Branch) expectSame(pipeline, uop, 'next PC', uop.nextPc, effect.nextPc);

  if (kind === Kind.Store) {
    const { address, lo, hi } = pipeline.stores.of(uop);
    expectSame(pipeline, uop, 'address', address, effect.address);
    if (lo !== effect.lo || hi !== effect.hi)
      fail(pipeline, uop, 'data', hex(lo, hi), hex(effect.lo, effect.hi));
  } else if (rd !== Register.Zero) {
    const { lo, hi } = uop.destination;
    if (lo !== effect.lo || hi !== effect.hi)
      fail(pipeline, uop, 'result', hex(lo, hi), hex(effect.lo, effect.hi));
  }
}

/** For an instruction at which the emulator has stopped: the core must have come to the same one. */
export function checkStop(pipeline: Pipeline, uop: Uop): void {
  const effect = pipeline.trace.at(uop.position);
  const { kind, pc, rd } = uop.instruction;
  expectSame(pipeline, uop, 'PC', pc, effect.pc);
  if (effect.nextPc !== NextPc.Stopped) fail(pipeline, uop, 'outcome', 'a fault', 'a result');
  if (kind !== Kind.System) return;

  // Nothing younger was fetched, so the rename map is the architectural state.
  const expected = pipeline.emulator.registers;
  for (let index = 1; index < Register.Count; index++) {
    const { lo, hi } = index === rd ? uop.replaced : pipeline.registers.map[index];
    if (lo === expected[2 * index] && hi === expected[2 * index + 1]) continue;
    fail(
      pipeline,
      uop,
      `register ${REGISTER_NAMES[index]}`,
      hex(lo, hi),
      hex(expected[2 * index], expected[2 * index + 1]),
    );
  }
}
