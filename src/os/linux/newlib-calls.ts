/** What newlib's libgloss asks of the proxy kernel beyond Linux's calls. */
import { Open } from '../files/open-file.js';
import type { Guest } from '../guest.js';
import { Arguments, type Handler, type Handlers } from './call.js';
import { CURRENT_DIRECTORY, locationAt, NEWLIB_CURRENT_DIRECTORY } from './location.js';

const enum NewlibOpen {
  Append = 0x8,
  Create = 0x200,
  Truncate = 0x400,
  Exclusive = 0x800,
}

const TRANSLATIONS = [
  [NewlibOpen.Append, Open.Append],
  [NewlibOpen.Create, Open.Create],
  [NewlibOpen.Truncate, Open.Truncate],
  [NewlibOpen.Exclusive, Open.Exclusive],
] as const;

/**
 * libgloss passes newlib's own flags, unless its vendor has patched it to pass Linux's. Linux's
 * O_CREAT is a bit that newlib never gives to `open`, so it tells the two apart.
 */
function linuxFlagsOf(flags: number): number {
  if (flags & Open.Create) return flags;
  return TRANSLATIONS.reduce(
    (result, [from, to]) => result | (flags & from ? to : 0),
    flags & Open.AccessMode,
  );
}

/** As `fopen` makes them for "a" and "w". To Linux the first is no flag, and the second a contradiction. */
const areSurelyNewlibs = (flags: number): boolean =>
  (flags & NewlibOpen.Append) !== 0 ||
  (flags & (NewlibOpen.Create | NewlibOpen.Truncate)) === (NewlibOpen.Create | NewlibOpen.Truncate);

export function withNewlibCalls(guest: Guest, linux: Handlers): Handlers {
  const { files, bytes, clock, executable } = guest;
  const inCurrentDirectory =
    (handler: Handler | undefined, argumentsOf: (args: Arguments) => number[]): Handler =>
    (args) =>
      handler?.(Arguments.of([CURRENT_DIRECTORY, args.long(0), ...argumentsOf(args)]));

  const openat: Handler = (args) => {
    const flags = args.int(2);
    const isNewlibs = args.int(0) === NEWLIB_CURRENT_DIRECTORY || areSurelyNewlibs(flags);
    return files.open(locationAt(guest, args, 0), isNewlibs ? linuxFlagsOf(flags) : flags, args.int(3));
  };

  return {
    ...linux,
    ...(executable.isForLinux ? {} : { openat }),
    open: (args) =>
      files.open({ path: bytes.path(args.unsigned(0)) }, linuxFlagsOf(args.int(1)), args.int(2)),
    link: inCurrentDirectory(linux.linkat, (args) => [CURRENT_DIRECTORY, args.long(1)]),
    unlink: inCurrentDirectory(linux.unlinkat, () => []),
    mkdir: inCurrentDirectory(linux.mkdirat, (args) => [args.int(1)]),
    access: inCurrentDirectory(linux.faccessat, (args) => [args.int(1)]),
    time(args) {
      const { seconds } = clock.now;
      if (args.unsigned(0) !== 0) bytes.writeWords(args.unsigned(0), [seconds]);
      return seconds;
    },
  };
}
