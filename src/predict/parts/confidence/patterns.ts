/** Sets of outcome histories, written as a hexadecimal number in which bit `n` stands for history `n`. */
import { z } from 'zod';
import type { Setting } from '../../../base/setting.js';

export const MIN_HISTORY_BITS = 2;
export const MAX_HISTORY_BITS = 14;

/** A flag for each history. Their number, and so the length of a history, follows from the digits. */
export function readPatterns(text: string): Uint8Array {
  const digits = [...text.slice('0x'.length)].reverse().map((digit) => Number.parseInt(digit, 16));
  return Uint8Array.from(
    { length: 4 * digits.length },
    (_, history) => (digits[history >> 2] >> (history & 3)) & 1,
  );
}

export function writePatterns(isAccepted: readonly boolean[]): string {
  const digits = new Uint8Array(isAccepted.length / 4);
  for (const [history, isIn] of isAccepted.entries()) if (isIn) digits[history >> 2] |= 1 << (history & 3);
  return `0x${Array.from(digits.reverse(), (digit) => digit.toString(16)).join('')}`;
}

function isPatterns(text: string): boolean {
  const histories = 4 * (text.length - '0x'.length);
  return (
    /^0x[\da-f]+$/.test(text) && histories <= 2 ** MAX_HISTORY_BITS && (histories & (histories - 1)) === 0
  );
}

/**
 * The defaults are the 4-bit histories that Table 4.1 of Burtscher and Zorn, "Load Value Prediction Using
 * Prediction Outcome Histories", 1998, gives at least 86% and 65%: 1111 under squash, and 1010 and 1011 too
 * under reissue. That is a profile of last values in SPECint95. The paper does not print its 10-bit one.
 */
export const PATTERNS: Setting<string> = {
  schema: () => z.string().toLowerCase().refine(isPatterns),
  default: '0x8000',
  reissueDefault: '0x8c00',
  range: 'text of 0x and a hexadecimal digit for every four histories, as "specula profile-patterns" prints',
  help: 'SSg: a bit for each history after which a prediction is used. The number of digits sets the length of a history',
};

/** The names of the events that `confidence = profile` counts, as in `rightAfter1011`. */
export function profileEvent(outcome: 'right' | 'wrong', history: number, bits: number): string {
  return `${outcome}After${history.toString(2).padStart(bits, '0')}`;
}
