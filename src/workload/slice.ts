/** Which of a guest's instructions are measured. */
import { SpeculaError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { addressOf, functionNames } from '../os/symbols.js';
import type { Program } from './program.js';

export interface Slice {
  /** The symbol or marker from which the rest count; undefined for the guest's start. */
  readonly from: string | undefined;
  readonly skip: number;
  /** The last so many instructions of the fast-forward warm the machine. */
  readonly prewarm: number;
  readonly warmup: number;
  readonly limit: number | undefined;
  /** What lies before the checkpoint at which the guest starts, if it does. */
  readonly restored?: Pick<Slice, 'from' | 'skip'>;
}

/** The part of a slice that someone has given. */
export type SliceSpec = Partial<Omit<Slice, 'restored'>>;
export type SliceCount = Exclude<keyof SliceSpec, 'from'>;

/** The library's options, the flags, and the keys of study files and suite files all come from here. */
export const LEAST_COUNTS: Record<SliceCount, number> = { skip: 0, prewarm: 0, warmup: 0, limit: 1 };
export const SLICE_COUNTS = Object.keys(LEAST_COUNTS) as SliceCount[];

/** An object with a value for each count of a slice. */
export const bySliceCount = <T>(valueFor: (name: SliceCount) => T): Record<SliceCount, T> =>
  Object.fromEntries(SLICE_COUNTS.map((name) => [name, valueFor(name)])) as Record<SliceCount, T>;

export function sliceOf({ from, skip = 0, prewarm = 0, warmup = 0, limit }: SliceSpec): Slice {
  return { from, skip, prewarm, warmup, limit };
}

/** As much of a warming as the fast-forward has room for. How far `from` goes is not known. */
export const prewarmWithin = (
  prewarm: number | undefined,
  { from, skip = 0 }: SliceSpec,
): number | undefined => (prewarm === undefined || from !== undefined ? prewarm : Math.min(prewarm, skip));

/** Says what is wrong, if the warming is longer than the fast-forward that it is the end of. */
export function prewarmProblem(spec: SliceSpec & { restore?: string }, dashes = '--'): string | undefined {
  const { prewarm, skip = 0, restore } = spec;
  if (prewarmWithin(prewarm, spec) === prewarm) return undefined;
  const [prewarmKey, skipKey] = [`${dashes}prewarm`, `${dashes}skip`];
  const remedy =
    restore === undefined
      ? `Lower ${prewarmKey}, or raise ${skipKey} to ${prewarm} or more.`
      : `A checkpoint keeps no warming, so take it ${prewarm} instructions sooner, and give ${skipKey} as many.`;
  return `${prewarmKey} is the last part of the fast-forward, but it is ${prewarm} instructions and ${skipKey} is ${skip}. ${remedy}`;
}

/** The `--from` and `--skip` of the unbroken run that has the same slice. */
export function startOf({ from, skip, restored }: Slice): { from: string | null; skip: number } {
  return { from: restored?.from ?? from ?? null, skip: (restored?.skip ?? 0) + skip };
}

/** For `--from`: the guest's first statistics reset or work-begin marker. */
const FIRST_MARKER = 'm5:roi';

/** The PC that `--from` names; undefined if it names a marker, or nothing. */
export function startingPc({ file, name }: Program, from: string | undefined): number | undefined {
  if (from === undefined || from === FIRST_MARKER) return undefined;
  const address = addressOf(file, from);
  if (address !== undefined) return address | 0;
  const names = functionNames(file);
  const mangled = names.find(
    (candidate) => candidate.startsWith('_Z') && candidate.includes(from.length + from),
  );
  const hint = mangled ? ` Did you mean ${mangled}?` : didYouMean(from, names);
  throw new SpeculaError(
    `${name} has no symbol "${from}" for --from.${hint} Name a function that is not inlined, in a program ` +
      `that is not stripped, or give ${FIRST_MARKER} for the first m5 marker.`,
  );
}
