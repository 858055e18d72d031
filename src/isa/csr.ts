import { hex } from '../base/word.js';

/** The counts from which the counter registers are read. */
export interface Counters {
  readonly cycles: number;
  readonly instructions: number;
}

interface CsrDefinition {
  readonly name: string;
  /** Absent for a register that holds what was written. */
  readonly read?: (counters: Counters) => bigint;
}

const cycles = (counters: Counters): bigint => BigInt(counters.cycles);
const instructions = (counters: Counters): bigint => BigInt(counters.instructions);
/** MXL says 64 bits, and a bit stands for each of I and M. */
const MISA = (2n << 62n) | (1n << 12n) | (1n << 8n);

/** Start-up code sets some machine-mode registers. They hold their value and control nothing. */
const CSRS = new Map<number, CsrDefinition>([
  [0xc00, { name: 'cycle', read: cycles }],
  // Time counts instructions, so that every configuration runs the same ones.
  [0xc01, { name: 'time', read: instructions }],
  [0xc02, { name: 'instret', read: instructions }],
  [0xb00, { name: 'mcycle', read: cycles }],
  [0xb02, { name: 'minstret', read: instructions }],
  [0xf14, { name: 'mhartid', read: () => 0n }],
  [0x301, { name: 'misa', read: () => MISA }],
  [0x300, { name: 'mstatus' }],
  [0x304, { name: 'mie' }],
  [0x305, { name: 'mtvec' }],
  [0x340, { name: 'mscratch' }],
  [0x341, { name: 'mepc' }],
  [0x342, { name: 'mcause' }],
  [0x343, { name: 'mtval' }],
]);

export function csrName(number: number): string {
  return CSRS.get(number)?.name ?? hex(number);
}

export class CsrFile {
  /** A plain register's value, or how far a written counter is from its source. */
  private readonly written = new Map<number, bigint>();

  /** Undefined if there is no such register. */
  read(number: number, counters: Counters): bigint | undefined {
    const definition = CSRS.get(number);
    if (!definition) return undefined;
    return BigInt.asUintN(64, (definition.read?.(counters) ?? 0n) + (this.written.get(number) ?? 0n));
  }

  /** False if the register is read-only, which its top two address bits say. */
  write(number: number, value: bigint, counters: Counters): boolean {
    if (number >>> 10 === 3) return false;
    const definition = CSRS.get(number);
    if (definition?.name !== 'misa') this.written.set(number, value - (definition?.read?.(counters) ?? 0n));
    return true;
  }
}
