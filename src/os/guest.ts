import type { Emulator } from '../isa/emulator.js';
import type { AddressSpace } from './address-space.js';
import type { Clock } from './clock.js';
import type { Console } from './console.js';
import type { Executable } from './elf.js';
import type { FileSystem } from './files/file-system.js';
import type { GuestBytes } from './guest-bytes.js';
import type { SeededBytes } from './random.js';
import type { StandardInput } from './standard-input.js';

/** What the calls of every environment work on. */
export interface Guest {
  readonly hart: Emulator;
  readonly executable: Executable;
  readonly argv: readonly string[];
  readonly bytes: GuestBytes;
  readonly space: AddressSpace;
  readonly stackBytes: number;
  readonly files: FileSystem;
  readonly clock: Clock;
  readonly random: SeededBytes;
  readonly input: StandardInput;
  /** It gives each warning once, and reads through `input`. */
  readonly console: Console;
}

/** The same on every host. */
export const enum Identity {
  Process = 2000,
  Parent = 1,
  User = 1000,
  Group = 100,
}
