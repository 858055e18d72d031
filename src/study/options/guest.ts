/** The options that every entry of the library has: the guest, its slice and its input. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { parseCount } from '../../base/quantity.js';
import { CALLBACK, MACHINE_OPTIONS, type MachineOptions, type OptionTypes } from '../../config/options.js';
import type { CallerInput } from '../../run/steps/host-console.js';
import { bySliceCount, LEAST_COUNTS } from '../../workload/slice.js';
import { type GuestSpec, overlay } from '../../workload/spec/spec.js';

/** A number, or text such as `100M` or `1e8`. */
export type InstructionCount = number | string;

export interface GuestOptions extends MachineOptions {
  /** The guest's arguments, after its name. */
  args?: readonly string[];
  /** A checkpoint's path. The guest starts there, and `skip` counts from there. */
  restore?: string;
  /** A symbol, or `m5:roi` for gem5's first marker. The counts below start where it is first reached. */
  from?: string;
  /** Committed instructions to fast-forward, to simulate without counting, and to measure. */
  skip?: InstructionCount;
  warmup?: InstructionCount;
  limit?: InstructionCount;
  /** The last so many instructions of the fast-forward warm the caches and predictors, with no pipeline. */
  prewarm?: InstructionCount;
  /** The guest's input, or `{ inherit: true }` for this process's. The default is none. */
  stdin?: Uint8Array | string | { inherit: true };
  /** The guest's working folder. The default is this process's. */
  folder?: string;
  /** More folders that the guest may use. */
  allow?: readonly string[];
  /** Where a dynamic program's loader and libraries are. The default is the cross toolchain's. */
  sysroot?: string;
}

export const COUNT = [z.union([z.number(), z.string()]), 'a number, or text such as "100M"'] as const;
export const JOBS = [z.int().min(1), 'a whole number from 1 up'] as const;
const FOLDER = [z.string(), "a folder's path"] as const;

export const GUEST_OPTIONS: OptionTypes = {
  ...MACHINE_OPTIONS,
  args: [z.array(COUNT[0]), 'an array of strings'],
  restore: [z.string(), "a checkpoint's path"],
  from: [z.string(), "a symbol's name"],
  ...bySliceCount(() => COUNT),
  stdin: [
    z.union([z.string(), z.instanceof(Uint8Array), z.object({ inherit: z.literal(true) })]),
    'a string, bytes or { inherit: true }',
  ],
  folder: FOLDER,
  allow: [z.array(z.string()), "an array of folders' paths"],
  sysroot: FOLDER,
  onProgress: CALLBACK,
};

export function readCount(
  flag: string,
  given: InstructionCount | undefined,
  least: number,
): number | undefined {
  if (given === undefined) return undefined;
  const count = parseCount(String(given));
  if (count !== undefined && count >= least) return count;
  throw new SpeculaError(
    `--${flag} must be a whole number of instructions from ${least} up, such as 5000, 100M or 1e8, not "${given}".`,
  );
}

const isOwnInput = (stdin: GuestOptions['stdin']): stdin is string | Uint8Array =>
  typeof stdin === 'string' || stdin instanceof Uint8Array;

export const callerInputOf = ({ stdin = '' }: GuestOptions): CallerInput =>
  isOwnInput(stdin) ? Buffer.from(stdin) : 'inherit';

/** It opens no suite, so none is blamed for the caller's mistakes. */
export function guestSpecOf(options: GuestOptions): GuestSpec {
  const { args, restore, from, stdin, folder, allow, sysroot } = options;
  if (from?.trim() === '') throw new SpeculaError('--from is empty. Give a symbol, such as main, or m5:roi.');
  return overlay({
    args: args?.map(String),
    restore,
    from,
    ...bySliceCount((name) => readCount(name, options[name], LEAST_COUNTS[name])),
    stdin: isOwnInput(stdin) ? null : undefined,
    folder,
    allow,
    sysroot,
  });
}
