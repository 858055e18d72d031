/** Signals that the guest sends itself, which arrive as the call returns, and those of its timers. */
import { Signal } from '../../isa/fault.js';
import type { Guest } from '../guest.js';
import { BadPointer } from '../guest-bytes.js';
import { type Action, SignalFrames } from './signal-frames.js';

export const LAST_SIGNAL = 64;

const NAMES = (
  'HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU ' +
  'URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS'
).split(' ');
const numberOf = (name: string): number => NAMES.indexOf(name) + 1;
const bitOf = (signal: number): bigint => 1n << BigInt(signal - 1);
const setOf = (...names: string[]): bigint => names.reduce((set, name) => set | bitOf(numberOf(name)), 0n);

const UNSTOPPABLE = setOf('KILL', 'STOP');
/** Nobody could continue a stopped guest, so it does not stop. */
const HARMLESS = setOf('CHLD', 'CONT', 'URG', 'WINCH', 'STOP', 'TSTP', 'TTIN', 'TTOU');

const DEFAULT_HANDLER = 0;
const IGNORING_HANDLER = 1;
const DEFAULT_ACTION: Action = { handler: DEFAULT_HANDLER, flags: 0, blocks: 0n };
const NO_DEFER = 0x4000_0000;
const RESET_HANDLER = 0x8000_0000;
const CALL_BYTES = 4;

export const canBeCaught = (signal: number): boolean => (bitOf(signal) & UNSTOPPABLE) === 0n;

/** In nanoseconds of elapsed time. */
export interface Timer {
  readonly signal: number;
  due: number;
  interval: number;
}

export interface SignalState {
  readonly pending: bigint;
  readonly blocked: bigint;
  readonly suspendedMask: bigint | null;
  /** Those that are not the default. */
  readonly actions: readonly (readonly [signal: number, action: Action])[];
  readonly timers: readonly Readonly<Omit<Timer, 'signal'>>[];
  readonly alternateStack: { readonly start: number; readonly bytes: number };
  /** Where the code that handlers return to has been mapped. */
  readonly returnCode: number | null;
}

function whyEnded(signal: number): string {
  const name = signal <= NAMES.length ? `SIG${NAMES[signal - 1]}` : `signal ${signal}`;
  if (name === 'SIGABRT')
    return 'aborted: the program called abort, as a failed assertion or an uncaught exception does';
  return `killed by ${name}, which the program brought on itself and does not handle`;
}

export class Signals {
  readonly frames: SignalFrames;
  readonly timers: readonly Timer[] = ['ALRM', 'VTALRM', 'PROF'].map((name) => ({
    signal: numberOf(name),
    due: Infinity,
    interval: 0,
  }));
  pending = 0n;
  private mask = 0n;
  private readonly actions = new Array<Action>(LAST_SIGNAL + 1).fill(DEFAULT_ACTION);
  /** While `sigsuspend` has changed the mask: the one to go back to. */
  private suspendedMask: bigint | undefined = undefined;
  /** Set when the call does not return to the next instruction. */
  private resumesAt: number | undefined = undefined;

  constructor(private readonly guest: Guest) {
    this.frames = new SignalFrames(guest);
  }

  get blocked(): bigint {
    return this.mask;
  }

  set blocked(set: bigint) {
    this.mask = set & ~UNSTOPPABLE;
  }

  save(): SignalState {
    return {
      pending: this.pending,
      blocked: this.mask,
      suspendedMask: this.suspendedMask ?? null,
      actions: [...this.actions.entries()].filter(([, action]) => action !== DEFAULT_ACTION),
      timers: this.timers.map(({ due, interval }) => ({ due, interval })),
      alternateStack: this.frames.alternateStack,
      returnCode: this.frames.returnCode ?? null,
    };
  }

  restore(state: SignalState): void {
    this.pending = state.pending;
    this.mask = state.blocked;
    this.suspendedMask = state.suspendedMask ?? undefined;
    for (const [signal, action] of state.actions) this.actions[signal] = action;
    for (const [index, timer] of this.timers.entries()) Object.assign(timer, state.timers[index]);
    this.frames.alternateStack = state.alternateStack;
    this.frames.returnCode = state.returnCode ?? undefined;
  }

  actionOf(signal: number): Action {
    return this.actions[signal];
  }

  setAction(signal: number, action: Action): void {
    this.actions[signal] = action;
    if (this.isIgnored(signal)) this.pending &= ~bitOf(signal);
  }

  send(signal: number): void {
    this.pending |= bitOf(signal);
  }

  sendBrokenPipe(): void {
    this.send(numberOf('PIPE'));
  }

  blockUntilHandled(set: bigint): void {
    this.suspendedMask = this.mask;
    this.blocked = set;
  }

  /** When a signal will next cut a wait short, in elapsed time. */
  nextInterruption(): number {
    const interrupts = (signal: number): boolean => !(this.mask & bitOf(signal)) && !this.isIgnored(signal);
    for (let signal = 1; signal <= LAST_SIGNAL; signal++)
      if (this.pending & bitOf(signal) && interrupts(signal)) return 0;
    return Math.min(...this.timers.filter(({ signal }) => interrupts(signal)).map(({ due }) => due));
  }

  returnFromHandler(): void {
    this.withFrame(() => {
      const { pc, blocked } = this.frames.pop();
      this.blocked = blocked;
      this.resumesAt = pc;
    });
  }

  /** A timer is due, between two instructions. */
  interrupt(): void {
    this.resumesAt = this.guest.hart.pc >>> 0;
    this.deliver();
  }

  /** Called once a system call has its result. */
  deliver(): void {
    const { hart, clock } = this.guest;
    for (const timer of this.timers) {
      if (timer.due > clock.elapsed) continue;
      this.send(timer.signal);
      const { due, interval } = timer;
      timer.due =
        interval === 0 ? Infinity : due + interval * (Math.floor((clock.elapsed - due) / interval) + 1);
    }
    for (let signal = 1; this.pending !== 0n && signal <= LAST_SIGNAL && !hart.fault; signal++) {
      if (!(this.pending & ~this.mask & bitOf(signal))) continue;
      this.pending &= ~bitOf(signal);
      if (this.isIgnored(signal)) continue;
      if (this.actions[signal].handler === DEFAULT_HANDLER) hart.raise(signal, whyEnded(signal));
      else this.withFrame(() => this.enterHandler(signal));
    }
    if (this.resumesAt !== undefined && !hart.fault) hart.continueAt(this.resumesAt | 0);
    this.resumesAt = undefined;
    hart.interruptAt = hart.instructions + Math.min(...this.timers.map(({ due }) => due)) - clock.elapsed;
  }

  private isIgnored(signal: number): boolean {
    const { handler } = this.actions[signal];
    return handler === IGNORING_HANDLER || (handler === DEFAULT_HANDLER && (bitOf(signal) & HARMLESS) !== 0n);
  }

  private enterHandler(signal: number): void {
    const action = this.actions[signal];
    const pc = this.resumesAt ?? (this.guest.hart.pc >>> 0) + CALL_BYTES;
    this.frames.push(signal, action, { pc, blocked: this.suspendedMask ?? this.mask });
    this.suspendedMask = undefined;
    this.blocked = this.mask | action.blocks | (action.flags & NO_DEFER ? 0n : bitOf(signal));
    if (action.flags & RESET_HANDLER) this.actions[signal] = DEFAULT_ACTION;
    this.resumesAt = action.handler & ~1;
  }

  private withFrame(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof BadPointer)) throw error;
      const where = `0x${error.address.toString(16)}`;
      this.guest.hart.raise(
        Signal.BadAccess,
        `bad access: a signal's frame at ${where} is not on a usable stack`,
      );
    }
  }
}
