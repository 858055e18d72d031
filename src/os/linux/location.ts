/** How a call names a file: by a path, which may start at an open directory. */
import { Errno, fail } from '../errno.js';
import type { Location } from '../files/namespace.js';
import { OpenDirectory } from '../files/open-file.js';
import type { Guest } from '../guest.js';
import type { Arguments } from './call.js';

export const CURRENT_DIRECTORY = -100;
export const NEWLIB_CURRENT_DIRECTORY = -2;

export const enum At {
  NoFollow = 0x100,
  RemoveDirectory = 0x200,
  Follow = 0x400,
  EmptyPath = 0x1000,
}

/** From the directory at argument `index` and the path after it. */
export function locationAt({ files, bytes, executable }: Guest, args: Arguments, index: number): Location {
  const [descriptor, path] = [args.int(index), bytes.path(args.unsigned(index + 1))];
  const isCurrent =
    descriptor === CURRENT_DIRECTORY || (descriptor === NEWLIB_CURRENT_DIRECTORY && !executable.isForLinux);
  if (isCurrent || path.startsWith('/') || path === '') return { path };
  const file = files.descriptors.get(descriptor);
  return { path, start: file instanceof OpenDirectory ? file.directory : fail(Errno.ENOTDIR) };
}

/** Whether the call is about the descriptor in its first argument itself. */
export const namesDescriptor = ({ bytes }: Guest, args: Arguments, flags: number): boolean =>
  (flags & At.EmptyPath) !== 0 && (args.unsigned(1) === 0 || bytes.input(args.unsigned(1), 1)[0] === 0);
