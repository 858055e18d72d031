/** Kernels in which a store's address or data comes late, for the tests of memory ordering. */
import { runOnCore, WIDE } from './machine.js';
import { assemble } from './tools.js';

/** Outlasts any miss and any refetch, so all that follows a divide is in the window before it ends. */
export const DIVIDE_CYCLES = 500;

/**
 * Rounds of `body`, drained in between. s0 points to 64 bytes in the L1D, s1 counts down to 1, and
 * s2 is 1. t0 is s0 after one slow divide, and t1 after two.
 */
export function rounds(body, count = 10) {
  return assemble(
    `addi s0, sp, -128\nandi s0, s0, -64\nli s1, ${count}\nli s2, 1\nld a1, 0(s0)
    round: fence\ndiv t0, s0, s2\ndiv t1, t0, s2\n${body}\naddi s1, s1, -1\nbnez s1, round`,
  );
}

export const runRounds = (elf, set, options) =>
  runOnCore(elf, { ...WIDE, 'units.divide.latency': DIVIDE_CYCLES, ...set }, options);

/** Violations, and then false dependences. */
export async function errorsOf(elf, set) {
  const { violations, falseDependences } = (await runRounds(elf, set)).dependence;
  return [violations, falseDependences];
}

/** The load reads a store whose address is late; another store; a store whose data is late. */
export const DEPENDENT = 'sd s1, 0(t0)\nld a1, 0(s0)';
export const INDEPENDENT = 'sd s1, 8(t0)\nld a1, 0(s0)';
export const LATE_DATA = 'add t2, t0, s1\nsd t2, 0(s0)\nld a1, 0(s0)';

/** Ten rounds: DEPENDENT in the first `count`, and INDEPENDENT, by the same instructions, after that. */
export const dependentAtFirst = (count) =>
  rounds(`slti t2, s1, ${11 - count}\nslli t2, t2, 3\nadd t0, t0, t2\n${DEPENDENT}`);
