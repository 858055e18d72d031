/** The calls that read clocks and set timers. */
import { NANOSECONDS_PER_SECOND, type Time, timeOf } from '../clock.js';
import { Errno, fail } from '../errno.js';
import type { Guest } from '../guest.js';
import type { Handler, Handlers } from './call.js';
import type { Signals, Timer } from './signals.js';

/** The unit of `times`. */
export const TICKS_PER_SECOND = 100;

const WALL_CLOCKS = [0, 5, 8, 11];
const CPU_CLOCKS = [2, 3];
const LAST_CLOCK = 11;
const CHILDREN = -1;
const USAGE_WORDS = 18;

export const isWallClock = (id: number): boolean => WALL_CLOCKS.includes(id);

const inMicroseconds = ({ seconds, nanoseconds }: Time): number[] => [
  seconds,
  Math.floor(nanoseconds / 1000),
];

export function timeCalls({ bytes, clock }: Guest, signals: Signals): Handlers {
  const read = (id: number): Time => {
    if (id > LAST_CLOCK) fail(Errno.EINVAL);
    if (isWallClock(id)) return clock.now;
    // A negative id is the CPU clock of a process or thread.
    return timeOf(id < 0 || CPU_CLOCKS.includes(id) ? clock.busy : clock.elapsed);
  };
  const writeUnlessNull = (address: number, words: readonly number[]): number => {
    if (address !== 0) bytes.writeWords(address, words);
    return 0;
  };
  const ticksOf = (nanoseconds: number): number =>
    Math.floor(nanoseconds / (NANOSECONDS_PER_SECOND / TICKS_PER_SECOND));

  const timerOf = (which: number): Timer => signals.timers[which] ?? fail(Errno.EINVAL);
  const settingOf = ({ due, interval }: Timer): number[] =>
    [interval, due === Infinity ? 0 : Math.max(1000, due - clock.elapsed)].flatMap((span) =>
      inMicroseconds(timeOf(span)),
    );
  const setitimer: Handler = (args) => {
    const timer = timerOf(args.int(0));
    const words = args.unsigned(1) === 0 ? [0, 0, 0, 0] : bytes.readWords(args.unsigned(1), 4);
    if (words.some((word) => word < 0)) fail(Errno.EINVAL);
    writeUnlessNull(args.unsigned(2), settingOf(timer));
    const [interval, delay] = [0, 2].map((at) => words[at] * NANOSECONDS_PER_SECOND + words[at + 1] * 1000);
    timer.interval = interval;
    timer.due = delay === 0 ? Infinity : clock.elapsed + delay;

    return 0;
  };

  return {
    clock_gettime(args) {
      const { seconds, nanoseconds } = read(args.int(0));
      bytes.writeWords(args.unsigned(1), [seconds, nanoseconds]);
      return 0;
    },
    clock_getres: (args) => read(args.int(0)) && writeUnlessNull(args.unsigned(1), [0, 1]),
    gettimeofday(args) {
      writeUnlessNull(args.unsigned(1), [0]);
      return writeUnlessNull(args.unsigned(0), inMicroseconds(clock.now));
    },
    times(args) {
      writeUnlessNull(args.unsigned(0), [ticksOf(clock.busy), 0, 0, 0]);
      return ticksOf(clock.elapsed);
    },
    getrusage(args) {
      const userTime = inMicroseconds(timeOf(args.int(0) === CHILDREN ? 0 : clock.busy));
      bytes.writeWords(args.unsigned(1), [...userTime, ...new Array<number>(USAGE_WORDS - 2).fill(0)]);
      return 0;
    },
    setitimer,
    getitimer: (args) => writeUnlessNull(args.unsigned(1), settingOf(timerOf(args.int(0)))),
  };
}
