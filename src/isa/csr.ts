import { SpeculaError } from '../base/errors.js';
import { hex } from '../base/word.js';
import { Fcsr } from './float/format.js';

export const enum Csr {
  Flags = 0x001,
  Rounding = 0x002,
  FloatStatus = 0x003,
  Translation = 0x180,
  Status = 0x300,
  TrapVector = 0x305,
  TrapPc = 0x341,
  TrapCause = 0x342,
  TrapValue = 0x343,
  Retired = 0xb02,
}

/** The counts from which the counter registers are read. */
export interface Counters {
  readonly cycles: number;
  readonly instructions: number;
}

interface CsrDefinition {
  readonly name: string;
  /** A counter's source. A register with neither this nor `fixed` holds what was written. */
  readonly counter?: keyof Counters;
  /** It reads as this, whatever is written. */
  readonly fixed?: bigint;
}

/** The registers that are fields of `fcsr`. */
export const FCSR_FIELDS: ReadonlyMap<number, { shift: number; mask: number }> = new Map([
  [Csr.Flags, { shift: 0, mask: Fcsr.FlagMask }],
  [Csr.Rounding, { shift: Fcsr.RoundingShift, mask: Fcsr.Mask & ~Fcsr.FlagMask }],
  [Csr.FloatStatus, { shift: 0, mask: Fcsr.Mask }],
]);

/** MXL says 64 bits, and a bit stands for each extension's letter. */
const MISA = [...'ABCDFIMU'].reduce(
  (bits, letter) => bits | (1n << BigInt(letter.charCodeAt(0) - 65)),
  2n << 62n,
);

type Entry = [number, CsrDefinition];
const numbered = (name: string, base: number, first: number, end: number): Entry[] =>
  Array.from({ length: end - first }, (_, n) => [base + first + n, { name: name + (first + n), fixed: 0n }]);

/** A process has some machine-mode registers too, since freestanding start-up code sets them. */
const PROCESS_CSRS = new Map<number, CsrDefinition>([
  [Csr.Flags, { name: 'fflags' }],
  [Csr.Rounding, { name: 'frm' }],
  [Csr.FloatStatus, { name: 'fcsr' }],
  [0xc00, { name: 'cycle', counter: 'cycles' }],
  // Time counts instructions, so that every configuration runs the same ones.
  [0xc01, { name: 'time', counter: 'instructions' }],
  [0xc02, { name: 'instret', counter: 'instructions' }],
  [0xb00, { name: 'mcycle', counter: 'cycles' }],
  [Csr.Retired, { name: 'minstret', counter: 'instructions' }],
  [0xf14, { name: 'mhartid', fixed: 0n }],
  [Csr.Status, { name: 'mstatus' }],
  [0x301, { name: 'misa', fixed: MISA }],
  [0x304, { name: 'mie' }],
  [Csr.TrapVector, { name: 'mtvec' }],
  [0x340, { name: 'mscratch' }],
  [Csr.TrapPc, { name: 'mepc' }],
  [Csr.TrapCause, { name: 'mcause' }],
  [Csr.TrapValue, { name: 'mtval' }],
]);

/** A board's. There are no interrupts, protection or events, so those registers control nothing. */
const CSRS = new Map<number, CsrDefinition>([
  ...PROCESS_CSRS,
  [0xf11, { name: 'mvendorid', fixed: 0n }],
  [0xf12, { name: 'marchid', fixed: 0n }],
  [0xf13, { name: 'mimpid', fixed: 0n }],
  [Csr.Translation, { name: 'satp', fixed: 0n }],
  [0x302, { name: 'medeleg', fixed: 0n }],
  [0x303, { name: 'mideleg', fixed: 0n }],
  [0x306, { name: 'mcounteren' }],
  [0x30a, { name: 'menvcfg', fixed: 0n }],
  [0x320, { name: 'mcountinhibit', fixed: 0n }],
  [0x344, { name: 'mip', fixed: 0n }],
  ...numbered('pmpcfg', 0x3a0, 0, 16),
  ...numbered('pmpaddr', 0x3b0, 0, 64),
  ...numbered('mhpmevent', 0x320, 3, 32),
  ...numbered('mhpmcounter', 0xb00, 3, 32),
  ...numbered('hpmcounter', 0xc00, 3, 32),
]);

const NO_SUPERVISOR = ', as there is no supervisor mode. Build the program for machine mode';
export const NEEDS_BOARD = 'is only for bare-metal programs, which use semihosting or define tohost';

export function csrName(number: number): string {
  return CSRS.get(number)?.name ?? hex(number);
}

export class CsrFile {
  /** A plain register's value, or how far a written counter is from its source. */
  readonly written = new Map<number, bigint>();
  onWrite: ((number: Csr, value: bigint) => void) | undefined = undefined;

  constructor(
    private readonly fcsr: Int32Array,
    private readonly counters: Counters,
  ) {}

  /** Why an instruction may not use a register, if it may not. The number's top bits say who may. */
  refusal(
    number: number,
    isWrite: boolean,
    isMachineMode: boolean,
    isBareMetal: boolean,
  ): string | undefined {
    if (!CSRS.has(number)) return `is not implemented${(number & 0x300) === 0x100 ? NO_SUPERVISOR : ''}`;
    if (!isBareMetal && !PROCESS_CSRS.has(number)) return NEEDS_BOARD;
    if (isWrite && number >>> 10 === 3) return 'is read-only';
    return !isMachineMode && (number & 0x300) !== 0 ? 'is not open to user mode' : undefined;
  }

  read(number: Csr): bigint {
    const field = FCSR_FIELDS.get(number);
    if (field) return BigInt((this.fcsr[0] & field.mask) >> field.shift);
    return (
      CSRS.get(number)?.fixed ?? BigInt.asUintN(64, this.sourceOf(number) + (this.written.get(number) ?? 0n))
    );
  }

  write(number: Csr, value: bigint): void {
    if (number === Csr.Translation && value >> 60n !== 0n) {
      throw new SpeculaError(
        'the guest turns on virtual memory (satp), which Specula does not model. Build it for ' +
          'physical memory or as a Linux process.',
      );
    }
    this.onWrite?.(number, value);
    const field = FCSR_FIELDS.get(number);
    if (field)
      this.fcsr[0] = (this.fcsr[0] & ~field.mask) | ((Number(value & 0xffn) << field.shift) & field.mask);
    // The instruction that writes a count of instructions does not add to it.
    else this.written.set(number, value - this.sourceOf(number) - (number === Csr.Retired ? 1n : 0n));
  }

  private sourceOf(number: number): bigint {
    const counter = CSRS.get(number)?.counter;
    return counter === undefined ? 0n : BigInt(this.counters[counter]);
  }
}
