/** Spike's host-target interface: the guest stores a command to `tohost`, and the reply comes in `fromhost`. */
import { hex } from '../../base/word.js';
import { Signal } from '../../isa/fault.js';
import type { HtifPorts } from '../elf.js';
import type { Guest } from '../guest.js';
import { BadPointer } from '../guest-bytes.js';
import { Arguments } from '../linux/call.js';
import { CALL_NUMBERS } from '../linux/call-numbers.js';
import type { LinuxCalls } from '../linux/calls.js';

/** The top byte of a command is the device, and the next says what it is to do. */
const enum Command {
  Call = 0x0000,
  ReadCharacter = 0x0100,
  WriteCharacter = 0x0101,
}

const PAYLOAD_BITS = 48;
const CHARACTER_REPLY = 0x100;
const BLOCK_WORDS = 8;

/** In a proxied call, each path is followed by its length. These are the places of those lengths. */
const PATH_LENGTHS = new Map<number, readonly number[]>([
  [CALL_NUMBERS.openat, [2]],
  [CALL_NUMBERS.newfstatat, [2]],
  [CALL_NUMBERS.faccessat, [2]],
  [CALL_NUMBERS.mkdirat, [2]],
  [CALL_NUMBERS.unlinkat, [2]],
  [CALL_NUMBERS.linkat, [2, 5]],
  [CALL_NUMBERS.renameat, [2, 5]],
  [CALL_NUMBERS.lstat, [1]],
]);

export class Htif {
  constructor(
    private readonly guest: Guest,
    private readonly ports: HtifPorts,
    private readonly linux: LinuxCalls,
  ) {
    guest.hart.memory.watch(ports.toHost, 8);
  }

  /** Acts on a store to `tohost`. */
  poll(): void {
    const { hart, bytes } = this.guest;
    try {
      const word = bytes.input(this.ports.toHost, 8).readBigUInt64LE();
      if (word === 0n) return;
      bytes.writeWords(this.ports.toHost, [0]);
      const command = Number(word >> BigInt(PAYLOAD_BITS));
      const reply = this.replyTo(command, Number(BigInt.asUintN(PAYLOAD_BITS, word)));
      if (reply === undefined || this.ports.fromHost === undefined) return;
      bytes
        .output(this.ports.fromHost, 8)
        .writeBigUInt64LE((BigInt(command) << BigInt(PAYLOAD_BITS)) | BigInt(reply));
    } catch (error) {
      if (!(error instanceof BadPointer)) throw error;
      hart.raise(
        Signal.BadAccess,
        `bad access: an HTIF command was given the address 0x${error.address.toString(16)}`,
      );
    }
  }

  private replyTo(command: number, payload: number): number | undefined {
    const { console } = this.guest;
    // A negative status, shifted and sign-extended, spills into the device's bits.
    const isExit = payload % 2 === 1 && (command === Command.Call || command === 0xffff);
    if (isExit) return this.exit(Math.floor(payload / 2) | 0);
    switch (command) {
      case Command.Call:
        return this.proxy(payload);
      case Command.WriteCharacter:
        console.write(1, Uint8Array.of(payload % 256));
        return CHARACTER_REPLY | (payload % 256);
      case Command.ReadCharacter: {
        const character = new Uint8Array(1);
        return console.read(character) === 1 ? CHARACTER_REPLY | character[0] : undefined;
      }
      default:
        console.warn(
          `HTIF device ${command >> 8} has no command ${hex(command & 0xff)}, which gets no reply`,
        );
        return undefined;
    }
  }

  /** A test suite exits with the number of the case that failed, which must not wrap to success. */
  private exit(code: number): undefined {
    const status = code === 0 ? 0 : code & 0xff || 0xff;
    if (status !== code) this.guest.console.warn(`the guest's exit code ${code} becomes status ${status}`);
    this.guest.hart.exitCode = status;
    return undefined;
  }

  /** The block holds a Linux call's number and arguments, and then its result. */
  private proxy(block: number): number | undefined {
    const { bytes } = this.guest;
    const [number, ...words] = bytes.readWords(block, BLOCK_WORDS);
    if (number === CALL_NUMBERS.exit || number === CALL_NUMBERS.exit_group) return this.exit(words[0]);
    const args = words.filter((_, index) => !PATH_LENGTHS.get(number)?.includes(index)).slice(0, 6);
    bytes.writeWords(block, [this.linux.resultOf(number, Arguments.of(args)) ?? 0]);
    return 1;
  }
}
