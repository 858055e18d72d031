import { type Counters, CsrFile, csrName } from './csr.js';
import type { Instruction } from './decoder.js';
import type { SystemActions } from './definition.js';
import type { Emulator } from './emulator.js';
import { whyIllegal } from './extensions.js';
import { Signal } from './fault.js';

/** Whatever stands behind `ecall` and `ebreak`: an operating system or a debugger. */
export interface Environment {
  environmentCall(hart: Emulator): void;
  breakpoint(hart: Emulator): void;
}

/** Carries out system instructions. They are rare, so BigInt is welcome here. */
export class SystemUnit {
  private readonly csrs = new CsrFile();

  constructor(
    private readonly hart: Emulator,
    private readonly environment: Environment,
  ) {}

  execute(instruction: Instruction, cycles: number): void {
    const { hart, environment } = this;
    const counters: Counters = { cycles, instructions: hart.instructions };
    instruction.definition.act?.({
      environmentCall: () => environment.environmentCall(hart),
      breakpoint: () => environment.breakpoint(hart),
      synchronizeCode: () => hart.code.flush(),
      exchangeCsr: (update, writes) => this.exchangeCsr(instruction, counters, update, writes),
    });
  }

  private exchangeCsr(
    { word, rd, sourceA, immediateB }: Instruction,
    counters: Counters,
    ...[update, writes]: Parameters<SystemActions['exchangeCsr']>
  ): void {
    const number = word >>> 20;
    const old = this.csrs.read(number, counters);
    const isWrite = writes === 'always' || (sourceA | immediateB) !== 0;
    const operand = this.hart.read(sourceA) | BigInt(immediateB);
    if (old === undefined || (isWrite && !this.csrs.write(number, update(old, operand), counters))) {
      const why = `CSR ${csrName(number)} is ${old === undefined ? 'not implemented' : 'read-only'}`;
      this.hart.raise(Signal.Illegal, whyIllegal(word, why));
    } else this.hart.write(rd, old);
  }
}
