/** RISC-V semihosting, which follows Arm's: the console, the command line, clocks and exit. */
import { SpeculaError } from '../../base/errors.js';
import { hex } from '../../base/word.js';
import type { Emulator } from '../../isa/emulator.js';
import { Signal } from '../../isa/fault.js';
import { Register } from '../../isa/registers.js';
import { Access, type GuestMemory } from '../../mem/guest-memory.js';
import { type Console, readerOf } from '../console.js';

/** `slli zero, zero, 31; ebreak; srai zero, zero, 7`: the no-ops mark the ebreak as a call. */
export const CALL_SEQUENCE = Buffer.from('1310f001' + '73001000' + '13507040', 'hex');

const enum Call {
  Open = 0x01,
  Close = 0x02,
  WriteCharacter = 0x03,
  WriteString = 0x04,
  Write = 0x05,
  Read = 0x06,
  ReadCharacter = 0x07,
  IsError = 0x08,
  IsTerminal = 0x09,
  Length = 0x0c,
  Clock = 0x10,
  Time = 0x11,
  Errno = 0x13,
  CommandLine = 0x15,
  Exit = 0x18,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

const FAILED = -1;
const ENOSYS = 38;
const APPLICATION_EXIT = 0x20026;
/** Guest time passes at an instruction a nanosecond. */
const INSTRUCTIONS_PER_SECOND = 1e9;
/** picolibc's clock() returns ticks as they are, and its CLOCKS_PER_SEC is a million. */
const TICKS_PER_SECOND = 1e6;
/** The magic number, then the bits for extended exit and for a separate stderr. */
const FEATURES = Buffer.from('SHFB\x03', 'latin1');
/** Descriptors 0 to 2 are the console. */
const FEATURES_DESCRIPTOR = 3;
const READS_PAST_END_LIMIT = 10_000;

class BadPointer extends Error {}

export class Semihosting {
  private readFeatures = readerOf(FEATURES);
  private readsPastEnd = 0;

  constructor(
    private readonly memory: GuestMemory,
    private readonly console: Console,
    private readonly args: readonly string[],
  ) {}

  isCallAt(pc: number): boolean {
    const start = (pc >>> 0) - 4;
    const { length } = CALL_SEQUENCE;
    if (start < 0 || !this.memory.allowsRange(start, length, Access.Execute)) return false;
    return CALL_SEQUENCE.equals(this.memory.bytes(start, length));
  }

  call(hart: Emulator): void {
    try {
      const result = this.resultOf(Number(hart.read(Register.A0)), Number(hart.read(Register.A1)), hart);
      hart.write(Register.A0, BigInt(result));
    } catch (error) {
      if (!(error instanceof BadPointer)) throw error;
      hart.raise(Signal.BadAccess, `bad access: a semihosting call was given the address ${error.message}`);
    }
  }

  /** Most calls take a block of 64-bit fields, to which `block` points. */
  private resultOf(call: number, block: number, hart: Emulator): number {
    const rawField = (index: number): bigint => this.view(block + 8 * index, 8).readBigInt64LE();
    const field = (index: number): number => Number(BigInt.asUintN(64, rawField(index)));
    const elapsed = (perSecond: number): number =>
      Math.floor(hart.instructions / (INSTRUCTIONS_PER_SECOND / perSecond));
    switch (call) {
      case Call.Open:
        return this.open(this.view(field(0), field(2)).toString(), field(1));
      case Call.Close:
        return field(0) <= FEATURES_DESCRIPTOR ? 0 : FAILED;
      case Call.WriteCharacter:
        return this.write(1, this.view(block, 1));
      case Call.WriteString:
        return this.write(1, this.stringAt(block));
      case Call.Write:
        return this.write(field(0), this.view(field(1), field(2)));
      case Call.Read:
        return this.read(field(0), this.view(field(1), field(2), Access.Write));
      case Call.ReadCharacter:
        return this.readCharacter();
      case Call.IsError:
        return rawField(0) < 0n ? 1 : 0;
      case Call.IsTerminal:
        return field(0) < FEATURES_DESCRIPTOR ? 1 : 0;
      case Call.Length:
        return field(0) === FEATURES_DESCRIPTOR ? FEATURES.length : FAILED;
      case Call.Clock:
        return elapsed(100);
      case Call.Time:
        return elapsed(1);
      case Call.Elapsed:
        this.view(block, 8, Access.Write).writeBigInt64LE(BigInt(elapsed(TICKS_PER_SECOND)));
        return 0;
      case Call.TickFrequency:
        return TICKS_PER_SECOND;
      case Call.Errno:
        return ENOSYS;
      case Call.CommandLine:
        return this.commandLine(block, field(0), field(1));
      case Call.Exit:
      case Call.ExitExtended:
        hart.exitCode = field(0) === APPLICATION_EXIT ? Number(rawField(1) & 0xffn) : 1;
        return 0;
      default:
        this.console.warn(`semihosting call ${hex(call)} is not supported, and fails`);
        return FAILED;
    }
  }

  private open(name: string, mode: number): number {
    // Modes come in fours: read, write, append. On the console they mean stdin, stdout, stderr.
    if (name === ':tt') return Math.min(mode >> 2, 2);
    if (name === ':semihosting-features') {
      this.readFeatures = readerOf(FEATURES);
      return FEATURES_DESCRIPTOR;
    }
    this.console.warn(
      `the guest cannot open ${JSON.stringify(name)}: files are not supported yet, so use stdin`,
    );
    return FAILED;
  }

  /** Returns how many bytes were not written. */
  private write(descriptor: number, data: Uint8Array): number {
    if (descriptor !== 1 && descriptor !== 2) return data.length;
    this.console.write(descriptor, data);
    return 0;
  }

  /** Returns how many bytes were not filled. */
  private read(descriptor: number, into: Uint8Array): number {
    if (descriptor === FEATURES_DESCRIPTOR) return into.length - this.readFeatures(into);
    return descriptor === 0 ? into.length - this.console.read(into) : into.length;
  }

  private readCharacter(): number {
    const character = new Uint8Array(1);
    if (this.console.read(character) === 1) return character[0];
    if (++this.readsPastEnd > READS_PAST_END_LIMIT) {
      throw new SpeculaError(
        "the guest keeps reading past the end of its input, which picolibc's semihosted getchar cannot see. " +
          'Use read(0, ...), or pass the .c file to Specula, whose build does see it.',
      );
    }
    return FAILED;
  }

  /** picolibc supplies argv[0] itself, so the line holds the arguments alone. */
  private commandLine(block: number, buffer: number, capacity: number): number {
    const line = Buffer.from(`${this.args.join(' ')}\0`);
    if (line.length > capacity) {
      throw new SpeculaError(`the guest has room for ${capacity - 1} bytes of arguments. Pass shorter ones.`);
    }
    if (this.args.some((arg) => arg === '' || arg.includes(' '))) {
      this.console.warn('semihosting passes arguments as one line, so the guest splits them at spaces');
    }
    this.view(buffer, line.length, Access.Write).set(line);
    this.view(block + 8, 8, Access.Write).writeBigInt64LE(BigInt(line.length - 1));
    return 0;
  }

  private stringAt(address: number): Buffer {
    let length = 0;
    while (this.view(address + length, 1)[0] !== 0) length++;
    return this.view(address, length);
  }

  private view(address: number, length: number, access = Access.Read): Buffer {
    const { memory } = this;
    if (!memory.allowsRange(address, length, access)) throw new BadPointer(`0x${address.toString(16)}`);
    const bytes =
      access === Access.Write ? memory.writableBytes(address, length) : memory.bytes(address, length);
    return Buffer.from(bytes.buffer, bytes.byteOffset, length);
  }
}
