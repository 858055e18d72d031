import { SpeculaError } from '../base/errors.js';
import { hex } from '../base/word.js';
import { AtomicUnit } from './atomic-unit.js';
import { Csr, CsrFile, csrName, NEEDS_BOARD } from './csr.js';
import type { Instruction } from './decoder.js';
import type { Semantics, SystemActions } from './definition.js';
import type { Emulator } from './emulator.js';
import { raiseIllegal } from './fault.js';
import { runM5Operation } from './m5ops.js';
import { Traps } from './traps.js';

/** Whatever stands around the hart: an operating system, a debugger or a board. */
export interface Environment {
  readonly isBareMetal: boolean;
  environmentCall(hart: Emulator): void;
  breakpoint(hart: Emulator): void;
  /** Asked as the instruction at `hart.pc` writes `mtvec`: whether exceptions are to go there. */
  acceptsTrapHandler(hart: Emulator): boolean;
  /** A store has reached the range that memory watches. */
  onWatchedStore(hart: Emulator): void;
  /** `hart.interruptAt` has come, and must be moved on. The instruction at `hart.pc` has not run. */
  interrupt(): void;
  warn(message: string): void;
}

/** A guest that waits this often, with no other system instruction between, waits for ever. */
const MOST_WAITS_IN_A_ROW = 100_000;

/** Carries out system instructions. They are rare, so BigInt is welcome here. */
export class SystemUnit implements SystemActions {
  readonly traps: Traps;
  readonly csrs: CsrFile;
  private readonly atomics: AtomicUnit;
  private readonly counters = { cycles: 0, instructions: 0 };
  private instruction: Instruction;
  private repeats = 0;

  constructor(
    private readonly hart: Emulator,
    private readonly environment: Environment,
  ) {
    this.csrs = new CsrFile(hart.floatStatus, this.counters);
    this.traps = new Traps(hart, this.csrs);
    this.atomics = new AtomicUnit(hart);
    this.instruction = hart.code.nowhere;
  }

  execute(instruction: Instruction, cycles: number): void {
    this.repeats = instruction === this.instruction ? this.repeats + 1 : 0;
    this.instruction = instruction;
    this.counters.cycles = cycles;
    this.counters.instructions = this.hart.instructions;
    instruction.definition.act?.(this);
  }

  interrupt(): void {
    this.atomics.dropReservation();
    this.hart.abandonFor(this.hart.pc);
    this.environment.interrupt();
  }

  environmentCall(): void {
    this.environment.environmentCall(this.hart);
  }

  breakpoint(): void {
    this.environment.breakpoint(this.hart);
  }

  returnFromTrap(): void {
    if (!this.environment.isBareMetal) raiseIllegal(this.hart, this.instruction, `mret ${NEEDS_BOARD}`);
    else if (this.traps.isMachineMode) this.traps.leave();
    else raiseIllegal(this.hart, this.instruction, 'mret is not open to user mode');
  }

  waitForInterrupt(): void {
    if (!this.environment.isBareMetal) raiseIllegal(this.hart, this.instruction, `wfi ${NEEDS_BOARD}`);
    if (this.repeats < MOST_WAITS_IN_A_ROW) return;
    throw new SpeculaError(
      `the guest waits for an interrupt at pc ${hex(this.hart.pc)}, and Specula has none to give. ` +
        'End the program through tohost, semihosting or the exit call.',
    );
  }

  synchronizeCode(): void {
    this.hart.code.synchronize();
  }

  exchangeCsr(...[update, writes]: Parameters<SystemActions['exchangeCsr']>): void {
    const { hart, csrs, traps, instruction } = this;
    const { word, rd, sourceA, immediateB } = instruction;
    const number = word >>> 20;
    const isWrite = writes === 'always' || (sourceA | immediateB) !== 0;
    const refusal = csrs.refusal(number, isWrite, traps.isMachineMode, this.environment.isBareMetal);
    if (refusal) {
      raiseIllegal(hart, instruction, `CSR ${csrName(number)} ${refusal}`);
      return;
    }
    const old = csrs.read(number);
    if (isWrite) csrs.write(number, update(old, hart.read(sourceA) | BigInt(immediateB)));
    if (isWrite && number === Csr.TrapVector) traps.hasHandler = this.environment.acceptsTrapHandler(hart);
    hart.write(rd, old);
  }

  loadReserved(): void {
    this.atomics.loadReserved(this.instruction);
  }

  storeConditional(): void {
    this.atomics.storeConditional(this.instruction);
  }

  exchangeMemory(combine: Semantics): void {
    this.atomics.exchange(this.instruction, combine);
  }

  simulatorCall(): void {
    runM5Operation(this.hart, this.instruction.word >>> 25, (message) => this.environment.warn(message));
  }
}
