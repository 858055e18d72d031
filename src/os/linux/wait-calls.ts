/** The calls that wait. Only the guest's clock moves, and only a timer can cut a wait short. */
import { SpeculaError } from '../../base/errors.js';
import { EPOCH, NANOSECONDS_PER_SECOND, timeOf } from '../clock.js';
import { Errno, fail } from '../errno.js';
import { MOST_DESCRIPTORS } from '../files/descriptors.js';
import type { OpenFile } from '../files/open-file.js';
import { PipeEnd } from '../files/pipe.js';
import type { Guest } from '../guest.js';
import type { Handler, Handlers } from './call.js';
import type { Signals } from './signals.js';
import { isWallClock } from './time-calls.js';

const ABSOLUTE_TIME = 1;

const enum Futex {
  Wait = 0,
  Wake = 1,
  Requeue = 3,
  CompareAndRequeue = 4,
  WaitForBits = 9,
  WakeBits = 10,
  Operation = 0x7f,
  WallClock = 0x100,
}

const enum Poll {
  In = 1,
  Out = 4,
  HungUp = 0x10,
  NotOpen = 0x20,
}

function eventsOf(file: OpenFile | undefined, wanted: number): number {
  if (!file) return Poll.NotOpen;
  const isHungUp = file instanceof PipeEnd && file.canRead && file.isAlone;
  const hasInput = file instanceof PipeEnd ? file.waitingBytes > 0 : true;
  const ready =
    (file.canRead && hasInput ? Poll.In : 0) | (file.canWrite && file.isReady(true) ? Poll.Out : 0);
  return (ready & wanted) | (isHungUp ? Poll.HungUp : 0);
}

export function waitCalls({ bytes, clock, files: { descriptors } }: Guest, signals: Signals): Handlers {
  /** In elapsed time. `origin` is where the given time counts from, and a null pointer means never. */
  const deadlineAt = (address: number, origin: 'now' | 'start' | 'epoch' = 'now'): number => {
    if (address === 0) return Infinity;
    const [seconds, nanoseconds] = bytes.readWords(address, 2);
    if (seconds < 0 || nanoseconds < 0 || nanoseconds >= NANOSECONDS_PER_SECOND) fail(Errno.EINVAL);
    const span = (seconds - (origin === 'epoch' ? EPOCH.seconds : 0)) * NANOSECONDS_PER_SECOND + nanoseconds;
    return span + (origin === 'now' ? clock.elapsed : 0);
  };

  /** Returns whether the deadline came before any signal. */
  const reaches = (deadline: number, what: string): boolean => {
    const interruption = signals.nextInterruption();
    if (Math.min(deadline, interruption) === Infinity) {
      throw new SpeculaError(
        `the program waits for ${what}, and would wait for ever, since Specula runs one thread. ` +
          'Rebuild or run it single-threaded, and check it for a deadlock.',
      );
    }
    clock.sleepUntil(Math.min(deadline, interruption));
    return deadline < interruption;
  };
  const wait = (deadline: number, what: string): number => (reaches(deadline, what) ? 0 : fail(Errno.EINTR));

  const sleep = (deadline: number, remainderAt: number): number => {
    if (deadline === Infinity) fail(Errno.EFAULT);
    if (reaches(deadline, 'its clock')) return 0;
    const { seconds, nanoseconds } = timeOf(Math.max(0, deadline - clock.elapsed));
    if (remainderAt !== 0) bytes.writeWords(remainderAt, [seconds, nanoseconds]);
    return fail(Errno.EINTR);
  };

  const futex: Handler = (args) => {
    const operation = args.int(1) & Futex.Operation;
    if ([Futex.Wake, Futex.WakeBits, Futex.Requeue, Futex.CompareAndRequeue].includes(operation)) return 0;
    if (operation !== Futex.Wait && operation !== Futex.WaitForBits) return fail(Errno.ENOSYS);
    if (bytes.input(args.unsigned(0), 4).readInt32LE() !== args.int(2)) fail(Errno.EAGAIN);
    const origin = operation === Futex.Wait ? 'now' : args.int(1) & Futex.WallClock ? 'epoch' : 'start';
    wait(deadlineAt(args.unsigned(3), origin), 'a lock or condition (futex)');
    return fail(Errno.ETIMEDOUT);
  };

  const ppoll: Handler = (args) => {
    if (args.unsigned(1) > MOST_DESCRIPTORS) fail(Errno.EINVAL);
    const entries = bytes.output(args.unsigned(0), 8 * args.unsigned(1));
    let ready = 0;
    for (let at = 0; at < entries.length; at += 8) {
      const descriptor = entries.readInt32LE(at);
      const events = descriptor < 0 ? 0 : eventsOf(descriptors.find(descriptor), entries.readInt16LE(at + 4));
      entries.writeInt16LE(events, at + 6);
      if (events !== 0) ready++;
    }
    return ready || wait(deadlineAt(args.unsigned(2)), 'a signal or a descriptor (pause or poll)');
  };

  const pselect6: Handler = (args) => {
    const count = args.int(0) < 0 ? fail(Errno.EINVAL) : Math.min(args.int(0), MOST_DESCRIPTORS);
    let ready = 0;
    for (const [index, wanted] of [Poll.In | Poll.HungUp, Poll.Out, 0].entries()) {
      if (args.unsigned(1 + index) === 0) continue;
      const set = bytes.output(args.unsigned(1 + index), Math.ceil(count / 8));
      for (let descriptor = 0; descriptor < count; descriptor++) {
        const bit = 1 << (descriptor & 7);
        if (!(set[descriptor >> 3] & bit)) continue;
        if (eventsOf(descriptors.get(descriptor), wanted) & wanted) ready++;
        else set[descriptor >> 3] &= ~bit;
      }
    }
    return ready || wait(deadlineAt(args.unsigned(4)), 'a descriptor (select)');
  };

  return {
    futex,
    ppoll,
    pselect6,
    nanosleep: (args) => sleep(deadlineAt(args.unsigned(0)), args.unsigned(1)),
    clock_nanosleep(args) {
      if (!(args.int(1) & ABSOLUTE_TIME)) return sleep(deadlineAt(args.unsigned(2)), args.unsigned(3));
      return sleep(deadlineAt(args.unsigned(2), isWallClock(args.int(0)) ? 'epoch' : 'start'), 0);
    },
    rt_sigsuspend(args) {
      signals.blockUntilHandled(bytes.input(args.unsigned(0), 8).readBigUInt64LE());
      return wait(Infinity, 'a signal (sigsuspend)');
    },
  };
}
