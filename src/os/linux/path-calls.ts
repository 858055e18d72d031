/** The calls that open, make, remove and rename files, and move among directories. */
import { Errno, fail } from '../errno.js';
import { Link } from '../files/nodes.js';
import { Open, OpenDirectory, OpenRegularFile } from '../files/open-file.js';
import { bytesOf } from '../files/paths.js';
import type { Guest } from '../guest.js';
import type { Arguments, Handler, Handlers } from './call.js';
import { At, locationAt } from './location.js';

const NO_REPLACE = 1;
/** The inode, the next position, this entry's length and its type come before its name. */
const ENTRY_HEAD_BYTES = 19;

export function pathCalls(guest: Guest): Handlers {
  const { files, bytes } = guest;
  const { descriptors } = files;
  const at = (args: Arguments, index = 0) => locationAt(guest, args, index);
  const act =
    (action: (args: Arguments) => void): Handler =>
    (args) => {
      action(args);
      return 0;
    };
  const access = (args: Arguments, flags: number): void => {
    if (args.int(2) & ~7) fail(Errno.EINVAL);
    files.checkAccess(at(args), args.int(2) << 6, !(flags & At.NoFollow));
  };

  const getdents64: Handler = (args) => {
    const file = descriptors.readable(args.int(0));
    if (!(file instanceof OpenDirectory)) return fail(Errno.ENOTDIR);
    const buffer = bytes.output(args.unsigned(1), args.int(2) >>> 0);
    file.listing ??= files.list(file.directory);
    let filled = 0;
    for (; file.position < file.listing.length; file.position++) {
      const [name, node] = file.listing[file.position];
      const length = (ENTRY_HEAD_BYTES + name.length + 8) & ~7;
      if (filled + length > buffer.length) return filled || fail(Errno.EINVAL);
      const entry = buffer.subarray(filled, filled + length).fill(0);
      entry.writeUInt32LE(files.inodeOf(node), 0);
      entry.writeUInt32LE(file.position + 1, 8);
      entry.writeUInt16LE(length, 16);
      entry[18] = node.type >> 12;
      entry.write(name, ENTRY_HEAD_BYTES, 'latin1');
      filled += length;
    }
    return filled;
  };

  return {
    getdents64,
    openat: (args) => files.open(at(args), args.int(2), args.int(3)),
    faccessat: act((args) => access(args, 0)),
    faccessat2: act((args) => access(args, args.int(3))),
    mkdirat: act((args) => files.entries.makeDirectory(at(args), args.int(2))),
    mknodat: () => fail(Errno.EPERM),
    unlinkat: act((args) => files.entries.remove(at(args), (args.int(2) & At.RemoveDirectory) !== 0)),
    symlinkat: act((args) => files.entries.makeLink(bytes.path(args.unsigned(0)), at(args, 1))),
    linkat: act((args) => files.entries.link(at(args), at(args, 2), (args.int(4) & At.Follow) !== 0)),
    renameat: act((args) => files.entries.rename(at(args), at(args, 2))),
    renameat2: act((args) => {
      if (args.int(4) & ~NO_REPLACE) fail(Errno.EINVAL);
      files.entries.rename(at(args), at(args, 2), args.int(4) === 0);
    }),
    truncate: act((args) => {
      const descriptor = files.open({ path: bytes.path(args.unsigned(0)) }, Open.WriteOnly, 0);
      try {
        const file = descriptors.get(descriptor);
        if (!(file instanceof OpenRegularFile)) fail(Errno.EINVAL);
        file.resize(args.long(1));
      } finally {
        descriptors.close(descriptor);
      }
    }),
    readlinkat(args) {
      const node = files.find(at(args), false);
      if (!(node instanceof Link) || args.int(3) <= 0) return fail(Errno.EINVAL);
      return bytesOf(node.target).copy(bytes.output(args.unsigned(2), Math.min(args.int(3), node.size)));
    },
    getcwd(args) {
      const path = bytesOf(`${files.currentPath}\0`);
      if (path.length > args.unsigned(1)) fail(Errno.ERANGE);
      return path.copy(bytes.output(args.unsigned(0), path.length));
    },
    chdir: act((args) => {
      const path = bytes.path(args.unsigned(0));
      files.changeDirectory(files.find({ path }), path);
    }),
    fchdir: act((args) => {
      const file = descriptors.get(args.int(0));
      files.changeDirectory(file.node, file.readOnlyPath ?? '.');
    }),
    umask(args) {
      const old = files.entries.umask;
      files.entries.umask = args.int(0) & 0o777;
      return old;
    },
  };
}
