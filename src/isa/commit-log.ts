/** A line for each completed instruction, in the layout of Spike's `--log-commits`. docs/insight.md has the differences. */
import type { ByteWriter } from '../base/byte-writer.js';
import { pcIndex } from '../base/pc-index.js';
import { Csr, csrName } from './csr.js';
import { decode, type Instruction, instructionLength } from './decoder.js';
import { Kind, Unit } from './definition.js';
import { Effect, type Emulator } from './emulator.js';
import { Fcsr } from './float/format.js';
import { Marker } from './m5ops.js';
import { Operands } from './operands.js';
import { Register } from './registers.js';

const DECODED_PCS = 4096;
const REGISTER_LABELS = Array.from({ length: Register.Count }, (_, register) =>
  ` ${register < Register.F0 ? 'x' : 'f'}${register % Register.F0}`.padEnd(5),
);

/** Spike lists an instruction's writes by number, and those of one number as integer, floating-point, CSR. */
const registerRank = (register: number): number =>
  16 * (register % Register.F0) + (register < Register.F0 ? 0 : 1);
const csrRank = (csr: number): number => 16 * csr + 4;
const csrLabel = (csr: number): string => ` c${csr}_${csrName(csr)} `;

type Write = [rank: number, label: string, value: bigint];

export class CommitLog {
  /** The registers and `fcsr` after the last line. The hart may have run ahead of that. */
  private readonly registers = new Int32Array(2 * Register.Count);
  private fcsr = 0;
  private start = '';
  private readonly operands = new Operands(new Int32Array(1));
  private readonly decoded: Instruction[];
  /** Of the instruction that is running alone. */
  private alone: Instruction;
  private readonly csrWrites = new Map<Csr, bigint>();
  private stored: [size: number, lo: number, hi: number] | undefined = undefined;

  /** The log starts at the hart's present state. */
  constructor(
    private readonly hart: Emulator,
    private readonly out: ByteWriter,
  ) {
    this.alone = hart.code.nowhere;
    this.decoded = new Array<Instruction>(DECODED_PCS).fill(this.alone);
    hart.csrs.onWrite = (csr, value) => this.csrWrites.set(csr, value);
    hart.onStoreAlone = (size, lo, hi) => {
      this.stored = [size, lo, hi];
    };
    this.adoptState();
  }

  /** An instruction that touches only registers and memory. `lo` and `hi` are its result, or a store's data. */
  add(pc: number, word: number, lo: number, hi: number, address: number): void {
    const instruction = this.decode(pc, word);
    const { kind, rd, size, unit } = instruction;
    const raises = unit >= Unit.FloatAdd && this.accrueFlags(instruction);
    const flagsComeFirst = rd === Register.Zero || csrRank(Csr.Flags) < registerRank(rd);
    this.writeStart(instruction);
    if (raises && flagsComeFirst) this.writeFlags();
    if (rd !== Register.Zero) {
      this.writeValue(REGISTER_LABELS[rd], 8, lo, hi);
      this.registers[2 * rd] = lo;
      this.registers[2 * rd + 1] = hi;
    }
    if (raises && !flagsComeFirst) this.writeFlags();
    if (kind === Kind.Load || kind === Kind.Store) this.writeValue(' mem ', 8, address, 0);
    if (kind === Kind.Store) this.writeValue(' ', size, lo, hi);
    this.out.text('\n');
  }

  /** The hart has stopped at this word, and is about to run it alone. */
  beforeAlone(word: number): void {
    this.alone = this.decode(this.hart.pc, word);
    this.csrWrites.clear();
    this.stored = undefined;
  }

  afterAlone(isCompleted: boolean): void {
    if (isCompleted) this.writeAlone(this.alone);
    this.adoptState();
  }

  private writeAlone(instruction: Instruction): void {
    const { kind, size, sourceA, immediateB, definition } = instruction;
    const address = this.registers[2 * sourceA] + immediateB;
    this.writeStart(instruction);
    for (const [, label, value] of this.writesOf(instruction).sort(([a], [b]) => a - b))
      this.writeValue(label, 8, Number(value & 0xffffffffn), Number(value >> 32n));
    if (kind === Kind.System && size > 0 && !definition.name.startsWith('sc.'))
      this.writeValue(' mem ', 8, address, 0);
    if (this.stored) {
      this.writeValue(' mem ', 8, address, 0);
      this.writeValue(' ', ...this.stored);
    }
    this.out.text('\n');
  }

  /** A call that Specula serves has no `rd`, and may change any register. */
  private writesOf({ rd }: Instruction): Write[] {
    const { hart, registers } = this;
    const writes: Write[] = [];
    for (let register = 1; register < Register.Count; register++) {
      const [lo, hi] = [2 * register, 2 * register + 1];
      if (register === rd || hart.registers[lo] !== registers[lo] || hart.registers[hi] !== registers[hi])
        writes.push([registerRank(register), REGISTER_LABELS[register], hart.read(register)]);
    }
    for (const [written, value] of this.csrWrites) {
      // `minstret` reads as one less until its own instruction has been counted.
      for (const csr of written === Csr.FloatStatus ? [Csr.Flags, Csr.Rounding] : [written])
        writes.push([csrRank(csr), csrLabel(csr), csr === Csr.Retired ? value : hart.csrs.read(csr)]);
    }
    return writes;
  }

  /** Returns whether it raises any flag, set already or not. The core keeps no flags, so they are worked out again. */
  private accrueFlags(instruction: Instruction): boolean {
    const { operands: x, registers } = this;
    const [a, b, c] = [2 * instruction.sourceA, 2 * instruction.sourceB, 2 * instruction.sourceC];
    x.fcsr[0] = this.fcsr & ~Fcsr.FlagMask;
    x.cLo = registers[c];
    x.cHi = registers[c + 1];
    x.evaluate(instruction, registers[a], registers[a + 1], registers[b], registers[b + 1]);
    this.fcsr |= x.fcsr[0];
    return (x.fcsr[0] & Fcsr.FlagMask) !== 0;
  }

  private writeFlags(): void {
    this.writeValue(csrLabel(Csr.Flags), 8, this.fcsr & Fcsr.FlagMask, 0);
  }

  private writeStart({ pc, word }: Instruction): void {
    this.writeValue(this.start, 8, pc, 0);
    this.writeValue(' (', instructionLength(word), word, 0);
    this.out.text(')');
  }

  private writeValue(label: string, bytes: number, lo: number, hi: number): void {
    const { out } = this;
    out.text(label);
    out.text('0x');
    if (bytes === 8) out.hex(hi, 8);
    out.hex(lo, 2 * Math.min(bytes, 4));
  }

  private adoptState(): void {
    const { hart } = this;
    this.registers.set(hart.registers);
    this.fcsr = hart.fcsr;
    this.start = `core   0: ${hart.environment.isBareMetal && hart.traps.isMachineMode ? 3 : 0} `;
  }

  private decode(pc: number, word: number): Instruction {
    const index = pcIndex(pc, DECODED_PCS);
    const known = this.decoded[index];
    if (known.pc !== pc || known.word !== word) this.decoded[index] = decode(pc, word);
    return this.decoded[index];
  }
}

/** Runs up to `count` instructions, one at a time, into the log. It stops after a marker, and returns that. */
export function runLogged(hart: Emulator, log: CommitLog, count: number): Marker {
  const effect = new Effect();
  let instruction = hart.code.nowhere;
  for (const end = hart.instructions + count; hart.instructions < end && hart.exitCode === undefined; ) {
    instruction = hart.code.after(instruction, hart.pc);
    if (hart.runPlain(effect, 1) === 1) {
      log.add(effect.pc, instruction.word, effect.lo, effect.hi, effect.address);
      continue;
    }
    log.beforeAlone(instruction.word);
    log.afterAlone(hart.stepAlone(hart.instructions));
    if (hart.marker !== Marker.None) return hart.marker;
    // It may have had all decoded code dropped.
    instruction = hart.code.nowhere;
  }
  return Marker.None;
}
