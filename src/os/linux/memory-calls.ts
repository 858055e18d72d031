/** `brk`, and `mmap` with its family. */
import { Page } from '../../mem/flat-space.js';
import { Access, GUEST_SPACE_BYTES } from '../../mem/guest-memory.js';
import { pageEnd, pageStart } from '../address-space.js';
import { attempt, Errno, fail } from '../errno.js';
import type { Backing } from '../file-view.js';
import { Zeros } from '../files/devices.js';
import type { Window } from '../files/nodes.js';
import { OpenRegularFile } from '../files/open-file.js';
import type { Guest } from '../guest.js';
import { type Arguments, type Handler, type Handlers, succeed } from './call.js';

const enum MapFlag {
  Shared = 1,
  Private = 2,
  Fixed = 0x10,
  Anonymous = 0x20,
  FixedIfFree = 0x10_0000,
}

const enum RemapFlag {
  MayMove = 1,
  Fixed = 2,
}

const DONT_NEED = 4;
const GROWS_DOWN = 0x100_0000;
const LOWEST_FIXED_ADDRESS = Page.Size;

/** PROT_READ, PROT_WRITE and PROT_EXEC are the bits of `Access`. Any of them lets a page be read. */
const accessOf = (protection: number): Access =>
  protection & 7 ? (protection & 7) | Access.Read : Access.None;

const aligned = (address: number): number => (address % Page.Size === 0 ? address : fail(Errno.EINVAL));

function rangeOf(args: Arguments): [start: number, end: number] {
  const start = aligned(args.unsigned(0));
  return [start, start + pageEnd(args.unsigned(1))];
}

export function memoryCalls({ hart, bytes, space, files, console }: Guest): Handlers {
  const findRoom = (length: number): number => {
    const start = space.findFree(length);
    if (start !== undefined) return start;
    console.warn('the guest asked for more memory than its 4 GiB space has in one piece, and got ENOMEM');
    return fail(Errno.ENOMEM);
  };
  const clearFixed = (start: number, length: number): number => {
    if (aligned(start) < LOWEST_FIXED_ADDRESS) fail(Errno.EPERM);
    if (!space.isAvailable(start, start + length)) fail(Errno.ENOMEM);
    space.unmap(start, start + length);
    return start;
  };

  const backingOf = (args: Arguments, length: number): Backing | undefined => {
    const open = files.descriptors.get(args.int(4));
    if (open instanceof Zeros) return undefined;
    if (!(open instanceof OpenRegularFile)) return fail(Errno.ENODEV);
    const [isShared, offset] = [(args.int(3) & MapFlag.Shared) !== 0, aligned(args.unsigned(5))];
    if (!open.canRead || (isShared && args.int(2) & Access.Write && !open.canWrite)) fail(Errno.EACCES);
    if (offset > Number.MAX_SAFE_INTEGER - length) fail(Errno.EINVAL);
    return { file: open.file, path: open.path, offset, isShared, mayWrite: open.canWrite };
  };

  const warnOfAliases = ({ file, offset, mayWrite }: Backing, length: number): void => {
    const isAlias = (other: Window): boolean =>
      (mayWrite || other.isWritable) &&
      other.offset < offset + length &&
      offset < other.offset + other.length;
    if ([...file.windows].some(isAlias))
      console.warn(
        "the guest maps part of a file twice, and one mapping sees the other's stores only after msync or munmap",
      );
  };

  const mmap: Handler = (args) => {
    const [wanted, length, flags] = [args.unsigned(0), pageEnd(args.unsigned(1)), args.int(3)];
    if (length === 0 || !(flags & (MapFlag.Shared | MapFlag.Private))) fail(Errno.EINVAL);
    const backing = flags & MapFlag.Anonymous ? undefined : backingOf(args, length);
    let start = pageStart(wanted);
    const isFree = start > 0 && space.isFree(start, start + length);
    if (flags & MapFlag.FixedIfFree && !isFree)
      fail(wanted + length > GUEST_SPACE_BYTES ? Errno.ENOMEM : Errno.EEXIST);
    if (flags & (MapFlag.Fixed | MapFlag.FixedIfFree)) clearFixed(wanted, length);
    else if (!isFree) start = findRoom(length);
    if (backing?.isShared) warnOfAliases(backing, length);
    space.map(start, start + length, accessOf(args.int(2)), backing);
    return start;
  };

  const mremap: Handler = (args) => {
    const [from, oldEnd] = rangeOf(args);
    const [oldLength, length, flags] = [oldEnd - from, pageEnd(args.unsigned(2)), args.int(3)];
    const isFixed = flags === (RemapFlag.MayMove | RemapFlag.Fixed);
    if (length === 0 || oldLength === 0 || (flags & ~RemapFlag.MayMove && !isFixed)) fail(Errno.EINVAL);
    if (!attempt(() => space.regionsIn(from, oldEnd))) fail(Errno.EFAULT);

    let to = from;
    if (isFixed) {
      if (args.unsigned(4) < oldEnd && args.unsigned(4) + length > from) fail(Errno.EINVAL);
      to = clearFixed(args.unsigned(4), length);
    } else if (length > oldLength && !space.isFree(oldEnd, from + length))
      to = flags & RemapFlag.MayMove ? findRoom(length) : fail(Errno.ENOMEM);

    if (length < oldLength) space.unmap(from + length, oldEnd);
    if (to !== from) space.move(from, to, Math.min(length, oldLength));
    if (length > oldLength) space.extend(to + oldLength, to + length);
    return to;
  };

  return {
    mmap,
    mremap,
    brk: (args) => space.moveBreak(args.unsigned(0)),
    munmap(args) {
      const [start, end] = rangeOf(args);
      if (start === end) fail(Errno.EINVAL);
      space.unmap(start, end);
      return 0;
    },
    mprotect(args) {
      const [start, end] = rangeOf(args);
      // This is how a loader makes the whole stack executable for a library that needs it.
      const first = args.int(2) & GROWS_DOWN ? space.bottomOfRun(start) : start;
      space.protect(first, end, accessOf(args.int(2)));
      return 0;
    },
    madvise(args) {
      if (args.int(2) === DONT_NEED) space.discard(...rangeOf(args));
      else space.regionsIn(...rangeOf(args));
      return 0;
    },
    msync(args) {
      for (const { view } of space.regionsIn(...rangeOf(args))) view?.writeBack();
      return 0;
    },
    mincore(args) {
      const [start, end] = rangeOf(args);
      space.regionsIn(start, end);
      // Nothing is ever paged out.
      bytes.output(args.unsigned(2), (end - start) / Page.Size).fill(1);
      return 0;
    },
    mlock: succeed,
    munlock: succeed,
    mlockall: succeed,
    munlockall: succeed,
    riscv_flush_icache() {
      hart.code.synchronize();
      return 0;
    },
  };
}
