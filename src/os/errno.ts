import { fileProblem, SpeculaError } from '../base/errors.js';

/** Linux's error numbers. Semihosting reports them too. */
export enum Errno {
  EPERM = 1,
  ENOENT = 2,
  ESRCH = 3,
  EINTR = 4,
  EIO = 5,
  ENXIO = 6,
  EBADF = 9,
  ECHILD = 10,
  EAGAIN = 11,
  ENOMEM = 12,
  EACCES = 13,
  EFAULT = 14,
  EBUSY = 16,
  EEXIST = 17,
  EXDEV = 18,
  ENODEV = 19,
  ENOTDIR = 20,
  EISDIR = 21,
  EINVAL = 22,
  EMFILE = 24,
  ENOTTY = 25,
  EFBIG = 27,
  ENOSPC = 28,
  ESPIPE = 29,
  EROFS = 30,
  EPIPE = 32,
  ERANGE = 34,
  ENAMETOOLONG = 36,
  ENOSYS = 38,
  ENOTEMPTY = 39,
  ELOOP = 40,
  ENOTSOCK = 88,
  ENOTSUP = 95,
  EAFNOSUPPORT = 97,
  ETIMEDOUT = 110,
  EDQUOT = 122,
}

/** A call's failure, which is the guest's business and not the user's. */
export class CallFailure extends Error {
  constructor(readonly errno: Errno) {
    super(Errno[errno]);
  }
}

/** Failures are routine, and a stack trace is dear, so each is made once. */
const failures: CallFailure[] = [];

export function fail(errno: Errno): never {
  failures[errno] ??= new CallFailure(errno);
  throw failures[errno];
}

/** The result of `action`, or undefined if it fails as a call does. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof CallFailure) return undefined;
    throw error;
  }
}

/** Passed on, these would make the guest's instructions depend on the state of the host. */
const SHORTAGES = ['ENOSPC', 'EDQUOT', 'EMFILE', 'ENFILE', 'ENOMEM'];

/** Runs an operation on the host's files, whose error becomes the guest's. */
export function onHost<T>(operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    if (SHORTAGES.includes(code ?? ''))
      throw new SpeculaError(
        `the host cannot serve the guest's files: ${fileProblem(error)}. Put that right, and run it again.`,
      );
    return fail(Errno[code as keyof typeof Errno] ?? Errno.EIO);
  }
}
