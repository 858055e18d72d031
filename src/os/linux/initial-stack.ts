/** What Linux leaves on a new process's stack. The environment is empty. */
import { SpeculaError } from '../../base/errors.js';
import { Page } from '../../mem/flat-space.js';
import { PROGRAM_HEADER_BYTES } from '../elf-tables.js';
import { programPathOf } from '../files/namespace.js';
import { bytesOf } from '../files/paths.js';
import { type Guest, Identity } from '../guest.js';
import { TICKS_PER_SECOND } from './time-calls.js';

/** Arguments get a fixed area, so that their length does not move the stack. */
const ARGUMENT_BYTES = 128 << 10;
const RANDOM_BYTES = 16;
const EXTENSIONS = [...'imafdc'].reduce((bits, letter) => bits | (1 << (letter.charCodeAt(0) - 97)), 0);

const enum Aux {
  End = 0,
  ProgramHeaders = 3,
  ProgramHeaderBytes = 4,
  ProgramHeaderCount = 5,
  PageSize = 6,
  LoaderBase = 7,
  Flags = 8,
  Entry = 9,
  User = 11,
  EffectiveUser = 12,
  Group = 13,
  EffectiveGroup = 14,
  Extensions = 16,
  ClockTicks = 17,
  Secure = 23,
  Random = 25,
  ProgramPath = 31,
}

/** A word, or bytes that follow the vectors and that the word points to. */
type Item = number | Uint8Array;

/** A freestanding program has no library to read the rest. */
function auxiliaryVector({ executable, argv, random }: Guest, loaderBase: number): [Aux, Item][] {
  if (!executable.isForLinux) return [[Aux.PageSize, Page.Size]];
  const seed = new Uint8Array(RANDOM_BYTES);
  random.fill(seed);
  return [
    [Aux.Extensions, EXTENSIONS],
    [Aux.PageSize, Page.Size],
    [Aux.ClockTicks, TICKS_PER_SECOND],
    [Aux.ProgramHeaders, executable.programHeaders.address],
    [Aux.ProgramHeaderBytes, PROGRAM_HEADER_BYTES],
    [Aux.ProgramHeaderCount, executable.programHeaders.count],
    [Aux.LoaderBase, loaderBase],
    [Aux.Flags, 0],
    [Aux.Entry, executable.entry],
    [Aux.User, Identity.User],
    [Aux.EffectiveUser, Identity.User],
    [Aux.Group, Identity.Group],
    [Aux.EffectiveGroup, Identity.Group],
    [Aux.Secure, 0],
    [Aux.Random, seed],
    [Aux.ProgramPath, bytesOf(`${programPathOf(argv[0])}\0`)],
  ];
}

/** Returns the stack pointer. */
export function buildInitialStack(guest: Guest, top: number, loaderBase: number): number {
  const strings = guest.argv.map((argument) => Buffer.from(`${argument}\0`));
  const items: Item[] = [
    strings.length,
    ...strings,
    0,
    0,
    ...auxiliaryVector(guest, loaderBase).flat(),
    Aux.End,
    0,
  ];
  if (
    items.reduce((total: number, item) => total + 8 + (typeof item === 'number' ? 0 : item.length), 0) >
    ARGUMENT_BYTES
  ) {
    throw new SpeculaError(
      `the guest's arguments exceed ${ARGUMENT_BYTES >> 10} KiB. Pass the data on stdin.`,
    );
  }

  const stackPointer = top - ARGUMENT_BYTES;
  const area = guest.bytes.output(stackPointer, ARGUMENT_BYTES);
  let next = 8 * items.length;
  for (const [index, item] of items.entries()) {
    area.writeUInt32LE(typeof item === 'number' ? item : stackPointer + next, 8 * index);
    if (typeof item === 'number') continue;
    area.set(item, next);
    next += item.length;
  }
  return stackPointer;
}
