/** The calls about the process and its machine. It is the only process, on one core. */
import { SpeculaError } from '../../base/errors.js';
import { Page } from '../../mem/flat-space.js';
import { GUEST_SPACE_BYTES } from '../../mem/guest-memory.js';
import { timeOf } from '../clock.js';
import { Errno, fail } from '../errno.js';
import { pathForUser } from '../files/paths.js';
import { type Guest, Identity } from '../guest.js';
import { type Attributes, Limit, THREAD_NAME_BYTES } from './attributes.js';
import { type Handler, type Handlers, succeed } from './call.js';

const SYSTEM_NAMES = ['Linux', 'specula', '6.1.0', '#1', 'riscv64', '(none)'];
const SYSTEM_NAME_BYTES = 65;
const CLONE_THREAD = 0x1_0000;
const UNLIMITED = -1;
/** `getpriority` returns 20 less the niceness. */
const USUAL_PRIORITY = 20;

const enum Option {
  SetName = 15,
  GetName = 16,
}

function refuseClone(flags: number): never {
  throw new SpeculaError(
    flags & CLONE_THREAD
      ? 'the program starts a thread (clone), and Specula runs one thread. Rebuild it without -pthread and ' +
          '-fopenmp, or give it its own option for a single thread.'
      : 'the program starts another process (fork, as system and popen also do), and Specula runs one. ' +
          'Rebuild it without that call, or run the program that does the work directly.',
  );
}

export function processCalls(
  { hart, bytes, clock, random }: Guest,
  { limits, threadName }: Attributes,
): Handlers {
  /** New limits are remembered, and not enforced. */
  const exchangeLimit = (resource: number, newAt: number, oldAt: number): number => {
    if (resource < 0 || resource >= Limit.Count) fail(Errno.EINVAL);
    const old = limits.get(resource) ?? [UNLIMITED, UNLIMITED];
    if (newAt !== 0) {
      const given = bytes.readWords(newAt, 2);
      const [soft, hard, most] = [...given, old[1]].map((limit) => (limit < 0 ? Infinity : limit));
      if (soft > hard) fail(Errno.EINVAL);
      if (hard > most) fail(Errno.EPERM);
      limits.set(resource, given);
    }
    if (oldAt !== 0) bytes.writeWords(oldAt, old);
    return 0;
  };

  const prctl: Handler = (args) => {
    if (args.int(0) === Option.GetName) threadName.copy(bytes.output(args.unsigned(1), THREAD_NAME_BYTES));
    else if (args.int(0) === Option.SetName)
      bytes.terminated(args.unsigned(1)).copy(threadName.fill(0), 0, 0, THREAD_NAME_BYTES - 1);
    else fail(Errno.EINVAL);
    return 0;
  };

  const exit: Handler = (args) => {
    hart.exitCode = args.int(0) & 0xff;
    return undefined;
  };
  const refuseExec = (pathAt: number): never => {
    throw new SpeculaError(
      `the program runs another, "${pathForUser(bytes.path(pathAt))}" (execve), and Specula runs one. ` +
        'Give that program to Specula directly.',
    );
  };
  /** Writes one 32-bit value through each of the first `count` arguments that is not null. */
  const report =
    (count: number, value: number): Handler =>
    (args) => {
      for (let index = 0; index < count; index++)
        if (args.unsigned(index) !== 0) bytes.output(args.unsigned(index), 4).writeInt32LE(value);
      return 0;
    };
  const noChild: Handler = () => fail(Errno.ECHILD);

  return {
    exit,
    exit_group: exit,
    clone: (args) => refuseClone(args.int(0)),
    clone3: (args) => refuseClone(bytes.input(args.unsigned(0), 4).readInt32LE()),
    execve: (args) => refuseExec(args.unsigned(0)),
    execveat: (args) => refuseExec(args.unsigned(1)),
    wait4: noChild,
    waitid: noChild,

    getpid: () => Identity.Process,
    gettid: () => Identity.Process,
    getpgid: () => Identity.Process,
    getsid: () => Identity.Process,
    set_tid_address: () => Identity.Process,
    getppid: () => Identity.Parent,
    getuid: () => Identity.User,
    geteuid: () => Identity.User,
    getgid: () => Identity.Group,
    getegid: () => Identity.Group,
    getresuid: report(3, Identity.User),
    getresgid: report(3, Identity.Group),
    getgroups: () => 0,
    setuid: (args) => (args.int(0) === Identity.User ? 0 : fail(Errno.EPERM)),
    setgid: (args) => (args.int(0) === Identity.Group ? 0 : fail(Errno.EPERM)),
    set_robust_list: succeed,
    personality: succeed,
    prctl,
    prlimit64: (args) => exchangeLimit(args.int(1), args.unsigned(2), args.unsigned(3)),
    getrlimit: (args) => exchangeLimit(args.int(0), 0, args.unsigned(1)),
    setrlimit: (args) => exchangeLimit(args.int(0), args.unsigned(1), 0),

    getcpu: report(2, 0),
    getpriority: () => USUAL_PRIORITY,
    setpriority: succeed,
    sched_getscheduler: succeed,
    sched_setaffinity: succeed,
    sched_yield: succeed,
    sched_getaffinity(args) {
      if (args.unsigned(1) < 8) fail(Errno.EINVAL);
      bytes.writeWords(args.unsigned(2), [1]);
      return 8;
    },
    getrandom: (args) => random.fill(bytes.output(args.unsigned(0), args.unsigned(1))),
    uname(args) {
      const fields = bytes.output(args.unsigned(0), SYSTEM_NAMES.length * SYSTEM_NAME_BYTES).fill(0);
      for (const [index, name] of SYSTEM_NAMES.entries()) fields.write(name, index * SYSTEM_NAME_BYTES);
      return 0;
    },
    sysinfo(args) {
      const pages = GUEST_SPACE_BYTES / Page.Size;
      const [uptime, processes] = [timeOf(clock.elapsed).seconds, 1];
      bytes.writeWords(args.unsigned(0), [
        uptime,
        0,
        0,
        0,
        pages,
        pages,
        0,
        0,
        0,
        0,
        processes,
        0,
        0,
        Page.Size,
      ]);
      return 0;
    },
  };
}
