/** Where a program's stack, heap and RAM go, and the translator's workspace. */
import { SpeculaError } from '../base/errors.js';
import { Access, GUEST_SPACE_BYTES, WORKSPACE_BYTES } from '../mem/guest-memory.js';
import { pageEnd, pageStart, type Range } from './address-space.js';
import type { Executable } from './elf.js';
import { addressOf } from './symbols.js';

const STACK_BYTES = 8 << 20;
/** Tried in order. The first keeps addresses small integers, which JavaScript handles fastest. */
const STACK_TOPS = [0x7fff_0000, 0xffff_0000];
/** An overflowing stack must fault rather than run into something else. */
const LEAST_GUARD_BYTES = 1 << 20;
/** A bare-metal image does not say how much RAM follows its data. */
const LEAST_RAM_BYTES = 2 ** 30;
const LEAST_RAM_AFTER_IMAGE = 1 << 28;
/** Spike's and QEMU's boards have RAM from here, and programs for them assume 2 GiB. */
const USUAL_RAM_START = 0x8000_0000;

export interface Layout {
  readonly stack: Range;
  readonly workspace: Range;
  readonly heapStart: number;
  /** A bare-metal program's, which it may read, write and execute. */
  readonly ram: Range | undefined;
}

function ramOf({ isBareMetal, segments, file }: Executable, imageEnd: number): Range | undefined {
  const inRam = segments.filter(({ access }) => access & Access.Write);
  if (!isBareMetal || inRam.length === 0) return undefined;
  const start = Math.min(...inRam.map(({ address }) => address));
  const ends = [start + LEAST_RAM_BYTES, imageEnd + LEAST_RAM_AFTER_IMAGE, addressOf(file, '__stack') ?? 0];
  return {
    start,
    end: start >= USUAL_RAM_START ? GUEST_SPACE_BYTES : Math.min(Math.max(...ends), GUEST_SPACE_BYTES),
  };
}

export function layoutOf(executable: Executable): Layout {
  const image = executable.segments.flatMap(({ address, size, loadAddress, contents }): Range[] => [
    { start: address, end: address + size },
    ...(executable.isBareMetal ? [{ start: loadAddress, end: loadAddress + contents.length }] : []),
  ]);
  const heapStart = pageEnd(Math.max(...executable.segments.map(({ address, size }) => address + size)));
  const ram = ramOf(executable, heapStart);
  const place = (tops: readonly number[], bytes: number, guard: number, taken: readonly Range[]): Range => {
    const end = tops.find(
      (top) =>
        top > bytes + guard && taken.every(({ start, end }) => start >= top || end <= top - bytes - guard),
    );
    if (end !== undefined) return { start: end - bytes, end };
    throw new SpeculaError(
      'the program leaves no room for a stack in the 4 GiB guest space. Make its data smaller.',
    );
  };

  const stack = place(
    STACK_TOPS,
    Math.max(STACK_BYTES, pageEnd(executable.stack.bytes)),
    LEAST_GUARD_BYTES,
    image,
  );
  // Right below the stack, the workspace is also its guard.
  const taken = [...image, stack, ...(ram ? [ram] : [])];
  const tops = [stack.start, ...taken.map(({ start }) => pageStart(start)), STACK_TOPS[1]];
  return { stack, workspace: place(tops, WORKSPACE_BYTES, 0, taken), heapStart, ram };
}
