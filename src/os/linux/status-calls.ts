/** The calls that read and set a file's own fields. None of those comes from the host but type and size. */
import type { Time } from '../clock.js';
import { Errno, fail } from '../errno.js';
import { type FileNode, FileType } from '../files/nodes.js';
import { type Guest, Identity } from '../guest.js';
import type { Arguments, Handler, Handlers } from './call.js';
import { At, CURRENT_DIRECTORY, locationAt, namesDescriptor } from './location.js';

const BLOCK_BYTES = 4096;
const SECTOR_BYTES = 512;
const DEVICE = 1;
const STATX_BYTES = 256;
const STATX_BASIC_FIELDS = 0x7ff;
const TIME_NOW = 2 ** 30 - 1;
const TIME_UNCHANGED = 2 ** 30 - 2;
const EXT4_MAGIC = 0xef53;
const DISK_BLOCKS = 2 ** 28;
const UNCHANGED_OWNER = -1;

const sectorsOf = ({ size }: FileNode): number =>
  Math.ceil(size / BLOCK_BYTES) * (BLOCK_BYTES / SECTOR_BYTES);
/** Two 32-bit fields as one word. */
const pair = (first: number, second: number): number => first + second * 2 ** 32;
const wordsOf = ({ seconds, nanoseconds }: Time): number[] => [seconds, nanoseconds];

export function statusCalls(guest: Guest): Handlers {
  const { files, bytes, clock } = guest;
  const { descriptors } = files;

  const nodeAt = (args: Arguments, flags: number): FileNode => {
    if (!namesDescriptor(guest, args, flags))
      return files.find(locationAt(guest, args, 0), !(flags & At.NoFollow));
    return args.int(0) === CURRENT_DIRECTORY ? files.currentDirectory : descriptors.get(args.int(0)).node;
  };
  const nodeToChangeAt = (args: Arguments, flags: number): FileNode =>
    args.unsigned(1) === 0 || namesDescriptor(guest, args, flags)
      ? files.nodeToChange(args.int(0))
      : files.findToChange(locationAt(guest, args, 0), !(flags & At.NoFollow));
  const pathNode = (args: Arguments, follows = true): FileNode =>
    files.find({ path: bytes.path(args.unsigned(0)) }, follows);

  /** newlib's `kernel_stat` has the same 128 bytes as Linux's `stat`. */
  const writeStat = (node: FileNode, address: number): number => {
    bytes.writeWords(address, [
      ...[DEVICE, files.inodeOf(node), pair(node.type | node.permissions, node.links)],
      ...[pair(Identity.User, Identity.Group), 0, 0, node.size, BLOCK_BYTES, sectorsOf(node)],
      ...[node.accessed, node.modified, node.modified].flatMap(wordsOf),
      0,
    ]);
    return 0;
  };

  const statx: Handler = (args) => {
    const node = nodeAt(args, args.int(2));
    bytes.output(args.unsigned(4), STATX_BYTES).fill(0);
    bytes.writeWords(args.unsigned(4), [
      ...[pair(STATX_BASIC_FIELDS, BLOCK_BYTES), 0, pair(node.links, Identity.User)],
      ...[
        pair(Identity.Group, node.type | node.permissions),
        files.inodeOf(node),
        node.size,
        sectorsOf(node),
        0,
      ],
      ...[...wordsOf(node.accessed), 0, 0, ...wordsOf(node.modified), ...wordsOf(node.modified)],
      ...[0, pair(0, DEVICE)],
    ]);
    return 0;
  };

  const writeDiskStatus = (address: number): number => {
    const counts = [DISK_BLOCKS, DISK_BLOCKS, DISK_BLOCKS, DISK_BLOCKS, DISK_BLOCKS];
    bytes.writeWords(address, [EXT4_MAGIC, BLOCK_BYTES, ...counts, 0, 255, BLOCK_BYTES, 0, 0, 0, 0, 0]);
    return 0;
  };

  /** The host's files keep true times: the guest's would mislead `make`. */
  const utimensat: Handler = (args) => {
    const node = nodeToChangeAt(args, args.int(3));
    const words = args.unsigned(2) === 0 ? [0, TIME_NOW, 0, TIME_NOW] : bytes.readWords(args.unsigned(2), 4);
    const chosen = (old: Time, [seconds, nanoseconds]: number[]): Time => {
      if (nanoseconds === TIME_UNCHANGED) return old;
      return nanoseconds === TIME_NOW ? clock.now : { seconds, nanoseconds };
    };
    [node.accessed, node.modified] = [chosen(node.accessed, words), chosen(node.modified, words.slice(2))];
    return 0;
  };

  const setPermissions = (node: FileNode, mode: number): number => {
    if (node.type === FileType.Link) fail(Errno.ENOTSUP);
    files.setPermissions(node, mode);
    return 0;
  };
  /** The guest owns everything, and cannot give it away. */
  const setOwner = (_node: FileNode, user: number, group: number): number =>
    [UNCHANGED_OWNER, Identity.User].includes(user) && [UNCHANGED_OWNER, Identity.Group].includes(group)
      ? 0
      : fail(Errno.EPERM);
  const noAttributes: Handler = () => fail(Errno.ENOTSUP);

  return {
    statx,
    utimensat,
    fstat: (args) => writeStat(descriptors.get(args.int(0)).node, args.unsigned(1)),
    newfstatat: (args) => writeStat(nodeAt(args, args.int(3)), args.unsigned(2)),
    stat: (args) => writeStat(pathNode(args), args.unsigned(1)),
    lstat: (args) => writeStat(pathNode(args, false), args.unsigned(1)),
    statfs: (args) => pathNode(args) && writeDiskStatus(args.unsigned(1)),
    fstatfs: (args) => descriptors.get(args.int(0)) && writeDiskStatus(args.unsigned(1)),
    fchmod: (args) => setPermissions(files.nodeToChange(args.int(0)), args.int(1)),
    fchmodat: (args) => setPermissions(nodeToChangeAt(args, 0), args.int(2)),
    fchown: (args) => setOwner(files.nodeToChange(args.int(0)), args.int(1), args.int(2)),
    fchownat: (args) => setOwner(nodeToChangeAt(args, args.int(4)), args.int(2), args.int(3)),
    setxattr: noAttributes,
    lsetxattr: noAttributes,
    fsetxattr: noAttributes,
    getxattr: noAttributes,
    lgetxattr: noAttributes,
    fgetxattr: noAttributes,
    listxattr: noAttributes,
    llistxattr: noAttributes,
    flistxattr: noAttributes,
  };
}
