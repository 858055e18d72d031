/** Says what is wrong with an instruction that cannot run, and raises it. */
import { hex, toBigInt } from '../base/word.js';
import { Access } from '../mem/guest-memory.js';
import type { Instruction } from './decoder.js';
import type { Emulator } from './emulator.js';
import { whyIllegal } from './extensions.js';
import { Exception } from './traps.js';

export const enum Signal {
  Illegal = 4,
  Trap = 5,
  Misaligned = 7,
  BadAccess = 11,
}

export interface Fault {
  /** One of `Signal`, or any that the guest has sent itself. */
  readonly signal: number;
  readonly instruction: Instruction;
  readonly cause: string;
}

const ACTIONS = {
  'load from': Exception.LoadAccess,
  'store to': Exception.StoreAccess,
  'jump to': Exception.FetchAccess,
  'fetch from': Exception.FetchAccess,
};

function raise(hart: Emulator, signal: Signal, cause: string, exception: Exception, value: bigint): void {
  hart.traps.deliver({ signal, instruction: hart.code.at(hart.pc), cause }, exception, value);
}

export function raiseBadAccess(
  hart: Emulator,
  action: keyof typeof ACTIONS,
  lo: number,
  hi: number,
  size: number,
): void {
  let reason = 'which is not mapped';
  if (hi !== 0) reason = 'which is outside the 4 GiB guest space';
  else if (hart.memory.allows(lo, hi, size, Access.Read)) {
    reason = action === 'store to' ? 'which is read-only' : 'which is not executable';
  }
  raise(
    hart,
    Signal.BadAccess,
    `bad access: ${action} ${hex(lo, hi)}, ${reason}`,
    ACTIONS[action],
    toBigInt(lo, hi),
  );
}

export function raiseMisaligned(hart: Emulator, isStore: boolean, lo: number, hi: number): void {
  const exception = isStore ? Exception.StoreMisaligned : Exception.LoadMisaligned;
  raise(
    hart,
    Signal.Misaligned,
    `bus error: an atomic access to ${hex(lo, hi)} is misaligned`,
    exception,
    toBigInt(lo, hi),
  );
}

/** `reason` holds unless the word belongs to an extension that Specula lacks. */
export function raiseIllegal(hart: Emulator, { word }: Instruction, reason?: string): void {
  raise(
    hart,
    Signal.Illegal,
    `illegal instruction: ${whyIllegal(word, reason)}`,
    Exception.Illegal,
    BigInt(word >>> 0),
  );
}
