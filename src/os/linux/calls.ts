import { Register } from '../../isa/registers.js';
import { CallFailure, Errno } from '../errno.js';
import type { Guest } from '../guest.js';
import { Attributes } from './attributes.js';
import { Arguments, type Handler, type Handlers } from './call.js';
import { CALL_NUMBERS, type CallName } from './call-numbers.js';
import { descriptorCalls } from './descriptor-calls.js';
import { memoryCalls } from './memory-calls.js';
import { withNewlibCalls } from './newlib-calls.js';
import { pathCalls } from './path-calls.js';
import { processCalls } from './process-calls.js';
import { signalCalls } from './signal-calls.js';
import { Signals } from './signals.js';
import { statusCalls } from './status-calls.js';
import { timeCalls } from './time-calls.js';
import { transferCalls } from './transfer-calls.js';
import { waitCalls } from './wait-calls.js';

const NAMES = new Map(
  Object.entries(CALL_NUMBERS).map(([name, number]) => [number as number, name as CallName]),
);

/** The system calls of Linux and of the proxy kernel, by number. */
export class LinuxCalls {
  private readonly handlers = new Map<number, Handler | undefined>();
  readonly signals: Signals;
  readonly attributes: Attributes;
  private readonly args = new Arguments();

  constructor(private readonly guest: Guest) {
    this.signals = new Signals(guest);
    this.attributes = new Attributes(guest);
    const groups = [
      descriptorCalls,
      memoryCalls,
      pathCalls,
      signalCalls,
      statusCalls,
      timeCalls,
      transferCalls,
      waitCalls,
    ];
    const linux: Handlers = Object.assign(
      processCalls(guest, this.attributes),
      ...groups.map((group) => group(guest, this.signals)),
    );
    const handlers = withNewlibCalls(guest, linux);
    for (const [number, name] of NAMES) this.handlers.set(number, handlers[name]);
  }

  /** Carries out the hart's `ecall`. */
  call(): void {
    const { hart } = this.guest;
    this.args.load(hart);
    const result = this.resultOf(Number(hart.read(Register.A7)), this.args);
    if (result !== undefined) hart.write(Register.A0, BigInt(result));
    if (hart.exitCode === undefined) this.signals.deliver();
  }

  /** A failure is the negated error number. */
  resultOf(number: number, args: Arguments): number | undefined {
    const handler = this.handlers.get(number);
    if (!handler) {
      const name = NAMES.has(number) ? ` (${NAMES.get(number)})` : '';
      this.guest.console.warn(`system call ${number}${name} is not supported, and returns ENOSYS`);
      return -Errno.ENOSYS;
    }
    try {
      return handler(args);
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      if (error.errno === Errno.EPIPE) this.signals.sendBrokenPipe();
      return -error.errno;
    }
  }
}
