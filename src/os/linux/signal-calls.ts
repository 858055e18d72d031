/** The calls that send, catch and block signals. */
import { Errno, fail } from '../errno.js';
import { type Guest, Identity } from '../guest.js';
import type { Handler, Handlers } from './call.js';
import { canBeCaught, LAST_SIGNAL, type Signals } from './signals.js';

const ACTION_BYTES = 24;
const ON_STACK = 1;
const STACK_DISABLED = 2;
/** Its own process group, by either spelling, holds only the guest. */
const OWN_IDS = [0, Identity.Process, -Identity.Process];

export function signalCalls({ bytes }: Guest, signals: Signals): Handlers {
  const checked = (signal: number): number =>
    signal >= 1 && signal <= LAST_SIGNAL ? signal : fail(Errno.EINVAL);
  const send = (id: number, signal: number): number => {
    if (!OWN_IDS.includes(id)) fail(Errno.ESRCH);
    if (signal !== 0) signals.send(checked(signal));
    return 0;
  };

  const rt_sigaction: Handler = (args) => {
    const signal = checked(args.int(0));
    const old = signals.actionOf(signal);
    if (args.unsigned(1) !== 0) {
      if (!canBeCaught(signal)) fail(Errno.EINVAL);
      const given = bytes.input(args.unsigned(1), ACTION_BYTES);
      const [handler, flags] = [given.readUInt32LE(0), given.readUInt32LE(8)];
      signals.setAction(signal, { handler, flags, blocks: given.readBigUInt64LE(16) });
    }
    if (args.unsigned(2) !== 0) {
      bytes.writeWords(args.unsigned(2), [old.handler, old.flags]);
      bytes.output(args.unsigned(2) + 16, 8).writeBigUInt64LE(old.blocks);
    }
    return 0;
  };

  const rt_sigprocmask: Handler = (args) => {
    const old = signals.blocked;
    if (args.unsigned(1) !== 0) {
      const set = bytes.input(args.unsigned(1), 8).readBigUInt64LE();
      // SIG_BLOCK, SIG_UNBLOCK and SIG_SETMASK.
      signals.blocked = [old | set, old & ~set, set][args.int(0)] ?? fail(Errno.EINVAL);
    }
    if (args.unsigned(2) !== 0) bytes.output(args.unsigned(2), 8).writeBigUInt64LE(old);
    return 0;
  };

  const sigaltstack: Handler = (args) => {
    const { frames } = signals;
    const old = frames.alternateStack;
    const state = old.bytes === 0 ? STACK_DISABLED : frames.isOnAlternateStack ? ON_STACK : 0;
    if (args.unsigned(0) !== 0) {
      if (state === ON_STACK) fail(Errno.EPERM);
      const [start, , room] = bytes.readWords(args.unsigned(0), 3);
      const isDisabled = bytes.input(args.unsigned(0) + 8, 1)[0] & STACK_DISABLED;
      frames.alternateStack = isDisabled ? { start: 0, bytes: 0 } : { start, bytes: room };
    }
    if (args.unsigned(1) !== 0) bytes.writeWords(args.unsigned(1), [old.start, state, old.bytes]);
    return 0;
  };

  return {
    rt_sigaction,
    rt_sigprocmask,
    sigaltstack,
    kill: (args) => send(args.int(0), args.int(1)),
    tkill: (args) => send(args.int(0), args.int(1)),
    tgkill: (args) => send(args.int(1), args.int(2)),
    rt_sigpending(args) {
      bytes.output(args.unsigned(0), 8).writeBigUInt64LE(signals.pending);
      return 0;
    },
    rt_sigreturn() {
      signals.returnFromHandler();
      return undefined;
    },
  };
}
