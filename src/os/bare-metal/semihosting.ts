/** RISC-V semihosting, which follows Arm's: the console, files, the command line, clocks and exit. */
import { SpeculaError } from '../../base/errors.js';
import { hex } from '../../base/word.js';
import { Signal } from '../../isa/fault.js';
import { Register } from '../../isa/registers.js';
import { Access } from '../../mem/guest-memory.js';
import { NANOSECONDS_PER_SECOND } from '../clock.js';
import { CallFailure, Errno, fail } from '../errno.js';
import { StandardStream } from '../files/devices.js';
import type { Location } from '../files/namespace.js';
import { Open, OpenRegularFile, Whence } from '../files/open-file.js';
import type { Guest } from '../guest.js';
import { BadPointer } from '../guest-bytes.js';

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
  Seek = 0x0a,
  Length = 0x0c,
  TemporaryName = 0x0d,
  Remove = 0x0e,
  Rename = 0x0f,
  Clock = 0x10,
  Time = 0x11,
  System = 0x12,
  Errno = 0x13,
  CommandLine = 0x15,
  HeapInfo = 0x16,
  Exit = 0x18,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

const FAILED = -1;
const APPLICATION_EXIT = 0x20026;
/** picolibc's clock() returns ticks as they are, and its CLOCKS_PER_SEC is a million. */
const TICKS_PER_SECOND = 1e6;
/** The magic number, then the bits for extended exit and for a separate stderr. */
const FEATURES = Buffer.from('SHFB\x03', 'latin1');
/** Descriptors 0 to 2 are the console, and stay open. */
const LAST_CONSOLE_DESCRIPTOR = 2;
const READS_PAST_END_LIMIT = 10_000;
/** For `fopen`'s r, r+, w, w+, a and a+. The lowest bit of a mode is its b, which changes nothing. */
const OPEN_FLAGS = [
  Open.ReadOnly,
  Open.ReadWrite,
  Open.WriteOnly | Open.Create | Open.Truncate,
  Open.ReadWrite | Open.Create | Open.Truncate,
  Open.WriteOnly | Open.Create | Open.Append,
  Open.ReadWrite | Open.Create | Open.Append,
];

export class Semihosting {
  errno = 0;
  readsPastEnd = 0;

  constructor(private readonly guest: Guest) {}

  isCallAt(pc: number): boolean {
    const { memory } = this.guest.hart;
    const start = (pc >>> 0) - 4;
    const { length } = CALL_SEQUENCE;
    if (start < 0 || !memory.allowsRange(start, length, Access.Execute)) return false;
    return CALL_SEQUENCE.equals(memory.bytes(start, length));
  }

  call(): void {
    const { hart } = this.guest;
    try {
      const [call, block] = [Number(hart.read(Register.A0)), Number(hart.read(Register.A1))];
      hart.write(Register.A0, BigInt(this.orElse(FAILED, () => this.resultOf(call, block))));
    } catch (error) {
      if (!(error instanceof BadPointer)) throw error;
      const address = `0x${error.address.toString(16)}`;
      hart.raise(Signal.BadAccess, `bad access: a semihosting call was given the address ${address}`);
    }
  }

  /** Keeps the cause of a failure for the guest to ask. */
  private orElse(onFailure: number, action: () => number): number {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof CallFailure) || error instanceof BadPointer) throw error;
      this.errno = error.errno;
      return onFailure;
    }
  }

  /** Most calls take a block of 64-bit fields, to which `block` points. */
  private resultOf(call: number, block: number): number {
    const { hart, bytes, files, clock, console } = this.guest;
    const { descriptors } = files;
    const rawField = (index: number): bigint => bytes.input(block + 8 * index, 8).readBigInt64LE();
    const field = (index: number): number => Number(BigInt.asUintN(64, rawField(index)));
    const named = (index: number, lengthIndex = index + 1): Location => ({
      path: bytes.input(field(index), field(lengthIndex)).toString('latin1').split('\0')[0],
    });
    const elapsed = (perSecond: number): number =>
      Math.floor(clock.elapsed / (NANOSECONDS_PER_SECOND / perSecond));
    switch (call) {
      case Call.Open:
        return this.open(named(0, 2), field(1));
      case Call.Close:
        if (field(0) > LAST_CONSOLE_DESCRIPTOR) descriptors.close(field(0));
        return 0;
      case Call.WriteCharacter:
        console.write(1, bytes.input(block, 1));
        return 0;
      case Call.WriteString:
        console.write(1, bytes.terminated(block));
        return 0;
      // These two return how many bytes were not moved.
      case Call.Write:
        return (
          field(2) -
          this.orElse(0, () => descriptors.writable(field(0)).write(bytes.input(field(1), field(2))))
        );
      case Call.Read:
        return (
          field(2) -
          this.orElse(0, () => descriptors.readable(field(0)).read(bytes.output(field(1), field(2))))
        );
      case Call.ReadCharacter:
        return this.readCharacter();
      case Call.IsError:
        return rawField(0) < 0n ? 1 : 0;
      case Call.IsTerminal:
        return descriptors.get(field(0)) instanceof StandardStream ? 1 : 0;
      case Call.Seek:
        descriptors.get(field(0)).seek(field(1), Whence.Start);
        return 0;
      case Call.Length: {
        const file = descriptors.get(field(0));
        return file instanceof OpenRegularFile ? file.node.size : fail(Errno.ESPIPE);
      }
      case Call.TemporaryName:
        return this.temporaryName(field(0), field(1), field(2));
      case Call.Remove:
        files.entries.remove(named(0), false);
        return 0;
      case Call.Rename:
        files.entries.rename(named(0), named(2));
        return 0;
      case Call.Clock:
        return elapsed(100);
      case Call.Time:
        return elapsed(1);
      case Call.Elapsed:
        bytes.writeWords(block, [elapsed(TICKS_PER_SECOND)]);
        return 0;
      case Call.TickFrequency:
        return TICKS_PER_SECOND;
      case Call.System:
        throw new SpeculaError(
          'the program runs a host command (system), and Specula runs one process. Rebuild it without that call.',
        );
      case Call.Errno:
        return this.errno;
      case Call.CommandLine:
        return this.commandLine(block, field(0), field(1));
      case Call.HeapInfo:
        // Zeros leave the heap and the stack where the program was linked to have them.
        if (field(0) !== 0) bytes.writeWords(field(0), [0, 0, 0, 0]);
        return 0;
      case Call.Exit:
      case Call.ExitExtended:
        hart.exitCode = field(0) === APPLICATION_EXIT ? Number(rawField(1) & 0xffn) : 1;
        return 0;
      default:
        console.warn(`semihosting call ${hex(call)} is not supported, and fails`);
        return fail(Errno.ENOSYS);
    }
  }

  private open(location: Location, mode: number): number {
    const { files } = this.guest;
    // Modes come in fours: read, write, append. On the console they mean stdin, stdout, stderr.
    if (location.path === ':tt') return Math.min(mode >> 2, LAST_CONSOLE_DESCRIPTOR);
    if (location.path !== ':semihosting-features')
      return files.open(location, OPEN_FLAGS[Math.floor(mode / 2)] ?? fail(Errno.EINVAL), 0o666);
    const features = files.openNameless(Open.ReadOnly, 0o444);
    features.write(FEATURES, 0);
    return files.descriptors.set(files.descriptors.firstFree(), features);
  }

  private temporaryName(buffer: number, identifier: number, capacity: number): number {
    const name = Buffer.from(`/tmp/semihosting-${identifier % 256}\0`);
    if (name.length > capacity) fail(Errno.ERANGE);
    this.guest.bytes.output(buffer, name.length).set(name);
    return 0;
  }

  private readCharacter(): number {
    const character = new Uint8Array(1);
    if (this.guest.console.read(character) === 1) return character[0];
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
    const { argv, bytes } = this.guest;
    const args = argv.slice(1);
    const line = Buffer.from(`${args.join(' ')}\0`);
    if (line.length > capacity) {
      throw new SpeculaError(`the guest has room for ${capacity - 1} bytes of arguments. Pass shorter ones.`);
    }
    if (args.some((arg) => arg === '' || arg.includes(' '))) {
      this.guest.console.warn('semihosting passes arguments as one line, so the guest splits them at spaces');
    }
    bytes.output(buffer, line.length).set(line);
    bytes.writeWords(block + 8, [line.length - 1]);
    return 0;
  }
}
