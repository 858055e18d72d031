import { hex } from '../base/word.js';
import { Access, type GuestMemory } from '../mem/guest-memory.js';
import type { Instruction } from './decoder.js';

export const enum Signal {
  Illegal = 4,
  Trap = 5,

  BadAccess = 11,
}

export interface Fault {
  readonly signal: Signal;
  readonly instruction: Instruction;
  readonly cause: string;
}

/** The cause of a refused load, store or jump, in words. */
export function whyBadAccess(
  memory: GuestMemory,
  action: string,
  lo: number,
  hi: number,
  size: number,
): string {
  let reason = 'which is not mapped';
  if (hi !== 0) reason = 'which is outside the 4 GiB guest space';
  else if (memory.allows(lo, hi, size, Access.Read)) {
    reason = action === 'store to' ? 'which is read-only' : 'which is not executable';
  }
  return `bad access: ${action} ${hex(lo, hi)}, ${reason}`;
}
