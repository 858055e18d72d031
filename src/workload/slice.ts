import { SpeculaError } from '../base/errors.js';
import { parseCount } from '../base/quantity.js';
import type { GuestOptions, InstructionCount } from '../config/options.js';

/** Which of the guest's instructions are measured. */
export interface Slice {
  /** The symbol or marker from which the rest count; undefined for the guest's start. */
  readonly from: string | undefined;
  readonly skip: number;
  readonly warmup: number;
  readonly limit: number | undefined;
  /** What lies before the checkpoint at which the guest starts, if it does. */
  readonly restored?: Pick<Slice, 'from' | 'skip'>;
}

/** The `--from` and `--skip` of the unbroken run that has the same slice. */
export function startOf({ from, skip, restored }: Slice): { from: string | null; skip: number } {
  return { from: restored?.from ?? from ?? null, skip: (restored?.skip ?? 0) + skip };
}

export function readCount(flag: string, given: InstructionCount, min: number): number {
  const count = parseCount(String(given));
  if (count !== undefined && count >= min) return count;
  throw new SpeculaError(
    `--${flag} must be a whole number of instructions from ${min} up, such as 5000, 100M or 1e8, not "${given}".`,
  );
}

export function sliceOf({ from, skip = 0, warmup = 0, limit }: GuestOptions): Slice {
  if (from?.trim() === '') throw new SpeculaError('--from is empty. Give a symbol, such as main, or m5:roi.');
  return {
    from,
    skip: readCount('skip', skip, 0),
    warmup: readCount('warmup', warmup, 0),
    limit: limit === undefined ? undefined : readCount('limit', limit, 1),
  };
}
