/** The calls that make, copy, control and close descriptors. */
import { Errno, fail } from '../errno.js';
import { MOST_DESCRIPTORS } from '../files/descriptors.js';
import { Open, OpenRegularFile } from '../files/open-file.js';
import { createPipe, PIPE_BYTES, PipeEnd } from '../files/pipe.js';
import type { Guest } from '../guest.js';
import { type Handler, type Handlers, succeed } from './call.js';

const enum Control {
  Duplicate = 0,
  GetDescriptorFlags = 1,
  SetDescriptorFlags = 2,
  GetFlags = 3,
  SetFlags = 4,
  GetLock = 5,
  SetLock = 6,
  WaitForLock = 7,
  GetFileLock = 36,
  SetFileLock = 37,
  WaitForFileLock = 38,
  DuplicateClosingOnExec = 1030,
  GetPipeSize = 1032,
}

const enum Request {
  WaitingBytes = 0x541b,
  KeepOnExec = 0x5450,
  CloseOnExec = 0x5451,
}

const UNLOCKED = 2;
const CHANGEABLE_FLAGS = Open.Append | Open.NonBlocking;
const ONLY_FOR_OPENING = Open.Create | Open.Exclusive | Open.Truncate | Open.CloseOnExec;
const KEEP_SIZE = 1;
const ONLY_ON_EXEC = 4;

export function descriptorCalls({ files, bytes, console }: Guest): Handlers {
  const { descriptors } = files;
  const regularFile = (descriptor: number): OpenRegularFile => {
    const file = descriptors.get(descriptor);
    return file instanceof OpenRegularFile ? file : fail(Errno.EINVAL);
  };
  const setCloseOnExec = (descriptor: number, isSet: boolean): number => {
    descriptors.closeOnExec[isSet ? 'add' : 'delete'](descriptor);
    return 0;
  };
  /** Writes reach the host at once, and no other process holds a lock. */
  const succeedIfOpen: Handler = (args) => descriptors.get(args.int(0)) && 0;
  const notSocket: Handler = (args) => descriptors.get(args.int(0)) && fail(Errno.ENOTSOCK);

  const fcntl: Handler = (args) => {
    const [descriptor, command, value] = [args.int(0), args.int(1), args.int(2)];
    const file = descriptors.get(descriptor);
    switch (command) {
      case Control.Duplicate:
      case Control.DuplicateClosingOnExec:
        if (value < 0 || value >= MOST_DESCRIPTORS) fail(Errno.EINVAL);
        return descriptors.set(descriptors.firstFree(value), file, command !== Control.Duplicate);
      case Control.GetDescriptorFlags:
        return Number(descriptors.closeOnExec.has(descriptor));
      case Control.SetDescriptorFlags:
        return setCloseOnExec(descriptor, (value & 1) !== 0);
      case Control.GetFlags:
        return file.flags & ~ONLY_FOR_OPENING;
      case Control.SetFlags:
        file.flags = (file.flags & ~CHANGEABLE_FLAGS) | (value & CHANGEABLE_FLAGS);
        return 0;
      case Control.GetLock:
      case Control.GetFileLock:
        bytes.output(args.unsigned(2), 2).writeInt16LE(UNLOCKED);
        return 0;
      case Control.SetLock:
      case Control.WaitForLock:
      case Control.SetFileLock:
      case Control.WaitForFileLock:
        return 0;
      case Control.GetPipeSize:
        return file instanceof PipeEnd ? PIPE_BYTES : fail(Errno.EBADF);
      default:
        return fail(Errno.EINVAL);
    }
  };

  /** Nothing is a terminal. */
  const ioctl: Handler = (args) => {
    const [descriptor, request] = [args.int(0), args.int(1)];
    const file = descriptors.get(descriptor);
    if (request === Request.CloseOnExec || request === Request.KeepOnExec)
      return setCloseOnExec(descriptor, request === Request.CloseOnExec);
    if (request !== Request.WaitingBytes || !(file instanceof PipeEnd || file instanceof OpenRegularFile))
      return fail(Errno.ENOTTY);
    const waiting = file instanceof PipeEnd ? file.waitingBytes : file.node.size - file.position;
    bytes.output(args.unsigned(2), 4).writeInt32LE(waiting | 0);
    return 0;
  };

  const LOCAL_SOCKETS = 1;
  /** The C library tries a local socket for its name services, and does without. */
  const socket: Handler = (args) => {
    if (args.int(0) !== LOCAL_SOCKETS)
      console.warn('the guest has no network: socket fails with EAFNOSUPPORT');
    return fail(Errno.EAFNOSUPPORT);
  };

  return {
    fcntl,
    ioctl,
    close(args) {
      descriptors.close(args.int(0));
      return 0;
    },
    close_range(args) {
      if (!(args.int(2) & ONLY_ON_EXEC)) descriptors.closeRange(args.int(0) >>> 0, args.int(1) >>> 0);
      return 0;
    },
    dup: (args) => descriptors.set(descriptors.firstFree(), descriptors.get(args.int(0))),
    dup3(args) {
      if (args.int(0) === args.int(1)) fail(Errno.EINVAL);
      return descriptors.set(
        args.int(1),
        descriptors.get(args.int(0)),
        (args.int(2) & Open.CloseOnExec) !== 0,
      );
    },
    pipe2(args) {
      const pair = bytes.output(args.unsigned(0), 8);
      const numbers = [descriptors.firstFree(), descriptors.firstFree(descriptors.firstFree() + 1)];
      for (const [index, end] of createPipe(args.int(1) & Open.NonBlocking).entries())
        pair.writeInt32LE(
          descriptors.set(numbers[index], end, (args.int(1) & Open.CloseOnExec) !== 0),
          4 * index,
        );
      return 0;
    },
    memfd_create: (args) =>
      descriptors.set(
        descriptors.firstFree(),
        files.openNameless(Open.ReadWrite, 0o777),
        (args.int(1) & 1) !== 0,
      ),
    ftruncate(args) {
      regularFile(args.int(0)).resize(args.long(1));
      return 0;
    },
    fallocate(args) {
      const file = regularFile(args.int(0));
      if (args.long(2) < 0 || args.long(3) <= 0) fail(Errno.EINVAL);
      if (args.int(1) & ~KEEP_SIZE) fail(Errno.ENOTSUP);
      if (args.int(1) === 0) file.resize(Math.max(file.node.size, args.long(2) + args.long(3)));
      return 0;
    },
    fadvise64: succeedIfOpen,
    fdatasync: succeedIfOpen,
    flock: succeedIfOpen,
    fsync: succeedIfOpen,
    sync: succeed,
    socket,
    socketpair: () => fail(Errno.EAFNOSUPPORT),
    bind: notSocket,
    connect: notSocket,
    getpeername: notSocket,
    getsockname: notSocket,
  };
}
